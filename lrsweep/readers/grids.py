"""Finding the grid of a height map: in rows of x, y and z, in a matrix of text, or among arrays."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lrsweep.errors import InputError
from lrsweep.readers import metadata
from lrsweep.readers.columns import chosen, is_ordered, measurements, only_height, role, with_role, without
from lrsweep.readers.options import Reading
from lrsweep.readers.table import Column, Notes, Table, is_numbering
from lrsweep.readers.text.headings import unit_in
from lrsweep.readers.text.numbers import is_number, read_number, refuse_ambiguous_commas
from lrsweep.support.arrays import Reals

_LEAST_FILLED = 0.7  # of a grid's points, for rows to count as one
_MOST_CHANNELS = 8  # a table with more unnamed columns than this is a matrix
_OTHER_AXIS = {"x": "y", "y": "x", "longitude": "latitude", "latitude": "longitude"}
_IF_THEY_ARE_HEIGHTS = ". If they are all heights, set skip_lines to 0 beside spacing"
_PIXEL = r"(?:pixel|cell|grid|sample|point)[ _]?(?:size|spacing|pitch)|spacing|pitch|step"


class Grid(NamedTuple):
    """Either three columns of points, or a matrix [x, y] with its two axes, which may be unknown."""

    x: Column | None
    y: Column | None
    height: Column


def fills_a_grid(x: Reals, y: Reals) -> bool:
    known = np.isfinite(x + y)
    if not known.any() or any((np.diff(axis[known]) > 0).all() for axis in (x, y)):
        return False
    counts = [np.unique(axis[known]).size for axis in (x, y)]
    return min(counts) > 1 and _LEAST_FILLED * counts[0] * counts[1] <= known.sum()


def _named_axes(columns: Sequence[Column], reading: Reading) -> list[Column | None]:
    """Lengths outrank longitude and latitude."""
    options = (("x", "longitude", reading.x_column), ("y", "latitude", reading.y_column))
    return [
        chosen(columns, choice, f"{axis}_column")
        or next(iter(with_role(columns, axis) or with_role(columns, angle)), None)
        for axis, angle, choice in options
    ]


def _coordinates(columns: Sequence[Column], reading: Reading) -> list[Column]:
    """x and y, as they are chosen or named, or as the first two of a few columns that lie on a grid."""
    named = _named_axes(columns, reading)
    if named[0] and named[1]:
        return [named[0], named[1]]
    left, _ = measurements(columns, 3)
    is_cloud = reading.bin_width is not None and len(left) == 3
    if 3 <= len(left) <= _MOST_CHANNELS and (is_cloud or fills_a_grid(left[0].values, left[1].values)):
        return left[:2]
    return []


def _stated_steps(lines: Sequence[str], counts: Sequence[int]) -> list[tuple[float, str | None]] | None:
    """Find a map's steps from the size of a pixel, or from its width and height, which cover whole pixels."""
    own = [
        metadata.stated_length(lines, rf"d{axis}|{axis}[ _-]?(?:{_PIXEL})|(?:{_PIXEL})[ _-]?{axis}") for axis in "xy"
    ]
    if own[0] and own[1]:
        return [own[0], own[1]]
    if pixel := metadata.stated_length(lines, _PIXEL):
        return [pixel, pixel]
    sides = [metadata.stated_length(lines, name) for name in ("width|x[ _-]?length", "height|y[ _-]?length")]
    steps: list[tuple[float, str | None]] = [
        (side[0] / count, side[1]) for side, count in zip(sides, counts, strict=True) if side and side[1]
    ]
    return steps if len(steps) == 2 else None


def holds_a_map(table: Table) -> bool:
    columns = table.columns
    if any(array.ndim == 2 and min(array.shape) > _MOST_CHANNELS for array in table.arrays.values()):
        return True
    if all(_named_axes(_as_columns(table), Reading())) and any(array.ndim == 2 for array in table.arrays.values()):
        return True
    if len(columns) >= 3 and (axes := _coordinates(columns, Reading())):
        return fills_a_grid(axes[0].values, axes[1].values)
    is_matrix = len(columns) >= 3 and not table.arrays and not any(column.unit for column in columns)
    is_sized = _stated_steps(table.metadata, (1, 1)) and not is_ordered(columns[0])
    return is_matrix and bool(is_sized or (len(columns) > _MOST_CHANNELS and not with_role(columns, "x", "distance")))


def _as_columns(table: Table) -> list[Column]:
    return [Column(at, name, unit_in(name), array) for at, (name, array) in enumerate(table.arrays.items())]


def _oriented(matrix: Column, first_index: str, notes: Notes) -> Column:
    notes.warn(f"took the matrix's first index, or its rows, to follow {first_index}: set first_index to change that")
    return matrix if first_index == "x" else matrix._replace(values=matrix.values.T)


def _grid_of_arrays(table: Table, reading: Reading) -> Grid:
    arrays = _as_columns(table)
    x, y = _named_axes(arrays, reading)
    matrices = [array for array in without(arrays, x, y) if array.values.ndim == 2]
    if not matrices:
        raise InputError("it holds no matrix of heights, and no rows of x, y and z: read a profile with read_profile")
    height = chosen(matrices, reading.column, "column") or only_height(matrices)
    table.notes.append(f"took the array {height.label} for the height")
    if not x or not y:
        return Grid(None, None, _oriented(height, reading.first_index or table.rows_run_along, table.notes))
    if x.values.shape == y.values.shape == height.values.shape:
        return Grid(*(each._replace(values=each.values.ravel()) for each in (x, y, height)))
    shapes = {"x": (*x.values.shape, *y.values.shape), "y": (*y.values.shape, *x.values.shape)}
    fitting = [axis for axis, shape in shapes.items() if shape == height.values.shape]
    if not fitting:
        raise InputError(f"heights of shape {height.values.shape} do not fit x and y, of lengths {shapes['x']}")
    first = fitting[0] if len(fitting) == 1 else reading.first_index
    if not first and table.rows_run_along == "x" and height.name.startswith("height"):  # as a Surface3D holds it
        return Grid(x, y, _oriented(height, "x", table.notes))
    if not first and table.rows_run_along == "x" and not np.array_equal(height.values, height.values.T):
        raise InputError(
            "its matrix is square, so x and y could be either way round: set first_index to y if it was made with "
            "np.meshgrid's defaults, or to x if it is height[x, y]"
        )
    return Grid(x, y, height if first == "x" else height._replace(values=height.values.T))


def _steps_evenly(values: Reals) -> bool:
    steps = np.diff(values)
    return steps.size > 1 and bool(np.ptp(steps) < 0.02 * abs(steps.mean()))


def _has_positions_on_top(matrix: Reals) -> bool:
    """Tell whether the first row steps evenly, where the mean of the others does not."""
    return _steps_evenly(matrix[0, 1:]) and not _steps_evenly(np.nan_to_num(matrix[1:, 1:]).mean(axis=0))


def _without_borders(matrix: Reals, reading: Reading, notes: Notes) -> tuple[Reals, Reals | None, Reals | None]:
    """Give the heights, and any positions in the first row and column. A border that only counts is dropped."""
    # With a spacing, and no column of row numbers, a first row that counts is a heading such as pandas writes.
    may_have_a_heading = reading.steps and len(matrix) > 2 and not is_numbering(matrix[1:, 0])
    if may_have_a_heading and is_numbering(matrix[0]) and _has_positions_on_top(matrix):
        notes.warn("took the first row for the numbers of the columns")
        matrix = matrix[1:]
    top, side = _has_positions_on_top(matrix), _has_positions_on_top(matrix.T)
    across, down, inner = matrix[0, 1:], matrix[1:, 0], matrix[1:, 1:]
    if top and side and is_numbering(across) and is_numbering(down):
        notes.warn("took the first row and column for mere numbering")
        return inner, None, None
    if reading.skip_lines == 0 and reading.steps:  # the user vouches that all of it is heights
        return matrix, None, None
    if top and side and reading.steps:
        notes.warn("took the first row and column for the positions, in place of spacing" + _IF_THEY_ARE_HEIGHTS)
    elif top and side:
        notes.warn("took the first row and column for the positions")
    elif top or side:
        raise InputError(
            f"its first {'row' if top else 'column'} looks like positions, but its first {'column' if top else 'row'} "
            f"does not: give both, with a 0 or an empty cell in the corner, or neither{_IF_THEY_ARE_HEIGHTS}"
        )
    return (inner, across, down) if top else (matrix, None, None)


def _corner_units(corner: Column) -> tuple[str | None, str | None]:
    """Give the units of a pivot table's rows and headings. Its corner may name both, as in "y (mm) / x (um)"."""
    names = re.split(r"[\\/|]", corner.name)
    if len(names) != 2 or role(names[1]) not in _OTHER_AXIS:
        return corner.unit, corner.unit
    of_rows, of_headings = (unit_in(name.strip()) for name in names)
    return of_rows or of_headings, of_headings or of_rows


def _pivoted_grid(table: Table, reading: Reading) -> Grid | None:
    """Read a pivot table, whose corner names the axis in its first column, and whose other headings are positions."""
    corner, *others = table.columns
    across = [read_number(column.name, table.decimal) for column in others]
    if role(corner.name) not in _OTHER_AXIS or not all(map(is_number, across)):
        return None
    unit_of_rows, unit_of_headings = _corner_units(corner)
    corner = corner._replace(unit=unit_of_rows)
    other = Column(0, _OTHER_AXIS[role(corner.name)], unit_of_headings, np.array(across, dtype=float))
    has_fractions = any((column.values % 1 > 0).any() for column in table.columns)  # which show the decimal mark
    if not reading.decimal and not has_fractions:
        refuse_ambiguous_commas([column.name for column in others])
    if not reading.decimal and not is_ordered(other):
        raise InputError(
            "the positions in its first row are out of order, so a mark in them may part thousands: "
            "set decimal to ',' or '.'"
        )
    matrix = np.column_stack([column.values for column in others])
    table.notes.append(f"took column {corner.label} and the headings of the others for the positions")
    if role(corner.name) in ("x", "longitude"):
        return Grid(corner, other, Column(0, "", None, matrix))
    return Grid(other, corner, Column(0, "", None, matrix.T))


def _grid_of_text(table: Table, reading: Reading) -> Grid:
    if len(table.columns) < 3 or with_role(table.columns[1:], "height", "depth", "distance"):
        raise InputError("it holds neither rows of x, y and z nor a matrix: read a profile with read_profile")
    if broken := table.short_row or table.pause:
        raise InputError(f"{broken} does not continue the matrix: keep one a file, with each row on one line")
    if skipped := sorted(
        set(range(table.columns[0].position, table.columns[-1].position)) - {each.position for each in table.columns}
    ):
        raise InputError(f"column {skipped[0]} of the matrix holds no numbers: write NaN where a height is missing")
    if table.empty_row:
        raise InputError(
            f"the row before {table.empty_row} is empty: write NaN if it is a lost scan line, or remove it"
        )
    if pivoted := _pivoted_grid(table, reading):
        return pivoted
    matrix, across, down = np.column_stack([column.values for column in table.columns]), None, None
    counts = metadata.stated_counts(table.metadata)
    if tuple(counts) != matrix.shape:
        matrix, across, down = _without_borders(matrix, reading, table.notes)
    for stated, found, what in zip(counts, matrix.shape, ("rows", "columns"), strict=True):
        if stated not in (None, found):
            raise InputError(f"it declares {stated} {what} but holds {found}: check that the file is whole")
    first = reading.first_index or table.rows_run_along
    height = _oriented(Column(0, "", None, matrix), first, table.notes)
    if across is not None and down is not None:
        x, y = (Column(0, "", None, axis) for axis in ((down, across) if first == "x" else (across, down)))
        return Grid(x, y, height)
    if reading.spacing is None and (steps := _stated_steps(table.metadata, height.values.shape)):
        table.notes.append("took the steps from the sizes above the matrix")
        x, y = (
            Column(0, "", unit or None, step * np.arange(n))
            for (step, unit), n in zip(steps, height.values.shape, strict=True)
        )
        return Grid(x, y, height)
    return Grid(None, None, height)


def find_grid(table: Table, reading: Reading) -> Grid:
    has_named_matrix = any(array.ndim == 2 for array in table.arrays.values()) and len(table.arrays) > 1
    axes = [] if has_named_matrix else _coordinates(table.columns, reading)
    if not axes or len(table.columns) < 3:
        return _grid_of_arrays(table, reading) if table.arrays else _grid_of_text(table, reading)
    height = chosen(table.columns, reading.column, "column")
    left, invalid = measurements(without(table.columns, *axes, height), height is None)
    if not height and not left:
        raise InputError("it has x and y, but no heights: read a profile with read_profile")
    height = height or only_height(left)
    table.notes.append(
        f"took columns {axes[0].label} and {axes[1].label} for x and y, and {height.label} for the height"
    )
    return Grid(axes[0], axes[1], height._replace(values=np.where(invalid, np.nan, height.values)))
