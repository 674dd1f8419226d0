"""The rms height at which the series starts to diverge: on the figures, and in words."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from lrsweep.report.scales import Axis
from lrsweep.report.style import describe, shown_length
from lrsweep.support.arrays import Reals
from lrsweep.sweep.critical import WIDEST_STEP

HEIGHT = "rms_height"
NAMES = tuple(f"critical_rms_height{end}" for end in ("", "_low", "_high"))
_CAPTION = "The orange line is the median rms height at which the series' ρ reaches 1, with its 95% interval."
_OF_AN_OPEN_INTERVAL = " An interval that leaves the swept heights is open, for want of surfaces or heights."
_COLOUR = "#E8590C"
_MOST_SENTENCES = 4
_BEYOND = {"above": "above the greatest", "below": "below the least"}


def _medians_in_view(sweep: xr.Dataset) -> xr.DataArray:
    """Give the critical heights that lie among the dataset's heights, which a selection may have cut down."""
    median, heights = sweep[NAMES[0]].compute(), sweep[HEIGHT].values
    return median.where((heights[0] <= median) & (median <= heights[-1]) & (heights.size > 1))


def can_be_drawn(sweep: xr.Dataset, shown: Sequence[str]) -> bool:
    return NAMES[0] in sweep and HEIGHT in shown and bool(_medians_in_view(sweep).notnull().any())


def caption(sweep: xr.Dataset) -> str:
    low, high = (sweep[name].compute() for name in NAMES[1:])
    is_open = _medians_in_view(sweep).notnull() & ((low <= 0) | np.isinf(high))
    return _CAPTION + (_OF_AN_OPEN_INTERVAL if is_open.any() else "")


def tells_all(sweep: xr.Dataset) -> bool:
    """Tell whether the line parts all that diverges from the rest. It cannot if even the lowest surfaces diverge."""
    return not (sweep["critical_rms_height_place"] == "below").any()


def positions(sweep: xr.Dataset) -> list[xr.DataArray]:
    """Give the median and the ends of its interval as places on the drawn axis. An end may be at the axis's edge."""
    axis, is_drawn = Axis.of(sweep, HEIGHT), _medians_in_view(sweep).notnull()
    as_shown = [sweep[name].where(is_drawn) * axis.values[-1] / sweep[HEIGHT].values[-1] for name in NAMES]
    with np.errstate(divide="ignore"):
        along: list[Any] = [np.log10(each) if axis.is_logarithmic else each for each in as_shown]
    return [each.clip(*axis.edges[[0, -1]]) for each in along]


def _is_poorly_placed(sweep: xr.Dataset) -> bool:
    heights, medians = sweep[HEIGHT].values, _medians_in_view(sweep).values
    medians = medians[np.isfinite(medians)]
    steps = np.diff(heights)[np.searchsorted(heights, medians).clip(min=1) - 1]
    return bool((steps > WIDEST_STEP * medians).any())


def _at(values: xr.DataArray, place: Mapping[str, Any], size: int) -> Reals:
    """Give the values along the other axis of a panel, on which they may not depend."""
    return np.broadcast_to(values.sel({dim: at for dim, at in place.items() if dim in values.dims}).squeeze(), size)


def crossed_columns(sweep: xr.Dataset, shown: Sequence[str], place: Mapping[str, Any]) -> np.ndarray:
    """Tell which columns of a map have an interval drawn along their middle."""
    count = sweep.sizes[shown[1]]
    if shown[0] != HEIGHT:
        return np.zeros(count, dtype=bool)
    return np.isfinite(_at(_medians_in_view(sweep), place, count))


def draw_on_a_map(axes: Axes, sweep: xr.Dataset, shown: Sequence[str], place: Mapping[str, Any]) -> None:
    (other,) = set(shown) - {HEIGHT}
    axis = Axis.of(sweep, other)
    median, low, high = (_at(each, place, axis.positions.size) for each in positions(sweep))
    if other not in sweep[NAMES[0]].dims:  # then the line is level, and one bar serves
        along, median, low, high = axis.edges[[0, 1, -1]], *(np.full(3, each[0]) for each in (median, low, high))
        low[::2] = high[::2] = np.nan
    else:
        along = axis.positions
    is_upright = shown[0] == HEIGHT
    look: dict[str, Any] = {"color": _COLOUR, "path_effects": [withStroke(linewidth=2.6, foreground="white")]}
    axes.plot(*((along, median) if is_upright else (median, along)), marker="o", markersize=2.5, linewidth=1.3, **look)
    (axes.vlines if is_upright else axes.hlines)(along, low, high, linewidth=1, **look)


def draw_on_a_plot(axes: Axes, sweep: xr.Dataset, place: Mapping[str, Any]) -> None:
    median, low, high = (_at(each, place, 1).item() for each in positions(sweep))
    if np.isfinite(median):
        along_the_foot = axes.get_xaxis_transform()
        axes.plot([low, high], [0.04, 0.04], color=_COLOUR, linewidth=1, transform=along_the_foot)
        axes.axvline(median, color=_COLOUR, linewidth=1.3)
        axes.set_xlim(*Axis.of(sweep, HEIGHT).edges[[0, -1]])


def _height_words(sweep: xr.Dataset, column: xr.Dataset) -> str:
    median, low, high = (column[name].item() for name in NAMES)
    least, most = (shown_length(sweep, float(f"{each:.2g}")) if 0 < each < np.inf else "" for each in (low, high))
    interval = f"{least} to {most}" if least and most else f"over {least}" if least else f"under {most}"
    interval = f"{interval} at 95%" if least or most else "too few surfaces, or too few heights, for an interval"
    return f"{shown_length(sweep, float(f'{median:.2g}'))} ({interval})"


def _statement(sweep: xr.Dataset, index: Mapping[str, int]) -> str:
    column = sweep[list(NAMES)].isel(index)
    place = ", ".join(describe(sweep, dim, column[dim].item()) for dim in index if sweep.sizes[dim] > 1)
    is_flagged = (sweep["flagged_fraction"].isel(index) > 0).any()
    return _height_words(sweep, column) + (f" for {place}" if place else "") + (" △" if is_flagged else "")


def boundary_answers(sweep: xr.Dataset) -> Iterator[str]:
    """State the critical heights, or their least and greatest, and say where the grid does not bracket them."""
    if NAMES[0] not in sweep:
        return
    median, place = sweep[NAMES[0]].compute(), sweep["critical_rms_height_place"].values
    indices = sorted(np.argwhere(median.notnull().values).tolist(), key=lambda at: median.values[*at])
    shown = indices if len(indices) <= _MOST_SENTENCES else [indices[0], indices[-1]]
    found = [_statement(sweep, dict(zip(map(str, median.dims), at, strict=True))) for at in shown]
    opening = "Half of the surfaces diverge beyond a critical rms height"
    if len(shown) < len(indices):
        yield f"{opening}, which runs from {found[0]}, to {found[1]}. The file summary.csv has each."
    elif found:
        yield f"{opening} of {'; and of '.join(found)}."
    if _is_poorly_placed(sweep):
        yield "The heights are too far apart to place it well, so go by its interval, or add heights near it."
    for side, words in _BEYOND.items():
        if count := int((place == side).sum()):
            where = f" in {count} of the {place.size} set-ups" if place.size > 1 else ""
            yield f"The grid does not bracket the critical rms height{where}, as that lies {words} that was swept."
    if unknown := int((place == "unknown").sum()):
        yield f"In {unknown} of the {place.size} set-ups, too few surfaces or heights are solved to place it."
