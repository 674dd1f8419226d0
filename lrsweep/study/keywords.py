"""The keywords that the public functions share. Their defaults are those of Settings."""

import inspect
import warnings
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypedDict, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from lrsweep.arrays import Reals
from lrsweep.errors import AccuracyWarning, InputError
from lrsweep.physics.boundaries import refuse_ambiguous_name, refuse_sound_at_light_speed, refuse_stray_polarisation
from lrsweep.physics.build import AnySurface
from lrsweep.physics.materials import Material
from lrsweep.physics.plausibility import offset_problem
from lrsweep.physics.settings import Settings, angle_list
from lrsweep.physics.sources import LineSources, sources_at
from lrsweep.units import METRE, as_length, has_unit, wavelength_of

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")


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


def settings_from(physics: Mapping[str, Any], **others: Any) -> Settings:
    """A frequency, or a length with a unit, puts every length in metres."""
    given = dict(physics)
    frequency, speed = given.pop("frequency", None), given.pop("wave_speed", None)
    refuse_ambiguous_name(given.get("boundary"), is_light=frequency is not None and speed is None)
    refuse_sound_at_light_speed(given.get("material"), frequency, speed)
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
    if message := offset_problem(surface.height, surface.length, settings, grazing_angle):
        warnings.warn(message, AccuracyWarning, stacklevel=4)


def spelled_out(keywords: type) -> Callable[[Callable[Parameters, Result]], Callable[Parameters, Result]]:
    """Decorator: help() shows each of the keywords in place of **physics, and any other is a TypeError."""

    def decorate(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
        *own, _ = inspect.signature(function).parameters.values()
        shared = [
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=getattr(Settings, name, None), annotation=kind
            )
            for name, kind in keywords.__annotations__.items()
        ]
        signature = inspect.signature(function).replace(parameters=[*own, *shared])

        @wraps(function)
        def checked(*arguments: Parameters.args, **named: Parameters.kwargs) -> Result:
            for name in named.keys() - signature.parameters.keys():
                raise TypeError(f"{function.__name__}() got an unexpected keyword argument {name!r}")
            return function(*arguments, **named)

        checked.__signature__ = signature  # type: ignore[attr-defined]
        return checked

    return decorate
