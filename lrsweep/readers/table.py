"""What a file of no known layout holds, before any of it has been given a meaning."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from lrsweep.errors import InputError
from lrsweep.support.arrays import Reals

MOST_BYTES = 200_000_000


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"it is too large, as the limit is {MOST_BYTES / 1e6:.0f} MB once unpacked: cut or thin it")


def counted(count: Any, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def thinned(values: np.ndarray) -> np.ndarray:
    """Take an even sample of the values, large enough for a quantile."""
    return values[:: max(1, values.size // 50_000) | 1]


def is_numbering(values: Reals) -> bool:
    """Tell whether the values merely count, from 0 or from 1."""
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


class Notes(list[str]):
    """How a file was understood. The warnings among them say that something was lost, changed or looks odd."""

    def __init__(self, *notes: str) -> None:
        super().__init__(notes)
        self.warnings: list[str] = []

    def warn(self, note: str) -> None:
        self.append(note)
        self.warnings.append(note)


class Column(NamedTuple):
    position: int  # in the file, from 0
    name: str
    unit: str | None
    values: Reals

    @property
    def label(self) -> str:
        return f"{self.position} ({self.name})" if self.name else str(self.position)


class Table(NamedTuple):
    columns: list[Column]
    notes: Notes
    metadata: Sequence[str] = ()  # the lines around the data, less the heading
    pause: str = ""  # the first line within the data that may start another series
    short_row: str = ""  # the first line with too few cells
    empty_row: str = ""  # the first line that follows a row of empty cells
    decimal: str = "."  # the mark that its text uses
    arrays: Mapping[str, np.ndarray] = {}  # of a binary file, by name
    rows_run_along: str = "y"  # the axis that a matrix's first index follows, by the format's custom
