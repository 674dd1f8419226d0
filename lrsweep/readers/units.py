"""Units of length, and finding them in column headings."""

import re
import unicodedata

from lrsweep.errors import InputError, positive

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
    **{"micron": 1e-6, "å": 1e-10, "angstrom": 1e-10, "inch": 0.0254, "inche": 0.0254, "uin": 2.54e-8},
    **{"mil": 2.54e-5, "foot": 0.3048, "feet": 0.3048},
}
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")


def metres(unit: str) -> float | None:
    word = unicodedata.normalize("NFKC", unit).strip().lower().replace("μ", "u")
    return _METRES.get(word) or (_METRES.get(word.removesuffix("s")) if len(word) > 3 else None)


def required_metres(unit: str, option: str) -> float:
    if (size := metres(unit)) is None:
        raise InputError(f"{unit!r} is not a known unit of length: set {option} to one of {', '.join(_SYMBOLS)}")
    return size


def unit_in(heading: str) -> str | None:
    """From "x (mm)", "x [mm]", "x in mm", "x/mm" or "x_mm". Something unknown in brackets is returned too."""
    bracketed = [part.strip().removeprefix("in ") for part in _BRACKETED.findall(heading)]
    words = re.split(r"[\s_/,:]+", _BRACKETED.sub(" ", heading).strip())
    known = [unit for unit in (*bracketed, *words[1:][-1:]) if metres(unit)]
    garbled = [word for word in words[1:][-1:] if word.endswith("m") and len(word) <= 3 and not word.isascii()]
    return next(iter([*known, *garbled, *(part for part in bracketed if part)]), None)


def is_unit_cell(cell: str) -> bool:
    return bool(metres(cell) or _BRACKETED.fullmatch(cell))


def parse_length(text: str) -> tuple[float, bool]:
    """A number, or a number with a unit, which gives metres. Also whether it had one."""
    match = re.fullmatch(r"\s*([0-9.]+(?:[eE][-+]?\d+)?)\s*([^\W\d]*)\s*", text)
    try:
        value = float(match[1] if match else "")
    except ValueError:
        raise InputError(f"expected a length such as 0.03 or 3cm, not {text!r}") from None
    unit = match[2] if match else ""
    return positive("a length", value) * (required_metres(unit, "its unit") if unit else 1), bool(unit)
