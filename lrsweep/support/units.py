"""Lengths, frequencies and speeds, written with their units or without."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from lrsweep.errors import InputError, positive

METRE = "m"
SPEED_OF_LIGHT = 299_792_458.0

_SYMBOLS = {
    "km": 1e3,
    "m": 1.0,
    "cm": 1e-2,
    "mm": 1e-3,
    "um": 1e-6,
    "nm": 1e-9,
    "pm": 1e-12,
    "in": 0.0254,
    "ft": 0.3048,
}
_PREFIXES = {"kilo": 1e3, "": 1.0, "centi": 1e-2, "milli": 1e-3, "micro": 1e-6, "nano": 1e-9, "pico": 1e-12}
_METRES = {
    **_SYMBOLS,
    **{prefix + stem: size for prefix, size in _PREFIXES.items() for stem in ("metre", "meter")},
    **{"dm": 0.1, "micron": 1e-6, "å": 1e-10, "angstrom": 1e-10, "inch": 0.0254, "inche": 0.0254, "uin": 2.54e-8},
    **{"mil": 2.54e-5, "foot": 0.3048, "feet": 0.3048, "yd": 0.9144, "yard": 0.9144, "fathom": 1.8288},
    **dict.fromkeys(("us survey foot", "us survey feet", "us_survey_foot", "foot_us", "ftus", "us-ft"), 1200 / 3937),
    **{"mi": 1609.344, "mile": 1609.344, "nmi": 1852.0, "nauticalmile": 1852.0},
}
_HERTZ = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12}
_SPEEDS = {"m/s": 1.0, "km/s": 1e3, "km/h": 1 / 3.6, "kn": 1852 / 3600, "knots": 1852 / 3600}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\W\d][^\d\s]*)\s*")


def metres(unit: str) -> float | None:
    """The size of a unit of length, by its symbol or name."""
    word = unicodedata.normalize("NFKC", unit).strip().lower().replace("μ", "u").replace("nautical ", "nautical")
    return _METRES.get(word) or (_METRES.get(word.removesuffix("s")) if len(word) > 3 else None)


def unknown_length_unit(unit: str, option: str) -> InputError:
    return InputError(f"{unit!r} is not a known unit of length: set {option} to one of {', '.join(_SYMBOLS)}")


def _split(value: Any) -> tuple[Any, str]:
    """The number, and the unit if there is one. What is no number comes back as it is."""
    if not isinstance(value, str):
        return value, ""
    try:
        return float(value), ""
    except ValueError:
        match = _QUANTITY.fullmatch(value)
        return (float(match[1]), match[2]) if match else (value, "")


def written_unit(value: Any) -> str:
    """Give the unit that follows a number, or empty text if there is none."""
    return _split(value)[1]


def has_unit(value: Any) -> bool:
    return bool(written_unit(value))


def bare_number(value: Any) -> Any:
    """Text such as "1e-6" as a number, and anything else as it is."""
    return value if has_unit(value) else _split(value)[0]


def tidied(value: float) -> float:
    """Remove the rounding of a conversion, so that 7cm is the very same number as 0.07."""
    return float(f"{value:.15g}")


def signed_length(name: str, value: Any) -> Any:
    """Convert a length that has a unit to metres, and leave a plain number as it is."""
    number, unit = _split(value)
    if isinstance(number, str):
        hint = " (write decimals with a point, and lists in [brackets])" if "," in number else ""
        raise InputError(f"expected a number for {name}, or a length such as 3cm, not {value!r}{hint}")
    if not unit:
        return number
    if (size := metres(unit)) is None:
        is_frequency = unit.lower() in map(str.lower, _HERTZ)
        raise InputError(f"{value!r} is no length: set frequency") if is_frequency else unknown_length_unit(unit, "it")
    return tidied(number * size)


def as_length(name: str, value: Any, **ends: bool) -> float:
    return positive(name, signed_length(name, value), **ends)


def _converted(name: str, value: Any, sizes: Mapping[str, float]) -> float:
    number, unit = _split(value)
    size = {symbol.lower(): size for symbol, size in sizes.items()}.get(unit.lower())
    if unit and (size is None or unit == "mHz"):
        raise InputError(f"{name} has the unknown unit {unit!r}: choose from {', '.join(sizes)}")
    return tidied(positive(name, number) * size) if size else positive(name, number)


def as_frequency(name: str, value: Any) -> float:
    """Convert a frequency to hertz."""
    return _converted(name, value, _HERTZ)


def frequency_words(value: Any) -> str:
    """Write a frequency in the largest unit that it fills."""
    hertz = as_frequency("frequency", value)
    unit = max((unit for unit, size in _HERTZ.items() if size <= hertz), key=_HERTZ.__getitem__, default="Hz")
    return f"{hertz / _HERTZ[unit]:g} {unit}"


def fitting_unit(length: float) -> tuple[str, float]:
    """Give the unit in which a length in metres is 1 or a little more, and that unit's size."""
    fitting = (name for name in ("km", "m", "cm", "mm", "um") if abs(length) >= 0.9995 * _SYMBOLS[name])
    name = next(fitting, "nm" if length else "m")
    return name.replace("u", "µ"), _SYMBOLS[name]


def rounded(value: float) -> str:
    """Write a number to three figures, or as a whole number if it has more."""
    return f"{value:.3g}" if abs(value) < 999.5 else f"{value:,.0f}"


def length_words(value: float, unit: str | None) -> str:
    """Metres take the prefix that fits, as in 0.5 nm."""
    if unit != METRE:
        return rounded(value)
    name, size = fitting_unit(value)
    return f"{rounded(value / size)} {name}"


def as_speed(name: str, value: Any) -> float:
    """Convert a speed to metres a second."""
    return _converted(name, value, _SPEEDS)


def speed_of(wave_speed: Any) -> float:
    """Give the speed in metres a second, which by default is light's."""
    return SPEED_OF_LIGHT if wave_speed is None else as_speed("wave_speed", wave_speed)


def wavelength_of(frequency: Any, wave_speed: Any = None) -> float:
    return tidied(speed_of(wave_speed) / as_frequency("frequency", frequency))
