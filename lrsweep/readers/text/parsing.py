"""From text to a table: its layout, then its rows, then the names of its columns."""

import re
from collections.abc import Sequence

import numpy as np

from lrsweep.errors import InputError
from lrsweep.readers.options import Reading
from lrsweep.readers.table import Column, Notes, Table, counted, is_numbering
from lrsweep.readers.text.body import JOINED, MOST_METADATA_ROWS, Body, lines_of
from lrsweep.readers.text.headings import find_headings
from lrsweep.readers.text.layout import COMMENT, DELIMITERS, filled_width, find_layout, split
from lrsweep.readers.text.numbers import doubtful_point
from lrsweep.support.arrays import Reals

_SAMPLE_LINES, _SAMPLE_BYTES = 150, 60_000
_FEWEST_SUMMED = 5  # rows, for a match with their sum to be no accident
_CELL_OF_SEVERAL_LINES = re.compile(rb'"(?<![^,;\t|\n]")(?:[^"\n]|"")*+(?:\n(?:[^"\n]|"")*+){1,20}"(?![^,;\t|\n])')


def _sample(data: bytes, start: int) -> list[str]:
    """Lines from all over the file."""
    if len(data) - start <= _SAMPLE_BYTES:
        lines = lines_of(data[start:])
    else:
        lines, size = [], 0
        for place in np.random.default_rng(0).integers(start, len(data), _SAMPLE_LINES).tolist():
            line = data[max(start, data.rfind(b"\n", 0, place) + 1) : data.find(b"\n", place) + 1 or len(data)]
            lines, size = lines + lines_of(line), size + len(line)
            if size > _SAMPLE_BYTES and len(lines) > 4:
                break
    filled = [line for line in lines if line.strip() and not COMMENT.match(line)]
    return filled[:: max(1, len(filled) // _SAMPLE_LINES)]


def _is_off_trend(values: Reals) -> bool:
    """Whether the first step is unlike all that follow it."""
    steps = np.diff(values[:1000][np.isfinite(values[:1000])])
    if steps.size < 4:
        return False
    usual = np.median(steps[1:])
    spread = np.quantile(np.abs(steps[1:] - usual), 0.75)
    return bool(abs(steps[0] - usual) > 4 * spread + 1e-6 * abs(usual))


def _refuse_numbers_that_may_be_metadata(columns: Sequence[Reals], lines: Sequence[int]) -> None:
    """A count of the rows, or the columns' own numbers, can stand above the data in the very form of a row."""
    size = len(columns[0])
    for row in reversed(range(min(MOST_METADATA_ROWS, size - 1))):
        values, following = np.array([column[row] for column in columns]), size - row - 1
        is_count = np.isin(values, following - np.arange(MOST_METADATA_ROWS - row)).any()
        labels = values[1:] if np.isnan(values[0]) else values  # a column of row numbers may have none
        numbers_columns = row == 0 and len(labels) > 1 and is_numbering(labels)
        if (is_count or numbers_columns) and any(_is_off_trend(column[row:]) for column in columns):
            last = row + (following - int(values[0]) if is_count and len(values) == 1 else 0)
            what = "a count of the rows" if is_count else "the numbers of the columns"
            raise InputError(
                f"line {lines[row]} may hold {what} rather than data: set skip_lines to {lines[last]} to leave out "
                f"lines 1 to {lines[last]}, or to 0 to keep them"
            )


def _refuse_data_set_aside(row: Reals, line: int, columns: Sequence[Reals]) -> None:
    joined = [np.append(value, column[:1000]) for value, column in zip(row, columns, strict=True)]
    if np.isfinite(row).all() and not all(map(_is_off_trend, joined)):
        raise InputError(
            f"line {line} looks like data, but text parts it from the rest: remove that, or set skip_lines to {line}"
        )


def _ends_with_totals(columns: Sequence[Reals]) -> bool:
    """Tell whether the last row is the sum of the others in every column, whatever language its label is in."""
    if len(columns) < 2 or len(columns[0]) <= _FEWEST_SUMMED:
        return False
    return all(each[-1] and abs(np.nansum(each[:-1]) - each[-1]) < 1e-4 * abs(each[-1]) for each in columns)


def _are_aligned_by_tabs(sample: Sequence[str]) -> bool:
    """Whether the rows all hold as many numbers, though they end in different columns."""
    rows = [[cell.strip() for cell in line.split("\t")] for line in sample if re.fullmatch(r"[-+\d.,eE\s]+", line)]
    counts = {sum(map(bool, cells)) for cells in rows} - {1}
    return len(counts) == 1 and len({filled_width(cells) for cells in rows if sum(map(bool, cells)) in counts}) > 1


def _has_an_empty_corner_before_tabs(lines: Sequence[str]) -> bool:
    """Tell whether only the first row lacks its first cell, which splitting at any white space would not show."""
    if len(lines) < 3 or not lines[0].startswith("\t") or any(line[:1].isspace() for line in lines[1:]):
        return False
    tabs = {line.count("\t") for line in lines}
    return len(tabs) == 1 and min(tabs) > 2


def text_table(data: bytes, reading: Reading, delimiters: Sequence[str | None] = DELIMITERS) -> Table:
    """`data` has plain line ends. Lines that are skipped still serve as metadata."""
    joined = 0
    if b'"' in data:
        data, joined = _CELL_OF_SEVERAL_LINES.subn(lambda cell: cell[0].replace(b"\n", JOINED.encode()), data)
    if is_aligned := len(delimiters) > 1 and b"\t" in data and _are_aligned_by_tabs(_sample(data, 0)):
        data = re.sub(rb"\t[\t ]*\t", b"\t", data)
    start = 0
    for _ in range(min(reading.skip_lines or 0, len(data))):
        start = data.find(b"\n", start) + 1 or len(data)
    sample = _sample(data, start)
    if "\t" in delimiters and _has_an_empty_corner_before_tabs(lines_of(data[start : start + _SAMPLE_BYTES])[:3]):
        delimiters = ["\t"]
    layout = find_layout(sample, reading, delimiters)
    body = Body(layout, reading.skip_lines or 0)
    body.read(data, start, len(data))
    values = body.columns()
    if reading.skip_lines is None and len(values) <= MOST_METADATA_ROWS:
        _refuse_numbers_that_may_be_metadata(values, body.first_lines)
    if reading.skip_lines is None and body.set_aside:
        _refuse_data_set_aside(*body.set_aside, values)
    if has_totals := _ends_with_totals(values):
        values = [column[:-1] for column in values]
    headings, metadata = find_headings([*filter(str.strip, lines_of(data[:start])), *body.above], layout)
    columns = [
        Column(layout.position(place), *headings[place], column)
        for place, column in zip(layout.kinds, values, strict=True)
    ]
    notes = Notes(f"read {counted(body.rows, 'row')} of data from lines {body.first_lines[0]} to {body.last_line}")
    if any(kind.startswith("length") for kind in layout.kinds.values()):
        notes.append("converted each cell that names its unit to metres")
    may_be_european = layout.delimiter == ";" and layout.decimal == "." and not reading.decimal
    if may_be_european and (example := doubtful_point([cell for line in sample for cell in split(line, ";")])):
        notes.warn(f"took the point in {example} to mark decimals: if it parts thousands, set decimal to ','")
    if has_totals:
        notes.warn(f"left out line {body.last_line}, which holds the sum of each column")
    if is_aligned:
        notes.append("took each run of tabs for one separator")
    if body.short_row and layout.delimiter is None and len(columns) > 2:
        notes.warn(f"{body.short_row} lacks a cell, and spaces do not show which: took the rest as missing")
    if body.set_aside:
        notes.warn(f"took the numbers up to line {body.set_aside[1]} for metadata")
    if body.below:
        notes.warn(
            f"left out {counted(len(body.below), 'line')} of text among or below them, from {body.below[0][:40]!r} on"
        )
    if layout.text_places:
        notes.warn(f"took no numbers from column {', '.join(map(str, layout.text_places))}")
    if joined:
        notes.warn(f"took {counted(joined, 'quoted cell')} to run over several lines")
    return Table(columns, notes, [*metadata, *body.below], body.pause, body.short_row, body.empty_row, layout.decimal)
