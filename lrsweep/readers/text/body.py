"""Sorting the lines of a file into those above the data, the data, and those below."""

import io
import math
import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from lrsweep.arrays import Reals
from lrsweep.errors import InputError
from lrsweep.readers.text.layout import COMMENT, Layout, filled_width, split
from lrsweep.readers.text.numbers import is_number, is_oddly_signed
from lrsweep.text import decode_narrow

JOINED = "\x1e"  # stands for a line end within a quoted cell
MOST_METADATA_ROWS = 3
_SMALLEST_PIECE, _LARGEST_PIECE = 2**14, 2**22
_MISSING = re.compile(r"|-+|\?|\*+|#.*|[-+]?(nan|inf)|n/?a|null|none|bad|void|missing|invalid|no[ _]?data", re.I)
_SUPERSCRIPTS = re.compile("[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+")


def lines_of(data: bytes) -> list[str]:
    """Full-width forms become plain ones, and 10⁻⁶ becomes 10^-6."""
    lines = [decode_narrow(line) for line in data.removesuffix(b"\n").split(b"\n")]
    return [
        line if line.isascii() else unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(r"^\g<0>", line)).replace("−", "-")
        for line in lines
    ]


class Body:
    """Takes the lines in turn. A few rows of numbers that text then follows are metadata, and the data start anew."""

    def __init__(self, layout: Layout, lines_skipped: int) -> None:
        self.layout, self._line = layout, lines_skipped
        self.above: list[str] = []
        self.below: list[str] = []  # since the latest row of data, or comments within the data
        self.first_lines: list[int] = []  # the numbers of the first few rows' lines
        self.last_line, self.rows = 0, 0
        self.pause = self.short_row = ""
        self.set_aside: tuple[Reals, int] | None = None  # the last row that was taken for metadata, and its line
        self._parts: list[Reals] = []
        self._pending: list[Sequence[float | None]] = []
        self._opening: list[str] = []
        self._blanks = 0
        self._interruption = self._comment = self._fault = ""

    def read(self, data: bytes, start: int, stop: int, size: int = _LARGEST_PIECE) -> None:
        """A library parses the pieces that are plain rows. Any other is cut smaller, and at last read by line."""
        while start < stop:
            end = data.find(b"\n", start + size, stop) + 1 or stop
            if not (size > _SMALLEST_PIECE and self._took_plain_rows(data[start:end])):
                if size > _SMALLEST_PIECE:
                    self.read(data, start, end, size // 4)
                else:
                    for line in lines_of(data[start:end]):
                        self._take(line)
            start = end

    def columns(self) -> list[Reals]:
        if self._fault:
            raise InputError(self._fault)
        if not self.rows:
            raise InputError("found no table of numbers: the first column of numbers must be the position")
        self._flush()
        return [np.concatenate([part[:, at] for part in self._parts]) for at in range(len(self.layout.kinds))]

    def _flush(self) -> None:
        if self._pending:
            self._parts.append(np.array(self._pending, dtype=float))
            self._pending = []

    def _took_plain_rows(self, piece: bytes) -> bool:
        layout, is_under_way = self.layout, self.rows > MOST_METADATA_ROWS
        if not is_under_way or self._interruption or self._comment or self._blanks or len(piece) < _SMALLEST_PIECE:
            return False
        if set(layout.kinds.values()) != {"number"} or any(mark in piece for mark in (b"#", b"%", b"!")):
            return False
        import pandas as pd

        places, dialect = list(layout.kinds), {"sep": layout.delimiter or r"\s+", "decimal": layout.decimal}
        try:
            types = dict.fromkeys(places, float)
            frame = pd.read_csv(
                io.BytesIO(piece), header=None, dtype=types, skip_blank_lines=False, low_memory=False, **dialect
            )
            values = frame[places].to_numpy()
        except (ValueError, KeyError):
            return False
        is_unsure = ~np.isfinite(values if layout.delimiter is None and len(places) > 2 else values[:, 0])
        if is_unsure.any() or np.isinf(values).any() or frame.iloc[:, layout.width :].notna().any(axis=None):
            return False
        self._flush()
        self._parts.append(values)
        self.rows += len(values)
        self.last_line = self._line = self._line + len(values)
        return True

    def _take(self, line: str) -> None:
        self._line += 1 + line.count(JOINED)
        cells = split(line.replace(JOINED, " "), self.layout.delimiter)
        where = f"line {self._line}, {line.strip()[:40]!r},"
        if not any(cells):
            self._blanks += self.rows > 0 and (len(cells) > 1 or len(self.layout.kinds) == 1)
            return
        is_comment = bool(COMMENT.match(line))
        if not is_comment and (row := self._row(cells)):
            self._add(row, cells, line, where)
        elif not self.rows:
            self.above.append(line)
        else:
            self.below.append(line)
            if is_comment or line in self.above:  # a heading may be repeated at a page break
                self._comment = self._comment or where
            else:
                self._interruption = self._interruption or where

    def _row(self, cells: Sequence[str]) -> list[float | None] | None:
        """A row of data starts with a number, or with a blank or NaN where a number should be."""
        places = list(self.layout.kinds)
        is_in_table = self.rows > 0 and not self._interruption
        if len(cells) <= places[-1] and self.rows <= MOST_METADATA_ROWS and not is_in_table:
            return None  # such as a count of the rows
        first, *others = values = [self.layout.value(cells, place) for place in places]
        if is_number(first) or (first is None and is_oddly_signed(cells[places[0]])):
            return values
        if first is None:  # that is reported, so that the row is not lost
            return values if others and all(map(is_number, others)) and not self._interruption else None
        words = [cells[place] if place < len(cells) else "" for place in places]
        if any(map(is_number, others)):
            return values if _MISSING.fullmatch(words[0]) and None not in others else None
        return values if words[0] and all(map(_MISSING.fullmatch, words[: None if not self.rows else 1])) else None

    def _add(self, row: list[float | None], cells: Sequence[str], line: str, where: str) -> None:
        if self._interruption:
            if self.rows > MOST_METADATA_ROWS and not self._fault:
                raise InputError(f"{self._interruption} breaks the table in two: remove it, or keep one table a file")
            self._flush()
            self.set_aside = self._parts[-1][-1], self.last_line
            self.above += [*self._opening, *self.below]
            self._parts, self._pending, self._opening, self.first_lines, self.below = [], [], [], [], []
            self.rows = self._blanks = 0
            self._interruption = self._comment = self._fault = self.pause = self.short_row = ""
        self.pause = self.pause or self._comment
        self._fault = self._fault or self._fault_in(row, cells)
        if len(cells) <= max(self.layout.kinds):
            self.short_row = self.short_row or where
            if self.layout.delimiter is None:  # nothing shows which of its cells are the missing ones
                row = [row[0], *[math.nan] * (len(row) - 1)]
        if self.rows <= MOST_METADATA_ROWS:
            self.first_lines += [self._line] * (1 + self._blanks)
            self._opening.append(line)
        self._pending += [*[[math.nan] * len(row)] * self._blanks, row]
        self.rows, self.last_line = self.rows + 1, self._line
        self._blanks, self._comment = 0, ""

    def _fault_in(self, row: Sequence[float | None], cells: Sequence[str]) -> str:
        if None in row:
            cell = cells[list(self.layout.kinds)[row.index(None)]]
            return f"line {self._line} holds {cell!r}, which is not a number: correct it, or leave it empty"
        width, may_split_numbers = self.layout.width, self.layout.delimiter in (",", None)
        if may_split_numbers and filled_width(cells) > width and re.fullmatch(r"[\d.]+", cells[width]):
            halves = pairwise(cells[: width + 1])
            if any(re.fullmatch(r"[-+]?\d+", left) and right[:1].isdigit() for left, right in halves):
                return f"line {self._line} has more numbers than the others: correct it, as one may be split in two"
        return ""
