"""read_profile."""

import logging
import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from lrsweep.errors import InputError, positive
from lrsweep.readers import cleaning
from lrsweep.readers.columns import pick_columns, scales
from lrsweep.readers.formats import read_table
from lrsweep.surfaces.surface import Surface

UNITLESS_NOTE = "the file names no units, so its numbers are used as they are"
log = logging.getLogger(__name__)


def read_profile(
    path: str | os.PathLike[str],
    column: str | int | None = None,
    detrend: bool = True,
    *,
    x_column: str | int | None = None,
    x_unit: str | None = None,
    height_unit: str | None = None,
    spacing: float | None = None,
    bin_width: float | None = None,
    max_gap: float | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Surface:
    """A measured profile, in metres if the file or the options name its units.

    The surface's `notes` say what was dropped, filled or changed, and a loss is also logged. An ambiguous
    file raises InputError, which names the option that settles it. Columns are picked by name or by position
    from 0. `spacing`, `bin_width` and `max_gap` are in the file's own unit of position.
    """
    for name, value in (("spacing", spacing), ("bin_width", bin_width), ("max_gap", max_gap)):
        if value is not None:
            positive(name, value)
    try:
        table = read_table(Path(path), decimal, sheet)
        positions, heights = pick_columns(table, column, x_column, needs_x=spacing is None)
        metres, notes = scales(table, positions, heights, x_unit, height_unit), table.notes
        height = cleaning.blank_no_data_values(heights.values, notes)
        x = (
            cleaning.undo_rounding(positions.values, notes)
            if positions
            else np.arange(height.size) * float(spacing or 1)
        )
        if unplaced := np.count_nonzero(~np.isfinite(x)):
            notes.append(f"dropped {unplaced} rows without a position")
            x, height = x[np.isfinite(x)], height[np.isfinite(x)]
        if x.size < 2:
            raise InputError("fewer than two samples have a position")
        x, height = (
            cleaning.bin_medians(x, height, bin_width, notes) if bin_width else cleaning.put_in_order(x, height, notes)
        )
        x, height = cleaning.close_gaps(x, height, max_gap, notes)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    for note in notes:
        log.warning("%s: %s", path, note)
    if metres:
        x, height = x * metres[0], height * metres[1]
    notes.append("converted to metres" if metres else UNITLESS_NOTE)
    if detrend:
        height = cleaning.remove_trend(x, height, notes)
    return replace(Surface.from_samples(x, height), notes=tuple(notes))
