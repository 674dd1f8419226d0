"""What the waves are: sound or electromagnetic, the wall that they meet, and their polarisation.

A user's `boundary` may name a condition, a polarisation or a kind of wave. It is resolved here, once, together with
`polarisation`, the material and the speed. All that lies below reads the result.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from lrsweep.errors import InputError
from lrsweep.physics.boundaries import MATERIALS, boundary_name
from lrsweep.physics.materials import Material, Medium
from lrsweep.support.text import plain_name
from lrsweep.support.units import SPEED_OF_LIGHT

Kind: TypeAlias = Literal["sound", "electromagnetic"]
CONDUCTOR = "conductor"  # the wall of electromagnetic waves on a map, which stands for Maxwell's equations
POLARISATION_OF_WALL = {"neumann": "v", "dirichlet": "h", "dirichlet_first_kind": "h"}
_NAMES_OF_SOUND = ("rigid", "pressure_release")
_NAMES_OF_CHANNELS = ("vv", "hh", "s", "p")
_NAMES_OF_ELECTROMAGNETIC = (*_NAMES_OF_CHANNELS, "tm", "te", CONDUCTOR)
_POLARISATIONS = {"h": "h", "horizontal": "h", "te": "h", "s": "h", "p": "v", "v": "v", "vertical": "v", "tm": "v"}
_SLOWEST_LIGHT = 1e6  # m/s


@dataclass(frozen=True)
class Waves:
    kind: Kind | None = None  # None if nothing tells. A perfect reflector's profile has the same equations for both
    wall: str = "neumann"  # the key in BOUNDARIES of the ground's equations
    polarisation: str | None = None  # the one sent at a map. If it is set, the far field has an axis `received`
    object_wall: str = "neumann"  # that of a scene's objects and ceiling, which are perfect reflectors

    @property
    def is_sound(self) -> bool:
        return self.kind == "sound"

    @property
    def is_vector(self) -> bool:
        """Whether the field has components, as electromagnetic waves do on a map."""
        return self.wall == CONDUCTOR

    @property
    def has_neumann_wall(self) -> bool:
        """Whether a perfect reflector makes the field's normal derivative zero, whichever equation states that."""
        return POLARISATION_OF_WALL.get(self.wall) == "v"

    @property
    def is_tm(self) -> bool:
        """Whether the magnetic field is horizontal as it is sent. On a profile, the wall is the polarisation."""
        return self.polarisation == "v" if self.is_vector else self.has_neumann_wall


def wave_kind(
    material: Material | None,
    boundary: object,
    *,
    is_3d: bool = False,
    speed: float | None = None,
    declared: Kind | None = None,
    otherwise: Kind | None = None,
) -> Kind | None:
    """Decide whether waves are sound or electromagnetic, by the first clue that tells. No other function does.

    `speed` is known if a frequency was given, and `declared` is the config's key `waves`. If no clue tells, the answer
    is `otherwise`. To ask what the material or the boundary says alone, pass None for the other.
    """
    word = plain_name(boundary)
    if material:
        return "electromagnetic" if material.has_polarisation else "sound"
    if is_3d:  # a scalar wave on a map can only be sound
        return "electromagnetic" if word == CONDUCTOR else "sound"
    if declared:
        return declared
    if word in _NAMES_OF_SOUND or (speed is not None and speed <= _SLOWEST_LIGHT):
        return "sound"
    return "electromagnetic" if word in _NAMES_OF_ELECTROMAGNETIC or speed is not None else otherwise


def polarisation_name(name: object) -> str:
    if plain_name(name) not in _POLARISATIONS:
        raise InputError(f"unknown polarisation {name!r}: choose h or v")
    return _POLARISATIONS[plain_name(name)]


def sent_polarisation(boundary: object, polarisation: object) -> str | None:
    """Give the polarisation that either word names for electromagnetic waves, or None if neither does."""
    of_boundary = None if boundary is None else POLARISATION_OF_WALL.get(boundary_name(boundary))
    named = None if polarisation is None else polarisation_name(polarisation)
    if of_boundary and named and of_boundary != named:
        raise InputError(
            f"the boundary {boundary} means the polarisation {of_boundary}, but polarisation is {named}: remove one"
        )
    return of_boundary or named


def refuse_boundary_of_material(boundary: object, material: Material | None) -> None:
    """Refuse a boundary that names no polarisation, where a dielectric or an impedance needs one."""
    if not material or wave_kind(material, boundary) == "sound":
        return
    is_a_polarisation = boundary_name(boundary) in (*MATERIALS["dielectric"], CONDUCTOR)
    if not is_a_polarisation or wave_kind(None, boundary) == "sound":
        raise InputError(f"with a material the boundary is the polarisation: write tm or te, not {boundary}")


def refuse_channel_as_wall_of_map(boundary: object) -> None:
    if plain_name(boundary) in _NAMES_OF_CHANNELS:
        raise InputError(
            f"in three dimensions {boundary} is no scalar problem: use the boundary conductor with polarisation "
            f"{plain_name(boundary)[0]}, or for sound rigid or pressure_release"
        )


def refuse_stray_polarisation(polarisation: object, walls: Iterable[str]) -> None:
    if polarisation and CONDUCTOR not in walls:
        raise InputError(
            "polarisation is for the boundary conductor or a dielectric, in three dimensions. In two, the boundary is "
            "the polarisation: write hh or vv"
        )


def refuse_sound_without_its_speed(boundary: object, material: Medium | None) -> None:
    """Refuse words that can only mean sound. This is for a frequency that came without a wave_speed."""
    for name, kind in ((f"a {boundary} boundary", wave_kind(None, boundary)), ("a fluid", wave_kind(material, None))):
        if kind == "sound":
            raise InputError(f"{name} is for sound, but the default speed is light's: set wave_speed")


def speed_mistake(kind: Kind | None, speed: float | None) -> str:
    """Say what is missing if the speed is not that of this kind of waves, and otherwise nothing."""
    if kind == "sound" and speed == SPEED_OF_LIGHT:
        return (
            "this boundary is for sound here, but the speed is light's: set wave_speed, or for electromagnetic waves "
            "set boundary to conductor on a map, or to hh or vv on a profile"
        )
    if kind == "electromagnetic" and speed is not None and speed <= _SLOWEST_LIGHT:
        return (
            f"the waves are electromagnetic, but their speed is {speed:g} m/s: for sound, set boundary to rigid or "
            "pressure_release, or give a density and a sound_speed"
        )
    return ""


def resolve_waves(
    boundary: object = None,
    polarisation: object = None,
    material: Medium | None = None,
    *,
    is_3d: bool = False,
    speed: float | None = None,
    declared: Kind | None = None,
) -> Waves:
    """Turn a user's words into one value. Without a boundary the wall is Neumann's, and a map's polarisation h."""
    word = "neumann" if boundary is None else boundary
    wall, kind = boundary_name(word), wave_kind(material, word, is_3d=is_3d, speed=speed, declared=declared)
    refuse_boundary_of_material(word, material)
    is_dielectric = material is not None and kind == "electromagnetic"
    implies_a_map = is_3d or (boundary is None and polarisation is not None)
    is_conductor = wall == CONDUCTOR and kind != "sound"
    needs_maxwell = is_conductor or (is_dielectric and implies_a_map)
    if needs_maxwell:
        return Waves(kind, CONDUCTOR, sent_polarisation(boundary, polarisation) or "h", CONDUCTOR)
    if is_3d:
        refuse_channel_as_wall_of_map(word)
    # Sound has no polarisation, but in a sweep over boundary: [rigid, conductor] it shares the conductor's axes.
    # It keeps the label, and its field is stored as if it were received in the polarisation that was sent.
    label = None if polarisation is None else polarisation_name(polarisation)
    is_fluid = material is not None and kind == "sound"
    return Waves(kind, "neumann" if is_fluid else wall, label, object_wall=wall)
