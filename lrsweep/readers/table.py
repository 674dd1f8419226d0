"""What a file holds, before any of it has been given a meaning, and the options that may settle that."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lrsweep.arrays import Reals
from lrsweep.errors import InputError, whole
from lrsweep.units import as_length


def counted(count: Any, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * bool(count != 1)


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
    notes: list[str]
    metadata: Sequence[str] = ()  # the lines around the data, less the heading
    pause: str = ""  # the first line within the data that may start another series
    short_row: str = ""  # the first line with too few cells
    arrays: Mapping[str, np.ndarray] = {}  # of a binary file, by name
    rows_run_along: str = "y"  # the axis that a matrix's first index follows, by the format's custom


@dataclass(frozen=True)
class Reading:
    """The options of read_profile and read_surface."""

    column: str | int | None = None
    detrend: bool = True
    x_column: str | int | None = None
    y_column: str | int | None = None
    x_unit: str | None = None
    height_unit: str | None = None
    spacing: Any = None
    bin_width: float | str | None = None
    max_gap: float | str | None = None
    decimal: str | None = None
    sheet: str | None = None
    skip_lines: int | None = None
    depth: bool | None = None
    no_data: float | None = None
    despike: bool = True
    at_y: float | str | None = None
    first_index: str | None = None

    def __post_init__(self) -> None:
        lengths = [("bin_width", self.bin_width), ("max_gap", self.max_gap), *(("spacing", s) for s in self.steps)]
        for name, value in lengths:
            if value is not None:
                as_length(name, value)
        for name, choices in (("decimal", (".", ",")), ("first_index", ("x", "y")), ("depth", (True, False))):
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"{name} must be {choices[0]!r} or {choices[1]!r}, not {getattr(self, name)!r}")
        if self.skip_lines is not None:
            whole("skip_lines", self.skip_lines, 0)
        if len(self.steps) > 2:
            raise InputError("spacing must be one step, or the two steps along x and y")

    @property
    def steps(self) -> list[Any]:
        return [] if self.spacing is None else list(self.spacing) if np.ndim(self.spacing) else [self.spacing]
