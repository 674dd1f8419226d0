"""The options of read_profile and read_surface."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lrsweep.errors import InputError, whole
from lrsweep.support.signatures import Keyword
from lrsweep.support.units import as_length, signed_length

_COLUMN, _LENGTH = "str or int, optional", "float or str, optional"
KEYWORDS = {
    "column": Keyword(_COLUMN, "The column or channel of height, by name or by position from 0."),
    "x_column": Keyword(_COLUMN, 'The column of position. For a profile, "x,y" is the distance along a track.'),
    "y_column": Keyword(_COLUMN, "The column of the second position."),
    "x_unit": Keyword("str, optional", 'Such as "mm", if the file does not say. "deg" is longitude and latitude.'),
    "height_unit": Keyword("str, optional", "Likewise."),
    "spacing": Keyword(
        _LENGTH, "The step between heights, or a map's two. A bare length, here and below, is in the file's own unit."
    ),
    "first_index": Keyword('"x" or "y", optional', "The axis that changes from row to row of a matrix."),
    "bin_width": Keyword(_LENGTH, "For a point cloud: the median height is taken in bins this wide."),
    "max_gap": Keyword(_LENGTH, "The longest run of missing heights that is filled. By default it is ten steps."),
    "fill_height": Keyword(_LENGTH, "The height of every missing sample, such as 0 where the sea was left out."),
    "sea_level": Keyword(_LENGTH, "Whatever lies below this height is raised to it."),
    "decimal": Keyword('"." or ",", optional', "The decimal mark, if 1,234 could be read either way."),
    "sheet": Keyword("str, optional", "The sheet of a workbook."),
    "skip_lines": Keyword("int, optional", "Lines at the top that hold no data."),
    "depth": Keyword("bool, optional", "Whether the heights point down. By default their name decides."),
    "no_data": Keyword("float, optional", "A further value that marks a missing height."),
    "despike": Keyword(
        "bool, optional", "True takes far-off spikes as missing. By default they stay, with a warning that False omits."
    ),
    "at_y": Keyword(_LENGTH, "Where to cut a profile, if the file holds a map."),
}


def keywords_without(*names: str) -> dict[str, Keyword]:
    return {name: keyword for name, keyword in KEYWORDS.items() if name not in names}


@dataclass(frozen=True)
class Reading:
    column: str | int | None = None
    detrend: bool = True
    x_column: str | int | None = None
    y_column: str | int | None = None
    x_unit: str | None = None
    height_unit: str | None = None
    spacing: Any = None
    bin_width: float | str | None = None
    max_gap: float | str | None = None
    fill_height: float | str | None = None
    sea_level: float | str | None = None
    decimal: str | None = None
    sheet: str | None = None
    skip_lines: int | None = None
    depth: bool | None = None
    no_data: float | None = None
    despike: bool | None = None
    at_y: float | str | None = None
    first_index: str | None = None

    def __post_init__(self) -> None:
        lengths = [("bin_width", self.bin_width), ("max_gap", self.max_gap), *(("spacing", s) for s in self.steps)]
        for name, value in lengths:
            if value is not None:
                as_length(name, value)
        for name in ("fill_height", "sea_level"):
            if (value := getattr(self, name)) is not None and not np.isfinite(signed_length(name, value)):
                raise InputError(f"{name} must be a finite height, not {value!r}")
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
