"""The wavelength of a config, however it is given, and whether its lengths are in metres."""

from collections.abc import Mapping
from typing import Any

from lrsweep.config.scene import SCENE_AXES
from lrsweep.config.values import frequencies, lengths_or_length
from lrsweep.errors import InputError
from lrsweep.support.units import METRE, bare_number, metres, wavelength_of, written_unit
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


def _units_in(value: Any) -> set[str]:
    """Find the units that are written in a value, a list or a range."""
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return {unit for part in value for unit in _units_in(part)}
    return {written_unit(value)} - {""}


def is_in_metres(content: Mapping[str, Any]) -> bool:
    """One length with a unit, or a frequency, makes every bare length a number of metres."""
    lengths = [_section(content, section).get(key) for section, keys in _LENGTHS.items() for key in keys]
    is_declared = content.get("frequency") is not None or content.get("length_unit") is not None
    return is_declared or bool(_units_in([content.get("wavelength"), *lengths]))


def _forgotten_units(content: Mapping[str, Any]) -> list[str]:
    """Word a doubt for each bare length of the wave or the roughness, if another of them is not in metres.

    The size of the scene is left out, as it is natural to give that in metres beside ripples in centimetres.
    """
    lengths = {name: _section(content, "surface").get(name) for name in _OF_THE_ROUGHNESS}
    lengths["wavelength"] = content.get("wavelength")
    if not (others := sorted(unit for unit in _units_in(lengths) if metres(unit) != 1)):
        return []
    doubts = []
    for name, value in lengths.items():
        if _units_in(value) or bare_number(value) in (None, 0):
            continue
        reading = "in metres" if isinstance(value, Mapping | list | tuple) else f"as {value} m"
        doubts.append(f"the {name} has no unit, so it is taken {reading}: write its unit, such as {others[0]} or m")
    return doubts


def _wavelengths_of(frequency: Any, speed: Any) -> float | tuple[float, ...]:
    """Give the wavelength of one frequency, or those of an axis of them, in increasing order."""
    values = frequencies(frequency)
    if isinstance(values, tuple):
        return tuple(wavelength_of(value, speed) for value in reversed(values))
    return wavelength_of(values, speed)


def with_wavelength(given: Mapping[str, Any]) -> dict[str, Any]:
    """Complete a config's keys with the wavelength of its frequency, and with its unit of length."""
    content = {key: value for key, value in given.items() if value is not None or key != "wavelength"}
    if doubts := _forgotten_units(content):
        content["surface"] = {**content["surface"], "forgotten_units": doubts}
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
