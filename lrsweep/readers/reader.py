"""read_profile and read_surface."""

from __future__ import annotations  # so that help() shows the types by name

import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from lrsweep.arrays import Reals
from lrsweep.errors import InputError
from lrsweep.readers.cleaning import remove_trend
from lrsweep.readers.files import naming, read_table
from lrsweep.readers.grids import holds_a_map
from lrsweep.readers.height_map import map_samples, remove_plane
from lrsweep.readers.outliers import thinned
from lrsweep.readers.profile import profile_samples
from lrsweep.readers.table import Reading, Table
from lrsweep.surfaces.surface import ABSURD_SLOPE, Surface, sampled_band
from lrsweep.surfaces.surface3d import Surface3D

# Notes that begin so say how a file was understood. Any other says that something was lost or changed, and is logged.
_ROUTINE = (
    "took column",
    "took the spacing",
    "took positions",
    "took the array",
    "the file names",
    "removed an",
    "read ",
)
log = logging.getLogger(__name__)


def _final_notes(path: Path, table: Table, x: Reals, height: Reals) -> tuple[str, ...]:
    starts = thinned(np.arange(x.size - 1, dtype=np.int32))
    slopes = (height[starts + 1] - height[starts]).T / (x[starts + 1] - x[starts])
    if (slope := np.linalg.norm(slopes) / np.sqrt(slopes.size)) > ABSURD_SLOPE:
        table.notes.append(f"its rms slope of {slope:.3g} is absurd: if its units differ, set x_unit and height_unit")
    for note in table.notes:
        if not note.startswith(_ROUTINE):
            log.warning("%s: %s", path, note)
    return tuple(table.notes)


def _profile(path: Path, table: Table, reading: Reading) -> Surface:
    if reading.at_y is None:
        x, height, scales = profile_samples(table, reading)
    else:
        x, y, heights, scales = map_samples(table, reading)
        where = scales.x * (scales.in_file_units("at_y", reading.at_y) or 0)
        height = Surface3D.from_samples(x, y, heights).profile(y=where).height
        table.notes.append(f"cut the map at y = {where:g}")
    if reading.detrend:
        height = remove_trend(x, height, table.notes)
    notes = _final_notes(path, table, x, height)
    return replace(Surface.from_samples(x, height), notes=notes, unit=scales.unit, band=sampled_band(x))


def _map(path: Path, table: Table, reading: Reading) -> Surface3D:
    x, y, height, scales = map_samples(table, reading)
    if reading.detrend:
        height = remove_plane(x, y, height, table.notes)
    notes = _final_notes(path, table, x, height)
    return replace(Surface3D.from_samples(x, y, height), notes=notes, unit=scales.unit, band=sampled_band(x, y))


def _is_map(table: Table, reading: Reading) -> bool:
    """A column that is picked from a matrix is a profile."""
    picks_line = reading.column is not None and reading.spacing is not None
    return reading.at_y is None and not picks_line and (len(reading.steps) == 2 or holds_a_map(table))


def read_file(path: Path, reading: Reading) -> Surface | Surface3D:
    """A profile or a height map, whichever the file holds."""
    with naming(path):
        table, reading = read_table(path, reading)
        is_map = reading.y_column is not None or reading.first_index is not None or _is_map(table, reading)
        return (_map if is_map and reading.at_y is None else _profile)(path, table, reading)


def read_profile(
    path: str | os.PathLike[str],
    column: str | int | None = None,
    detrend: bool = True,
    *,
    x_column: str | int | None = None,
    x_unit: str | None = None,
    height_unit: str | None = None,
    spacing: float | str | None = None,
    bin_width: float | str | None = None,
    max_gap: float | str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    skip_lines: int | None = None,
    depth: bool | None = None,
    no_data: float | None = None,
    despike: bool = True,
    at_y: float | str | None = None,
) -> Surface:
    """Read a measured profile. An ambiguous file raises InputError, which names the option that settles it.

    Parameters
    ----------
    path : str or Path
        A text table, a workbook, a NumPy or MATLAB file, or an instrument's own file.
    column, x_column : str or int, optional
        The columns of height and of position, by name or by position from 0.
    detrend : bool
        Whether offset and tilt are removed.
    x_unit, height_unit : str, optional
        Such as "mm", if the file does not say.
    spacing : float or str, optional
        The step, in a file of heights alone. A bare length, here and below, is in the file's unit of position.
    bin_width : float or str, optional
        For a point cloud: the median height is taken in bins this wide.
    max_gap : float or str, optional
        The longest gap that is filled. By default it is ten steps.
    decimal : "." or ",", optional
        The decimal mark, if 1,234 could be read either way.
    sheet : str, optional
        The sheet of a workbook.
    skip_lines : int, optional
        Lines at the top that hold no data.
    depth : bool, optional
        Whether the heights point down. By default their name decides.
    no_data : float, optional
        A further value that marks a missing height.
    despike : bool
        Whether far-off spikes are taken as missing.
    at_y : float or str, optional
        Where to cut a profile, if the file holds a map.

    Returns
    -------
    Surface
        In metres if the units are known. Its `notes` say which columns and units were taken, and what was dropped,
        filled or changed.

    Examples
    --------
    >>> x = np.arange(101)
    >>> np.savetxt("scan.csv", np.c_[x, np.sin(x / 5)], delimiter=",", header="x (mm),height (um)")
    >>> lrsweep.read_profile("scan.csv").length
    0.1
    """
    options = {name: value for name, value in locals().items() if name != "path"}
    with naming(path):
        table, reading = read_table(Path(path), Reading(**options))
        if column is None and _is_map(table, reading):
            raise InputError("it holds a height map: read it with read_surface, or set at_y to cut a profile from it")
        return _profile(Path(path), table, reading)


def read_surface(
    path: str | os.PathLike[str],
    detrend: bool = True,
    *,
    column: str | int | None = None,
    x_column: str | int | None = None,
    y_column: str | int | None = None,
    x_unit: str | None = None,
    height_unit: str | None = None,
    spacing: float | str | Sequence[float | str] | None = None,
    first_index: str | None = None,
    bin_width: float | str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    skip_lines: int | None = None,
    depth: bool | None = None,
    no_data: float | None = None,
    despike: bool = True,
) -> Surface3D:
    """Read a measured height map. An ambiguous file raises InputError, which names the option that settles it.

    Parameters
    ----------
    path : str or Path
        Rows of x, y and z, or a matrix, in any format that `read_profile` takes.
    detrend : bool
        Whether offset and tilt are removed.
    column, x_column, y_column : str or int, optional
        The columns of height and of the two positions, by name or by position from 0.
    x_unit, height_unit : str, optional
        Such as "mm", if the file does not say.
    spacing : float, str or a pair of them, optional
        The steps of a matrix, along x and y.
    first_index : "x" or "y", optional
        The axis that changes from row to row of a matrix.
    bin_width : float or str, optional
        For a point cloud: the median height is taken in squares this wide.
    decimal : "." or ",", optional
        The decimal mark, if 1,234 could be read either way.
    sheet : str, optional
        The sheet of a workbook.
    skip_lines : int, optional
        Lines at the top that hold no data.
    depth : bool, optional
        Whether the heights point down. By default their name decides.
    no_data : float, optional
        A further value that marks a missing height.
    despike : bool
        Whether far-off spikes are taken as missing.

    Returns
    -------
    Surface3D
        In metres if the units are known. Its `notes` say how the file was read.

    Examples
    --------
    >>> np.save("map.npy", np.outer(np.sin(np.arange(41) / 4), np.cos(np.arange(21) / 4)))
    >>> surface = lrsweep.read_surface("map.npy", spacing=0.5)
    >>> surface.length, surface.width
    (20.0, 10.0)
    """
    options = {name: value for name, value in locals().items() if name != "path"}
    with naming(path):
        return _map(Path(path), *read_table(Path(path), Reading(**options)))
