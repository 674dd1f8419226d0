"""The methods compared, term by term."""

from collections.abc import Mapping
from itertools import product

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lrsweep.report.layout import ensemble_note, label_dims
from lrsweep.report.style import describe_place, method_styles, panel_grid, warn_on
from lrsweep.study.variables import REGIMES
from lrsweep.support.arrays import Reals
from lrsweep.sweep.statistics import sample_quantiles

_MOST_NUMBERS = 3_000_000  # read for each boundary
_HIGHEST_ERROR = 1e4


def draw_histories(axes: Axes, curves: Mapping[str, Reals], label: str = "relative error") -> None:
    for name, style in method_styles(curves).items():
        history = np.minimum(curves[name], 1e30)
        axes.plot(np.arange(1, history.size + 1), history, markevery=max(1, history.size // 15), **style)
    axes.set(yscale="log", xlabel="terms used", ylabel=label)
    axes.minorticks_off()  # they take longer to draw than all the rest
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, nbins=6))
    axes.grid(alpha=0.25)
    values = np.concatenate(list(curves.values()))
    if (values > _HIGHEST_ERROR).any():
        axes.set_ylim(min(np.nanmin(values), 1) / 3, _HIGHEST_ERROR)


def _draw_quartiles(axes: Axes, quartiles: Mapping[str, Reals]) -> None:
    """Bars at a few terms, different for each method so that they do not hide one another."""
    for number, (name, style) in enumerate(method_styles(quartiles).items()):
        low, high = np.minimum(quartiles[name], 1e30)
        step = len(quartiles) * max(1, low.size // 30)
        terms = np.arange(low.size - number * step // len(quartiles), 0, -step)[::-1]
        axes.vlines(terms, low[terms - 1], high[terms - 1], color=style["color"], alpha=0.45, linewidth=1.6)


def _sample(cases: xr.Dataset) -> xr.Dataset:
    """The finished cases, or a seeded sample of them if they are many, along one dimension."""
    done = np.argwhere((cases["status"] == "done").values)
    most = max(1, _MOST_NUMBERS * cases["status"].size // cases["error"].size)
    if len(done) > most:
        done = done[np.sort(np.random.default_rng(0).choice(len(done), most, replace=False))]
    picks = {dim: xr.DataArray(index, dims="case") for dim, index in zip(cases["status"].dims, done.T, strict=True)}
    return (
        cases[[name for name in ("error", "regime", "flagged") if name in cases]]
        .isel(picks)
        .transpose("case", ...)
        .compute()
        if len(done)
        else xr.Dataset()
    )


def _in_regime(sample: xr.Dataset, regime: str) -> np.ndarray:
    return sample["regime"].values == regime if "regime" in sample else np.ones(sample["flagged"].shape, dtype=bool)


def methods_figure(sweep: xr.Dataset) -> Figure:
    names, methods = label_dims(sweep), sweep["method"].values.tolist()
    places = [dict(zip(names, values, strict=True)) for values in product(*(sweep[dim].values for dim in names))]
    note = (
        "Medians over the n results of each panel, with bars between the quartiles. The dotted "
        "line is the tolerance; a curve that levels out far below it has met the floor of what can be resolved. "
    ) + ensemble_note(sweep)
    regimes = REGIMES if "regime" in sweep else ("all results",)
    figure, grid = panel_grid(len(places), len(regimes), "Methods compared at equal terms used", note, size=(4.0, 3.0))
    handles = []
    for row, place in zip(grid, places, strict=True):
        sample = _sample(sweep.sel(place))
        for axes, regime in zip(row, regimes, strict=True):
            chosen = _in_regime(sample, regime) if sample else None
            errors = sample["error"].values[chosen] if sample else np.empty(0)
            axes.set_title(
                f"{describe_place(sweep, place)}: {regime.replace('_', '-')}, n = {len(errors)}", fontsize=10
            )
            if len(errors) == 0:
                axes.set(xticks=[], yticks=[])
                axes.text(0.5, 0.5, "no such case", ha="center", transform=axes.transAxes)
                continue
            levels = np.moveaxis(sample_quantiles(np.moveaxis(errors, 0, -1), [0.25, 0.5, 0.75]), -1, 1)
            _draw_quartiles(axes, dict(zip(methods, levels[:, ::2], strict=True)))
            draw_histories(axes, dict(zip(methods, levels[:, 1], strict=True)))
            if flagged := sample["flagged"].values[chosen].sum():
                warn_on(axes, f"{flagged} of {len(errors)} flagged")
            handles = axes.get_legend_handles_labels()[0]
            axes.axhline(sweep.attrs["tolerance"], color="grey", linestyle=":")
    if handles:
        figure.legend(handles=handles, loc="outside right center", frameon=False, fontsize=9)
    return figure
