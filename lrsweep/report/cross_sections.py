"""The ensemble's cross-sections, beside perturbation theory and Kirchhoff."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lrsweep.flags import flag_names
from lrsweep.intervals import variance_interval
from lrsweep.report.layout import cell_dims, ensemble_note, panels
from lrsweep.report.style import BLUE, GREEN, GREY, VERMILION, describe_place, first_panels, panel_grid, warn_on

_CURVES: dict[str, dict[str, Any]] = {
    "coherent_bistatic": {"label": "coherent", "color": GREY, "linewidth": 0.8},
    "incoherent_bistatic": {"label": "incoherent", "color": BLUE, "linewidth": 1.1},
    "perturbation_bistatic": {"label": "first-order perturbation", "color": VERMILION, "linestyle": "--"},
    "kirchhoff_bistatic": {"label": "Kirchhoff", "color": GREEN, "linestyle": ":"},
}
_MOST_BARS = 12
_DECADES = 5


def _draw_curves(axes: Axes, cell: xr.Dataset) -> None:
    angles, mean = cell["scattering_angle"].values, cell["incoherent_bistatic"].values.ravel()
    for name, style in _CURVES.items():
        curve = cell[name].values.ravel()
        if name == "coherent_bistatic" and cell["realizations_done"].item() == 1:
            style = {**style, "label": "the one realization"}
        if (curve > 0).any():
            axes.plot(angles, np.where(curve > 0, curve, np.nan), marker="o" if angles.size < 10 else None, **style)
    low, high = variance_interval(mean, cell["incoherent_bistatic_error"].values.ravel())
    step = -(-angles.size // _MOST_BARS)
    barred = slice(step // 2, None, step)
    axes.vlines(angles[barred], low[barred], high[barred], color=BLUE, alpha=0.5, linewidth=1.5)
    top = np.nan_to_num([mean, cell["coherent_bistatic"].values.ravel()]).max() or 1
    bottom = 10.0**-_DECADES * (np.nan_to_num(mean).max() or top)
    axes.set(ylim=(bottom, 30 * top), xlabel="scattering angle (°)", ylabel="per radian")
    axes.set_yscale("log")


def _flag_warning(cell: xr.Dataset) -> str:
    flags, energy = cell["flags"].values.ravel(), cell["energy_ratio"].values.ravel()
    if not flags.any():
        return ""
    words = f"{np.count_nonzero(flags)} of {cell['realizations_done'].item()} flagged: "
    words += flag_names(int(np.bitwise_or.reduce(flags)))
    if np.isfinite(energy).any():
        words += f"; energy ratio {np.nanmin(energy):.2f} to {np.nanmax(energy):.2f}"
    return words


def cross_section_figure(sweep: xr.Dataset) -> Figure:
    layout = panels(sweep, (), 12, extra=["grazing_angle"])
    note = f"Bars are 95% intervals, and any theory is for the incoherent part. {layout.note} {ensemble_note(sweep)}"
    figure, grid = panel_grid(layout.rows, layout.columns, "Mean bistatic cross-section", note, size=(4.4, 3.3))
    legend: Mapping[str, Any] = {}
    for axes, place in zip(first_panels(grid, len(layout.places)), layout.places, strict=True):
        cell = sweep.sel(place)
        _draw_curves(axes, cell)
        warn_on(axes, _flag_warning(cell))
        axes.set_title(describe_place(place), fontsize=9)
        legend = {**legend, **{line.get_label(): line for line in axes.lines}}
    if legend:
        figure.legend(legend.values(), legend, loc="outside right center", frameon=False, fontsize=9)
    return figure


def cross_section_table(sweep: xr.Dataset) -> pd.DataFrame:
    """One row for each cell, grazing angle and scattering angle."""
    names = ["realizations_done", "flagged_fraction", *_CURVES, "incoherent_bistatic_error"]
    table = sweep[names].to_dataframe([*cell_dims(sweep), "grazing_angle", "scattering_angle"])[names]
    low, high = variance_interval(
        table["incoherent_bistatic"].to_numpy(), table["incoherent_bistatic_error"].to_numpy()
    )
    return table.assign(incoherent_bistatic_low=low, incoherent_bistatic_high=high).reset_index()
