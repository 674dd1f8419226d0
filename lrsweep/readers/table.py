"""Finding the table of numbers among titles, metadata and comments, and naming its columns."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lrsweep.arrays import Reals
from lrsweep.errors import InputError
from lrsweep.readers.numbers import read_number
from lrsweep.readers.units import is_unit_cell, metres, unit_in

COMMENT = re.compile(r"\s*(#(?![A-Z/]+[0!?]*(?:[,;\t]|$))|%|//|!)+")  # but not #N/A or #REF!
_SAMPLE = 300
_MOST_METADATA_ROWS = 3
_STATED_UNIT = re.compile(r"(\w*)[\s_-]*\bunits?\b\W+([^\W\d]+)|(\w+)_units?\W+([^\W\d]+)", re.IGNORECASE)


class Column(NamedTuple):
    position: int  # in the file, from 0
    name: str
    unit: str | None
    values: Reals


class Table(NamedTuple):
    columns: list[Column]
    stated_units: dict[str, str]  # from lines such as "z unit: nm"; the key is "" for "units: mm"
    notes: list[str]


def sample_of(lines: Sequence[str]) -> list[str]:
    filled = [line for line in lines if line.strip() and not COMMENT.match(line)]
    return filled[:: max(1, len(filled) // _SAMPLE)]


def _is_number(value: float | None) -> bool:
    return value is not None and not math.isnan(value)


def numeric_places(rows: Sequence[Sequence[str]], decimal: str) -> tuple[list[int], int]:
    """The columns that hold numbers, and how many of `rows` hold nothing unreadable there."""
    parsed = [[read_number(cell, decimal) for cell in row] for row in rows]
    parsed = [row for row in parsed if any(map(_is_number, row))]
    numbers = Counter(place for row in parsed for place, value in enumerate(row) if _is_number(value))
    garbage = Counter(place for row in parsed for place, value in enumerate(row) if value is None)
    present = Counter(place for row in parsed for place in range(len(row)))
    places = sorted(
        place for place, count in numbers.items() if count > garbage[place] and 2 * present[place] >= len(parsed)
    )
    clean = sum(all(row[place] is not None for place in places if place < len(row)) for row in parsed)
    return places, clean


def _data_row(cells: Sequence[str], places: Sequence[int], decimal: str) -> list[float | None] | None:
    """A row of data starts with a number, or with a blank or NaN where a number should be."""
    values = [read_number(cells[place], decimal) if place < len(cells) else math.nan for place in places]
    if _is_number(values[0]) or (values[0] is None and len(values) > 1 and all(map(_is_number, values[1:]))):
        return values  # if its first cell is garbled, that is reported and the row is not lost
    first = cells[places[0]].lower() if places[0] < len(cells) else ""
    is_missing = first in ("", "nan", "na", "n/a", "null", "none", "-", "bad", "inf") or first.startswith("#")
    return values if is_missing and (first or any(map(_is_number, values))) and None not in values else None


class _Block(NamedTuple):
    """Consecutive rows of data."""

    start: int  # the index of its first line
    rows: list[list[float | None]]
    unreadable: dict[int, str]  # a cell from each line that holds one


def _blocks(lines: Sequence[str], split: Callable[[str], list[str]], places: list[int], decimal: str) -> list[_Block]:
    """All but the last are short enough to be metadata."""
    blocks: list[_Block] = []
    interruption, preamble = "", set()
    for index, line in enumerate(lines):
        cells = split(line)
        if not any(cells) or COMMENT.match(line):
            continue
        row = _data_row(cells, places, decimal)
        is_count = len(cells) == 1 < len(places) and not blocks
        if row is None or is_count or (row[0] is None and interruption):
            if not blocks:
                preamble.add(line.strip())
            elif line.strip() not in preamble:  # a heading repeated at a page break is no interruption
                interruption = interruption or f"line {index + 1}, {line.strip()[:40]!r},"
            continue
        if interruption and len(blocks[-1].rows) - len(blocks[-1].unreadable) > _MOST_METADATA_ROWS:
            raise InputError(f"{interruption} breaks the table in two: remove it, or keep one table a file")
        if interruption or not blocks:
            blocks.append(_Block(index, [], {}))
            interruption = ""
        if None in row:
            blocks[-1].unreadable[index] = cells[places[row.index(None)]]
        blocks[-1].rows.append(row)
    return blocks


def _stated_units(preamble: Sequence[str]) -> dict[str, str]:
    matches = (match for line in preamble for match in _STATED_UNIT.finditer(line[:1000]))
    units = {(match[1] or match[3] or "").lower(): match[2] or match[4] for match in matches}
    return {axis: unit for axis, unit in units.items() if metres(unit)}


def find_table(lines: Sequence[str], split: Callable[[str], list[str]], decimal: str) -> Table:
    places, _ = numeric_places([split(line) for line in sample_of(lines)], decimal)
    if not places:
        raise InputError("found no table of numbers: save the profile as columns of position and height")
    if not (blocks := _blocks(lines, split, places, decimal)):
        raise InputError("found no table of numbers: the first column of numbers must be the position")
    *metadata, data = blocks
    for index, cell in data.unreadable.items():
        raise InputError(f"line {index + 1} holds {cell!r}, which is not a number: correct it, or leave it empty")
    skipped = sum(len(block.rows) for block in metadata)
    notes = [f"took {skipped} rows of numbers above line {data.start + 1} for metadata"] if skipped else []
    headings, values = _headings(lines[: data.start], split, places), np.array(data.rows, dtype=float).T
    columns = [Column(place, *headings[place], column) for place, column in zip(places, values, strict=True)]
    return Table(columns, _stated_units(lines[: data.start]), notes)


def _heading_cells(line: str, split: Callable[[str], list[str]], places: Sequence[int]) -> list[str] | None:
    """A heading may be separated otherwise than its rows are."""
    line, width = COMMENT.sub("", line, count=1) if COMMENT.match(line) else line, places[-1] + 1
    words = re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]]|\s+in\s+\S+|\s+/\s*\S+)?|\S+", line)
    with_units: list[str] = []
    for word in words:
        if with_units and metres(word):
            with_units[-1] += f" {word}"
        else:
            with_units.append(word)
    own = split(line)
    ways = (own, re.split(r"\s*[,;\t]\s*", line.strip()), re.split(r"\s{2,}", line.strip()), words, with_units)
    exact = [cells for cells in ways if len(cells) >= width and not any(cells[width:])]
    return exact[0] if exact else own if len(own) > width else None


def _headings(
    lines: Sequence[str], split: Callable[[str], list[str]], places: Sequence[int]
) -> dict[int, tuple[str, str | None]]:
    """Name and unit of each column, from the last line above the table, or the last two if one is of units."""
    nearest = [line for line in lines if any(map(str.isalpha, line))][-3:][::-1]
    rows = [cells for line in nearest if (cells := _heading_cells(line, split, places))]
    names = units = [""] * (places[-1] + 1)
    if rows and 2 * sum(is_unit_cell(rows[0][place]) for place in places) >= len(places):
        units, rows = rows[0], rows[1:]
    if rows:  # a comment may stand between the heading and the table, so one with units is preferred
        names = max(rows, key=lambda cells: sum(bool(metres(unit_in(cells[place]) or "")) for place in places) > 1)
    return {place: (names[place], units[place].strip("()[]{} ") or unit_in(names[place])) for place in places}
