"""The table of formulations. It names their code without loading it."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from lrsweep.errors import InputError, suggest
from lrsweep.physics.materials import Material
from lrsweep.support.loading import load


class Boundary(NamedTuple):
    title: str
    aliases: tuple[str, ...]
    two_d: str | None  # module:class, in that folder's formulations
    three_d: str | None = None
    closed: str = "combined:ClosedDirichlet"  # for an object in two dimensions
    is_polarised: bool = False


BOUNDARIES = {
    "neumann": Boundary(
        "Neumann (TM)", ("tm", "vv", "p", "rigid"), "neumann:Neumann", "neumann:Neumann", "combined:ClosedNeumann"
    ),
    "dirichlet": Boundary(
        "Dirichlet (TE)", ("te", "hh", "s", "pressure_release"), "dirichlet:Dirichlet", "dirichlet:Dirichlet"
    ),
    "dirichlet_first_kind": Boundary("Dirichlet, first kind", (), "first_kind:FirstKind"),
    "conductor": Boundary("Perfect conductor", (), None, "conductor:Conductor", is_polarised=True),
}
# For each kind of material, by polarisation, on a profile.
MATERIALS = {
    "impedance": {"neumann": "impedance:ImpedanceTM", "dirichlet": "impedance:ImpedanceTE"},
    "dielectric": dict.fromkeys(("neumann", "dirichlet"), "penetrable:Penetrable"),
    "fluid": {"neumann": "penetrable:Penetrable"},
}
_MATERIALS_ON_A_MAP = {**dict.fromkeys(("impedance", "dielectric"), "dielectric:Dielectric"), "fluid": "fluid:Fluid"}
POLARISATIONS = {"neumann": "VV (TM)", "dirichlet": "HH (TE)"}
SOUND_TITLES = {"neumann": "Neumann (rigid)", "dirichlet": "Dirichlet (pressure-release)"}
_ACOUSTIC = ("rigid", "pressure_release")


def _plain(name: object) -> str:
    return str(name).strip().lower().replace("-", "_").replace(" ", "_")


def refuse_ambiguous_name(name: object, *, is_3d: bool = False, is_light: bool = False) -> None:
    """Some names belong to one kind of wave. `is_light` says that a frequency came without a speed."""
    if _plain(name) in ("vv", "hh", "s", "p") and is_3d:
        raise InputError(
            f"in three dimensions {name} is no scalar problem: use the boundary conductor with polarisation "
            f"{_plain(name)[0]}, or for sound rigid or pressure_release"
        )
    if _plain(name) in _ACOUSTIC and is_light:
        raise InputError(f"a {name} boundary is for sound, but the default speed is light's: set wave_speed")


def refuse_sound_at_light_speed(material: object, frequency: object, wave_speed: object) -> None:
    if isinstance(material, Material) and not material.has_polarisation and frequency and not wave_speed:
        raise InputError("a fluid is for sound, but the default speed is light's: set wave_speed")


def boundary_name(name: object) -> str:
    names = {word: key for key, boundary in BOUNDARIES.items() for word in (key, *boundary.aliases)}
    if (word := _plain(name)) not in names:
        raise InputError(f"unknown boundary {name!r}: {suggest(name, names)}")
    return names[word]


def polarisation_name(name: object) -> str:
    names = {"h": "h", "horizontal": "h", "te": "h", "s": "h", "p": "v", "v": "v", "vertical": "v", "tm": "v"}
    if (word := _plain(name)) not in names:
        raise InputError(f"unknown polarisation {name!r}: choose h or v")
    return names[word]


def refuse_stray_polarisation(polarisation: object, boundaries: Iterable[object]) -> None:
    if polarisation and not any(BOUNDARIES[boundary_name(name)].is_polarised for name in boundaries):
        raise InputError(
            "polarisation is for the boundary conductor or a dielectric, in three dimensions. In two, the boundary is "
            "the polarisation: write hh or vv"
        )


def refuse_in_two_dimensions(boundary: str) -> None:
    if not BOUNDARIES[boundary].two_d:
        raise InputError(f"the boundary {boundary} is for three dimensions: on a profile, use hh (te) or vv (tm)")


def boundary_with(material: Material | None, name: object) -> str:
    """With a material the boundary is the polarisation. A fluid has none, so all names give the same problem."""
    boundary = boundary_name(name)
    if material and not material.has_polarisation:
        return "neumann"
    if material and (boundary not in (*MATERIALS[material.kind], "conductor") or _plain(name) in _ACOUSTIC):
        raise InputError(f"with a material the boundary is the polarisation: write tm or te, not {name}")
    return boundary


def formulation_class(boundary: str, folder: str, material: Material | None = None) -> Any:
    if not material:
        code = getattr(BOUNDARIES[boundary], folder)
    else:
        code = MATERIALS[material.kind][boundary] if folder == "two_d" else _MATERIALS_ON_A_MAP[material.kind]
    return load(f"physics.{folder}.formulations.{code}")


def object_formulation_class(boundary: str) -> Any:
    return load(f"physics.two_d.formulations.{BOUNDARIES[boundary].closed}")
