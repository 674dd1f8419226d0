"""The keywords that the public functions share. Their defaults are those of Settings."""

import logging
import warnings
from collections.abc import Callable, Mapping
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from lrsweep.errors import AccuracyWarning, InputError
from lrsweep.physics.boundaries import refuse_ambiguous_name, refuse_sound_at_light_speed, refuse_stray_polarisation
from lrsweep.physics.build import AnySurface
from lrsweep.physics.line_sources import LineSources, sources_at
from lrsweep.physics.materials import Material
from lrsweep.physics.plausibility import offset_problem
from lrsweep.physics.protocol import Problem
from lrsweep.physics.settings import Settings, angle_list
from lrsweep.support.arrays import Reals
from lrsweep.support.signatures import Keyword, Parameters, Result, with_keywords
from lrsweep.support.units import METRE, as_length, has_unit, wavelength_of

log = logging.getLogger(__name__)


class SurfacePhysics(TypedDict, total=False):
    boundary: str
    wavelength: float | str
    frequency: float | str | None
    wave_speed: float | str | None
    points_per_wavelength: float | None
    operator: str
    material: Material | None
    high_order: bool
    polarisation: str | None


class Physics(SurfacePhysics, total=False):
    beam_width: float | str | None


_HELP = {
    "boundary": (
        "str",
        '"neumann" (also "tm", "vv", "rigid"), "dirichlet" ("te", "hh", "pressure_release"), '
        '"dirichlet_first_kind", or "conductor" for a height map.',
    ),
    "wavelength": ("float or str", 'In the unit of the surface. With a unit, as in "3cm", the surface is in metres.'),
    "frequency": ("float or str, optional", 'In Hz or as in "10GHz", in place of the wavelength.'),
    "wave_speed": ("float or str, optional", "In m/s, with a frequency. By default it is that of light."),
    "points_per_wavelength": ("float, optional", "Scales the number of nodes. By default 10, or 5 or more on a map."),
    "operator": ("str", 'How the matrix is held: "auto", "dense", "compressed", or "on_the_fly" for a height map.'),
    "material": ("Material, optional", "What lies below the surface. By default it is a perfect reflector."),
    "high_order": ("bool", "Whether a perfect reflector gets the high-order rule, which materials always have."),
    "polarisation": (
        "str, optional",
        'For a conductor or a dielectric on a height map: "h", which is the default, or "v".',
    ),
    "beam_width": ("float or str, optional", "By default it is a fifth of the length. Infinity is a plane wave."),
}


def settings_from(physics: Mapping[str, Any], **others: Any) -> Settings:
    """A frequency, or a length with a unit, puts every length in metres."""
    given = dict(physics)
    frequency, speed = given.pop("frequency", None), given.pop("wave_speed", None)
    refuse_ambiguous_name(given.get("boundary"), is_light=frequency is not None and speed is None)
    refuse_sound_at_light_speed(given.get("material"), frequency, speed)
    if given.get("polarisation") and getattr(given.get("material"), "has_polarisation", False):
        given.setdefault("boundary", "conductor")
    refuse_stray_polarisation(given.get("polarisation"), [given.get("boundary", Settings.boundary)])
    lengths = [name for name in ("wavelength", "beam_width") if given.get(name) is not None]
    if frequency is not None and "wavelength" in lengths:
        raise InputError("wavelength and frequency are both given: remove one of them")
    if frequency is None and speed is not None:
        raise InputError("wave_speed needs a frequency: set frequency in place of the wavelength")
    is_in_metres = frequency is not None or any(has_unit(given[name]) for name in lengths)
    given |= {name: as_length(name, given[name], infinite=name == "beam_width") for name in lengths}
    if frequency is not None:
        given["wavelength"] = wavelength_of(frequency, speed)
    if is_in_metres and "wavelength" not in given:
        raise InputError("beam_width has a unit, so the wavelength is needed too: set wavelength or frequency")
    return Settings(**given, **others, length_unit=METRE if is_in_metres else None)


def lighting(grazing_angle: ArrayLike | None, source: Any, margin: Any) -> tuple[Reals, LineSources | None]:
    """What tells the incident waves apart, and the line sources if they are those."""
    if (grazing_angle is None) == (source is None):
        raise InputError("give either grazing_angle for a beam, or source=(x, z) for a line source")
    if grazing_angle is not None:
        if margin is not None:
            raise InputError("margin is for a line source")
        return angle_list("grazing_angle", grazing_angle), None
    sources = sources_at(source, margin)
    return np.array(sources.heights), sources


def warn_of_offset(surface: AnySurface, settings: Settings, grazing_angle: Reals) -> None:
    if offset := offset_problem(surface.height, surface.length, settings, grazing_angle):
        warnings.warn(offset.message, AccuracyWarning, stacklevel=4)


def log_notes(problem: Problem) -> None:
    if advice := problem.attributes.get("advice"):
        log.warning("Note: %s", advice)
    if note := problem.attributes["smoothing"]:
        log.warning("Note: lrsweep %s", note)


def spelled_out(physics: type) -> Callable[[Callable[Parameters, Result]], Callable[Parameters, Result]]:
    return with_keywords(
        {name: Keyword(*_HELP[name], getattr(Settings, name, None)) for name in physics.__annotations__}
    )
