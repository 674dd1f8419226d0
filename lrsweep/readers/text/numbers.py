"""Reading one cell, with either decimal mark. A word is never a number."""

import math
import re

import numpy as np

from lrsweep.errors import InputError
from lrsweep.support.arrays import Reals
from lrsweep.support.units import metres

TRUTH = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
_SIGNS = str.maketrans({"−": "-", "–": "-", "D": "e", "d": "e"})
_SEPARATORS = str.maketrans({**dict.fromkeys(',;"', " "), "−": "-"})


def _grammar(point: str, groups: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{groups}'’\u00a0\u202f]\d{{3}})+)"
    return re.compile(rf"[-+]?(?:{whole}(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?")


_GRAMMAR = {".": _grammar(r"\.", ", "), ",": _grammar(",", r". ")}
_GROUPING = {".": re.compile(r"[^\d.eE+-]"), ",": re.compile(r"[^\d,eE+-]")}
_COULD_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_COULD_BE_THOUSANDS_BY_POINTS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d_]+)")


def is_oddly_signed(cell: str) -> bool:
    """Tell whether a negative number is written as in accounts. It is refused, but shows that its row holds data."""
    return bool(re.fullmatch(r"\([\d.,]+\)|[\d.,]+-", cell))


def is_number(value: float | None) -> bool:
    return value is not None and not math.isnan(value)


def read_number(cell: str, decimal: str) -> float | None:
    """Read a number. An empty cell or a word such as "Bad" gives NaN, and a non-number with digits gives None."""
    if decimal == "." and "_" not in cell:
        try:
            value = float(cell)
            return value if math.isfinite(value) else math.nan
        except ValueError:
            pass
    plain = cell.translate(_SIGNS).removeprefix("'")  # a spreadsheet marks text with an apostrophe
    if _GRAMMAR[decimal].fullmatch(plain) and not plain.endswith(","):
        return float(_GROUPING[decimal].sub("", plain).replace(",", "."))
    is_word = "#" in cell or not any(map(str.isdigit, cell))  # #DIV/0! and 1.#QNAN hold digits
    return math.nan if is_word else None


def read_length(cell: str, decimal: str) -> float | None:
    """Read a cell such as "0.25 mm" in metres. It is like `read_number`, but only zero may go without a unit."""
    match = _WITH_UNIT.fullmatch(cell) if len(cell) < 50 else None
    if match and (size := metres(match[2])) and (value := read_number(match[1], decimal)) is not None:
        return value * size
    value = read_number(cell, decimal)
    return None if is_number(value) and value else value


def plain_numbers(text: str) -> Reals:
    """All of those in a known format's text. A comma marks decimals only where something else parts the numbers."""
    if "." not in text and re.search(r'[;\s"]', text.strip()) and not re.search(r"\d,[-+]?\d+,[-+\d]", text):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    text = text.translate(_SEPARATORS)
    try:
        return np.fromstring(text, sep=" ") if text.strip() else np.zeros(0)
    except ValueError:
        word = next((cell for cell in text.split() if not is_number(read_number(cell, ".")) and cell != "nan"), "")
        raise InputError(f"it holds {word[:40]!r} where a number should be: correct it") from None


def refuse_ambiguous_commas(cells: list[str]) -> None:
    """Refuse these cells if every comma could just as well separate thousands."""
    marked = [cell for cell in cells if "," in cell or "." in cell]
    if marked and all(map(_COULD_BE_THOUSANDS.fullmatch, marked)):
        raise InputError(f"the comma in {marked[0]} may mark decimals or thousands: set decimal to ',' or '.'")


def doubtful_point(cells: list[str]) -> str | None:
    """Give an example if every point could just as well separate thousands, as it does beside decimal commas."""
    marked = [cell for cell in cells if re.fullmatch(r"[-+]?\d*[.,][\d.,eE+-]+", cell)]
    return marked[0] if marked and all(map(_COULD_BE_THOUSANDS_BY_POINTS.fullmatch, marked)) else None
