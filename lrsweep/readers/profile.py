"""From a table to a profile."""

import numpy as np

from lrsweep.arrays import Reals
from lrsweep.errors import InputError
from lrsweep.readers import cleaning
from lrsweep.readers.columns import pick_columns
from lrsweep.readers.outliers import blank_outliers
from lrsweep.readers.scales import Scales, find_scales, upward_sign
from lrsweep.readers.table import Column, Reading, Table, counted


def _spaced_samples(table: Table, heights: Column, step: float) -> tuple[Reals, Reals]:
    """With no positions to go by, an empty row is a missing sample, and any pause may start another series."""
    height, is_empty = heights.values, np.isnan(heights.values)
    if is_empty[1::2].all() and not is_empty[::2].all():
        table.notes.append("took every second line, which is empty, for double spacing")
        height, is_empty = height[::2], is_empty[::2]
    halves = np.flatnonzero(is_empty)
    parts_halves = halves.size and np.ptp(halves) == halves.size - 1 and halves[0] == height.size - 1 - halves[-1]
    if table.pause or (parts_halves and len(table.columns) == 1 and halves.size > 1):
        raise InputError(
            f"{table.pause or 'the gap in its middle'} may start another series: keep one a file, or remove it"
        )
    return step * np.arange(height.size), height


def _placed_samples(positions: Column, heights: Column, notes: list[str]) -> tuple[Reals, Reals]:
    x, height = positions.values, heights.values
    if np.isfinite(x).all():
        return cleaning.undo_rounding(x, notes), height
    is_row = np.isfinite(x) | np.isfinite(height)
    x, height = cleaning.undo_rounding(x[is_row], notes), height[is_row]
    if unplaced := np.count_nonzero(~np.isfinite(x)):
        notes.append(f"dropped {counted(unplaced, 'row')} without a position")
    return x[np.isfinite(x)], height[np.isfinite(x)]


def profile_samples(table: Table, reading: Reading) -> tuple[Reals, Reals, Scales]:
    """Positions in order and heights that point up, without gaps, in metres if their units are known."""
    notes, (positions, heights) = table.notes, pick_columns(table, reading)
    along = f"column {positions.label}" if positions else "the spacing"
    notes.append(f"took {along} for the position, and column {heights.label} for the height")
    scales = find_scales(table, positions, heights, reading)
    if positions:
        x, height = _placed_samples(positions, heights, notes)
    else:
        x, height = _spaced_samples(table, heights, scales.in_file_units("spacing", reading.steps[0]) or 1)
    if x.size < 2:
        raise InputError("fewer than two samples have a position")
    if width := scales.in_file_units("bin_width", reading.bin_width):
        order = np.argsort(x, kind="stable")
        x, height = cleaning.bin_medians(x[order], blank_outliers(height[order], table, reading), width, notes)
    else:
        x, height = cleaning.put_in_order(x, height, notes)
        height = blank_outliers(height, table, reading)
    sign = upward_sign(table, positions, heights, height, reading)
    x, height = cleaning.close_gaps(x, height, scales.in_file_units("max_gap", reading.max_gap), notes)
    return x * scales.x, height * (sign * scales.height), scales
