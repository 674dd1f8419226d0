"""From a table to a height map."""

import numpy as np

from lrsweep.arrays import Reals
from lrsweep.errors import InputError
from lrsweep.readers.cleaning import medians_by_bin, undo_rounding
from lrsweep.readers.grids import fills_a_grid, find_grid
from lrsweep.readers.outliers import blank_outliers
from lrsweep.readers.scales import Scales, find_scales, size_of, upward_sign
from lrsweep.readers.table import Reading, Table, counted

_MOST_MISSING = 0.3
_MOST_BINS = 25_000_000


def _gridded(x: Reals, y: Reals, height: Reals, width: float | None, notes: list[str]) -> tuple[Reals, Reals, Reals]:
    """From points, which lie on a grid or are put into square bins."""
    is_placed = np.isfinite(x + y)
    if lost := np.count_nonzero(~is_placed & np.isfinite(height)):
        notes.append(f"dropped {counted(lost, 'row')} without a position")
    x, y, height = x[is_placed], y[is_placed], height[is_placed]
    advice = "set bin_width to take the median height in square bins"
    if width and x.size:
        if (np.ptp(x) / width + 1) * (np.ptp(y) / width + 1) > _MOST_BINS:
            raise InputError(f"bins of width {width:g} would be too many: raise bin_width")
        i, j = (((axis - axis.min()) // width).astype(int) for axis in (x, y))
        lines = [axis.min() + width * (np.arange(index.max() + 1) + 0.5) for axis, index in ((x, i), (y, j))]
        notes.append(f"took the median of {x.size} points in bins of width {width:g}")
    elif fills_a_grid(x, y):
        (along, i), (across, j) = (np.unique(axis, return_inverse=True) for axis in (x, y))
        lines = [along, across]
    else:
        raise InputError(f"its points lie on no grid: {advice}")
    cells, matrix = i * lines[1].size + j, np.full((lines[0].size, lines[1].size), np.nan)
    if not width and np.bincount(cells).max() > 1:
        raise InputError(f"some of its points are given twice: {advice}")
    occupied, values = medians_by_bin(cells, height) if width else (cells, height)
    matrix.flat[occupied] = values
    return lines[0], lines[1], matrix


def _in_order(axis: Reals, name: str, notes: list[str]) -> tuple[Reals, np.ndarray]:
    axis = undo_rounding(axis, notes)
    order = np.argsort(axis, kind="stable")
    if (np.diff(order) < 0).any():
        notes.append(f"put {name} in increasing order")
    return axis[order], order


def _winding(matrix: Reals) -> Reals:
    """Every second row reversed, so that neighbours in the flat array are neighbours on the map."""
    wound = matrix.copy()
    wound[1::2] = matrix[1::2, ::-1]
    return wound


def _filled(x: Reals, y: Reals, height: Reals, notes: list[str]) -> Reals:
    """From the known points at the rim of each hole: linearly, or beyond them from the nearest."""
    from scipy.interpolate import griddata
    from scipy.ndimage import binary_dilation
    from scipy.spatial import QhullError

    if not (is_missing := np.isnan(height)).any():
        return height
    if is_missing.mean() > _MOST_MISSING:
        raise InputError(f"{is_missing.mean():.0%} of its heights are missing: crop the map, or fill it yourself")
    rim, holes = np.nonzero(binary_dilation(is_missing) & ~is_missing), np.nonzero(is_missing)
    known, wanted = (np.column_stack([x[i] - x[0], y[j] - y[0]]) / np.ptp(x) for i, j in (rim, holes))
    nearest = griddata(known, height[rim], wanted, "nearest")
    try:
        linear = griddata(known, height[rim], wanted)
    except QhullError:  # the rim is a straight line
        linear = nearest
    height = height.copy()
    height[holes] = np.where(np.isnan(linear), nearest, linear)
    notes.append(f"filled {counted(nearest.size, 'missing sample')} by interpolation")
    return height


def remove_plane(x: Reals, y: Reals, height: Reals, notes: list[str]) -> Reals:
    along, across = x - x.mean(), y - y.mean()
    tilts = along @ height.mean(axis=1) / (along @ along), across @ height.mean(axis=0) / (across @ across)
    notes.append(f"removed an offset of {height.mean():.6g} and tilts of {tilts[0]:.3g} and {tilts[1]:.3g}")
    return height - height.mean() - tilts[0] * along[:, None] - tilts[1] * across


def map_samples(table: Table, reading: Reading) -> tuple[Reals, Reals, Reals, Scales]:
    """x, y and height[x, y], in order and without holes, in metres if their units are known."""
    grid, notes = find_grid(table, reading), table.notes
    if not grid.x and not reading.steps:
        raise InputError("it has heights but no positions: set spacing to the distance between samples, or to two")
    scales, height = find_scales(table, grid.x, grid.height, reading), grid.height.values
    if grid.x and grid.y:
        has_own_unit = grid.y.unit and not reading.x_unit
        x, y = (
            grid.x.values,
            grid.y.values * (size_of(grid.y.unit or "", "x_unit", False) / scales.x if has_own_unit else 1),
        )
    else:
        steps = [scales.in_file_units("spacing", step) or 1 for step in reading.steps]
        x, y = steps[0] * np.arange(height.shape[0], dtype=float), steps[-1] * np.arange(height.shape[1], dtype=float)
    if height.ndim == 1:
        x, y, height = _gridded(x, y, height, scales.in_file_units("bin_width", reading.bin_width), notes)
    if min(height.shape) < 2:
        raise InputError("it has only one line of heights: read it with read_profile")
    (x, along), (y, across) = _in_order(x, "x", notes), _in_order(y, "y", notes)
    flat = blank_outliers(_winding(height[np.ix_(along, across)]).ravel(), table, reading)
    sign = upward_sign(table, grid.x, grid.height, flat, reading)
    height = _filled(x, y, _winding(flat.reshape(height.shape)), notes)
    return x * scales.x, y * scales.x, height * (sign * scales.height), scales
