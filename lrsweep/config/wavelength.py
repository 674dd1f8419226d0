"""The wavelength of a config, however it is given, and whether its lengths are in metres."""

from collections.abc import Mapping
from typing import Any

from lrsweep.config.scene import SCENE_AXES
from lrsweep.config.values import frequencies, lengths_or_length
from lrsweep.errors import InputError
from lrsweep.support.units import METRE, bare_number, has_unit, metres, wavelength_of, written_unit
from lrsweep.surfaces.spectra.spectrum import LENGTH_UNIT
from lrsweep.surfaces.spectra.table import PARAMETERS

_OF_THE_ROUGHNESS = (
    *(name for name, parameter in PARAMETERS.items() if parameter.units == LENGTH_UNIT),
    "correlation_length_across",
)
_LENGTHS = {
    "surface": ("length", "patch_length", "width", *_OF_THE_ROUGHNESS),
    "incident": ("beam_width", "source_height", "source_x", "margin"),
    "scene": (*SCENE_AXES, "circle_x"),
}


def _section(content: Mapping[str, Any], name: str) -> Mapping[str, Any]:
    return content[name] if isinstance(content.get(name), Mapping) else {}


def _written_lengths(value: Any) -> list[Any]:
    """List the lengths in a value, a list or a range, as they were written."""
    if isinstance(value, Mapping):
        return [value[key] for key in ("start", "stop", "step") if key in value]
    if isinstance(value, list | tuple):
        return [length for part in value for length in _written_lengths(part)]
    return [] if value is None else [value]


def is_in_metres(content: Mapping[str, Any]) -> bool:
    """One length with a unit, or a frequency, makes every bare length a number of metres."""
    lengths = [_section(content, section).get(key) for section, keys in _LENGTHS.items() for key in keys]
    is_declared = content.get("frequency") is not None or content.get("length_unit") is not None
    return is_declared or any(map(has_unit, _written_lengths([content.get("wavelength"), *lengths])))


def _is_bare(length: Any) -> bool:
    """Tell whether a length lacks a unit that would change it. Zero needs none."""
    return not has_unit(length) and bare_number(length) != 0


def _forgotten_units(content: Mapping[str, Any]) -> list[str]:
    """Name the keys of the wave and the roughness that hold a bare length, if another is not in metres.

    The size of the scene is left out, as it is natural to give that in metres beside ripples in centimetres.
    """
    surface = _section(content, "surface")
    values = {"wavelength": content.get("wavelength"), **{name: surface.get(name) for name in _OF_THE_ROUGHNESS}}
    bare_keys = [name for name, value in values.items() if any(map(_is_bare, _written_lengths(value)))]
    if content.get("length_unit"):
        # The user has said that bare lengths are metres. Or else the config was read before, and lost its units then.
        found_before = _written_lengths(surface.get("forgotten_units"))
        return [name for name in bare_keys if name in found_before]
    units = [written_unit(length) for length in _written_lengths(list(values.values())) if has_unit(length)]
    return bare_keys if any(metres(unit) != 1 for unit in units) else []


def _wavelengths_of(frequency: Any, speed: Any) -> float | tuple[float, ...]:
    """Give the wavelength of one frequency, or those of an axis of them, in increasing order."""
    values = frequencies(frequency)
    if isinstance(values, tuple):
        return tuple(wavelength_of(value, speed) for value in reversed(values))
    return wavelength_of(values, speed)


def with_wavelength(given: Mapping[str, Any]) -> dict[str, Any]:
    """Complete a config's keys with the wavelength of its frequency, and with its unit of length."""
    content = dict(given)
    if content.get("wavelength") is None:  # an empty key counts as one that is left out
        content.pop("wavelength", None)
    if surface := _section(content, "surface"):
        content["surface"] = {**surface, "forgotten_units": _forgotten_units(content) or None}
    frequency, speed = content.get("frequency"), content.get("wave_speed")
    if frequency is not None:
        wavelength = _wavelengths_of(frequency, speed)
        if lengths_or_length(content.setdefault("wavelength", wavelength)) != wavelength:  # a stored config has both
            raise InputError("wavelength and frequency are both given: remove one of them")
    elif speed is not None:
        raise InputError("wave_speed needs a frequency: add that in place of the wavelength, or remove it")
    if is_in_metres(content):
        if "wavelength" not in content:
            raise InputError("lengths have units, so the wavelength is needed too: set wavelength or frequency")
        content["length_unit"] = content.get("length_unit") or METRE
    return content
