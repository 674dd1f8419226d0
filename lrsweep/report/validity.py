"""Maps of where each approximate model, and the series after a term or two, gives the backscatter."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from lrsweep.report.backscatter import best_level, stored_models
from lrsweep.report.canvas import OwnAxes
from lrsweep.report.findings import Finding
from lrsweep.report.layout import angle_map_axes
from lrsweep.report.scales import Scale
from lrsweep.report.sheet import Captions, Layer, draw_sheet
from lrsweep.report.style import GREY
from lrsweep.sweep.doubts import co_polarised

_GOOD_DB, _RANGE_DB = 1, 6
_TERMS: dict[int, dict[str, Any]] = {
    1: {"label": "series, one term", "color": GREY, "marker": "s"},
    2: {"label": "series, two terms", "color": "black", "marker": "o"},
}


def misses(sweep: xr.Dataset) -> Iterator[tuple[dict[str, Any], xr.DataArray, xr.DataArray, xr.DataArray]]:
    """Yield each approximation's style, its σ⁰ less the full solution's, and the ends of that error's interval.

    Where the full solution is under its floor, a model's error has no known interval.
    """
    is_above_floor = ~co_polarised(sweep["backscatter_below_floor"].compute())
    level = [co_polarised(each.compute()) for each in best_level(sweep)]
    for name, style in stored_models(sweep, "backscatter_db").items():
        if (own := co_polarised(sweep[name].compute())).notnull().any():
            yield style, own - level[0], (own - level[2]).where(is_above_floor), (own - level[1]).where(is_above_floor)
    for term, style in _TERMS.items():
        if "series_backscatter_db" in sweep and term in sweep["term"]:
            parts = (
                sweep[f"series_backscatter_{name}_db"].sel(term=term, drop=True) for name in ("miss", "miss_error")
            )
            miss, error = (co_polarised(each.compute()) for each in parts)
            yield style, miss, miss - error, miss + error


def _verdicts(low: xr.DataArray, high: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    """Whether the error is surely within the bound, and whether it is surely beyond."""
    return (low >= -_GOOD_DB) & (high <= _GOOD_DB), (low > _GOOD_DB) | (high < -_GOOD_DB)


def _text(value: float) -> str:
    return f"{value:+z.1f}" if abs(value) < 9.95 else f"{value:+.0f}" if abs(value) < 99 else "≪" if value < 0 else "≫"


def validity_map(sweep: xr.Dataset, own: OwnAxes = None) -> Figure:
    ticks = (-_RANGE_DB, -3, -_GOOD_DB, 0, _GOOD_DB, 3, _RANGE_DB)
    scale = Scale("error of σ⁰ (dB)", Normalize(-_RANGE_DB, _RANGE_DB), colormaps["RdBu_r"], _text, ticks, "both")
    layers = []
    for style, miss, low, high in misses(sweep):
        holds, fails = _verdicts(low, high)
        shown, undecided = miss.clip(-999, 999), ~holds & ~fails & miss.notnull()
        look = {**style, "markersize": 3, "linewidth": 1.1}
        layers.append(Layer(shown, scale, style["label"], abs(shown) / _GOOD_DB, (low, high), look, undecided))
    captions = Captions(
        "Error of each approximation against the full solution",
        "Hatching marks a cell whose 95% interval cannot decide on which side of 1 dB it lies.",
        "The dotted lines are at 1 dB, and bars are 95% intervals. Errors beyond the scale are left out.",
        "The error passes 1 dB at the thick line.",
    )
    return draw_sheet(sweep, angle_map_axes(sweep), layers, captions, own, co_polarised(sweep["cell_flags"]))


def validity_finding(sweep: xr.Dataset) -> Finding:
    table = [["approximation", "within 1 dB", "undecided", "beyond"]]
    for style, miss, low, high in misses(sweep):
        holds, fails = (int(np.count_nonzero(each)) for each in _verdicts(low, high))
        table.append([style["label"], str(holds), str(int(miss.count()) - holds - fails), str(fails)])
    summary = "For each, the number of cells and angles at which its co-polarised backscatter is the full solution's."
    return Finding("Where the approximations hold", summary, table=table)
