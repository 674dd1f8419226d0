"""How the rows of a table are written, judged from a sample of its lines."""

import csv
import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import product
from typing import Literal, NamedTuple, TypeAlias

from lrsweep.errors import InputError
from lrsweep.readers.options import Reading
from lrsweep.readers.text.numbers import (
    TRUTH,
    is_number,
    is_oddly_signed,
    read_length,
    read_number,
    refuse_ambiguous_commas,
)
from lrsweep.support.units import metres

DELIMITERS = (";", "\t", ",", "|", None)  # None is any white space
COMMENT = re.compile(r"\s*(#(?![A-Z/]+[0!?]*(?:[,;\t]|$))|%|//|!)+")  # but not #N/A or #REF!
_TRAILING_COMMENT = re.compile(r"\s#\s.*")
_NUMBER_AND_UNIT = re.compile(r"([-+\d.,eE]*\d) ?[^\W\d]*")
_MOST_STRAYS = 3
_MOST_CELLS = 100_000

# A length is a number with its unit, in the same cell or in the next.
Kind: TypeAlias = Literal["number", "length", "length in two cells", "truth"]


def split(line: str, delimiter: str | None) -> list[str]:
    if "#" in line:
        line = _TRAILING_COMMENT.sub("", line)
    if '"' in line:
        spaced = line if delimiter else line.strip().replace("\t", " ")
        try:
            cells = next(csv.reader([spaced], delimiter=delimiter or " ", skipinitialspace=True))
        except csv.Error:
            cells = [line]
    else:
        cells = line.split(delimiter, _MOST_CELLS)
    return [cell.strip() for cell in cells]


class Layout(NamedTuple):
    delimiter: str | None
    decimal: str
    kinds: dict[int, Kind]  # of the cells that hold values, by their places in a row
    width: int  # the usual number of cells, up to the last that is filled

    @property
    def text_places(self) -> list[int]:
        units = [place + 1 for place, kind in self.kinds.items() if kind == "length in two cells"]
        return sorted(set(range(self.width)) - {*self.kinds, *units})

    def position(self, place: int) -> int:
        """The number of its column. Where spaces part the cells, a unit belongs to the number before it."""
        units = sum(kind == "length in two cells" for at, kind in self.kinds.items() if at < place)
        return place if self.delimiter else place - units

    def value(self, cells: Sequence[str], place: int) -> float | None:
        """Read one cell of a row. It gives NaN if the cell is missing, and None if it is garbled."""
        kind, cell = self.kinds[place], cells[place] if place < len(cells) else ""
        if kind == "number":
            return read_number(cell, self.decimal)
        if kind == "truth":
            return TRUTH.get(cell.lower(), math.nan)
        return read_length(cell if kind == "length" else " ".join(cells[place : place + 2]).strip(), self.decimal)


def filled_width(cells: Sequence[str]) -> int:
    return max((at + 1 for at, cell in enumerate(cells) if cell), default=0)


def _kinds_in(cells: Sequence[str], decimal: str) -> list[str]:
    kinds = []
    for cell, following in zip(cells, [*cells[1:], ""], strict=True):
        value = read_number(cell, decimal)
        if is_number(value) or (value is None and is_oddly_signed(cell)):
            kinds.append("length in two cells" if following[:1].isalpha() and metres(following) else "number")
        elif value is None:
            kinds.append("length" if is_number(read_length(cell, decimal)) else "garbled")
        else:
            kinds.append("truth" if cell.lower() in TRUTH else "missing" if cell.lower() == "nan" else "word")
    return kinds


def _trial(sample: Sequence[str], delimiter: str | None, decimal: str) -> tuple[tuple[int, bool], Layout]:
    """The layout that this dialect gives, and a score for how much of the sample it reads."""
    rows = [(cells, _kinds_in(cells, decimal)) for line in sample if (cells := split(line, delimiter))]
    rows = [(cells, kinds) for cells, kinds in rows if "number" in kinds or kinds[0].startswith("length")]
    counts: dict[int, Counter[str]] = defaultdict(Counter)
    for _, kinds in rows:
        for place, kind in enumerate(kinds):
            counts[place][kind] += 1
    found: dict[int, Kind] = {}
    candidates: tuple[Kind, ...] = ("number", "length", "length in two cells", "truth")
    for place, count in sorted(counts.items()):
        usual = max(candidates, key=count.__getitem__)
        rivals = count["garbled"] + count["word"] * (usual == "truth")
        is_stray = count[usual] <= _MOST_STRAYS < count["word"]  # numbers in the lines above a column of words
        if (
            count[usual] + (count["missing"] > count.total() / 2) > rivals
            and 2 * count.total() >= len(rows)
            and not is_stray
        ):
            found[place] = usual
    first = min(found, default=0)
    rows = [(cells, kinds) for cells, kinds in rows if kinds[first : first + 1] not in (["word"], ["truth"])]
    clean = sum(all(kind != "garbled" for place, kind in enumerate(kinds) if place in found) for _, kinds in rows)
    widths = Counter(filled_width(cells) for cells, _ in rows)
    width = max([*(width for width, _ in widths.most_common(1)), *(place + 1 for place in found)], default=0)
    filled = max((sum(map(bool, cells)) for cells, _ in rows[len(rows) // 2 :][:3]), default=0)
    score = min(2, len(found)) * clean * (2 + (len(found) >= filled))
    return (score, len(found) > 1), Layout(delimiter, decimal, found, width)


def find_layout(sample: Sequence[str], reading: Reading, delimiters: Sequence[str | None]) -> Layout:
    """Each delimiter and decimal mark is tried, and the pair that reads most of the sample wins."""
    decimal, has_quotes = reading.decimal, any('"' in line or ", " in line for line in sample[len(sample) // 2 :])
    dialects = product(delimiters, [decimal] if decimal else [".", ","])
    trials = (_trial(sample, *dialect) for dialect in dialects if dialect != (",", ",") or has_quotes)
    _, layout = max(trials, key=lambda trial: trial[0])
    first, rows = min(layout.kinds, default=0), (split(line, layout.delimiter) for line in sample)
    rows = (cells for cells in rows if len(cells) > max(layout.kinds, default=0) and re.search(r"\d", cells[first]))
    cells = (_NUMBER_AND_UNIT.fullmatch(cell) for row in rows for cell in row)
    if not decimal:
        refuse_ambiguous_commas([cell[1] for cell in cells if cell])
    may_be_one_number = 2 * sum(bool(re.fullmatch(r"\s*[-+]?\d+,\d+\D*", line)) for line in sample) > len(sample)
    if not decimal and reading.spacing is not None and layout.delimiter == "," and may_be_one_number:
        raise InputError("its commas may mark decimals or part two columns: set decimal to ',' or '.'")
    if set(layout.kinds.values()) <= {"truth"}:
        raise InputError("found no table of numbers: save the profile as columns of position and height")
    return layout
