"""The ensemble's cross-sections, beside perturbation theory and Kirchhoff."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from lrsweep.report.layout import panels
from lrsweep.report.style import BLUE, GREEN, GREY, VERMILION, describe, panel_grid

_CURVES: dict[str, dict[str, Any]] = {
    "coherent_bistatic": {"label": "coherent", "color": GREY, "linewidth": 0.8},
    "incoherent_bistatic": {"label": "incoherent, ± 2 standard errors", "color": BLUE},
    "perturbation_bistatic": {"label": "first-order perturbation", "color": VERMILION, "linestyle": "--"},
    "kirchhoff_bistatic": {"label": "Kirchhoff", "color": GREEN, "linestyle": ":"},
}


def cross_section_figure(sweep: xr.Dataset) -> Figure:
    layout = panels(sweep, (), 12, extra=["grazing_angle"])
    note = f"Any theory is for the incoherent part. {layout.note}"
    figure, grid = panel_grid(layout.rows, layout.columns, "Mean bistatic cross-section", note, size=(4.4, 3.3))
    angles = sweep["scattering_angle"].values
    for axes, place in zip(grid.flat, layout.places, strict=False):
        curves = {name: sweep[name].sel(place).values.ravel() for name in (*_CURVES, "incoherent_bistatic_error")}
        for name, style in _CURVES.items():
            if (curves[name] > 0).any():
                marker = "o" if angles.size < 10 else None
                axes.plot(angles, np.where(curves[name] > 0, curves[name], np.nan), marker=marker, **style)
        mean, band = curves["incoherent_bistatic"], 2 * curves["incoherent_bistatic_error"]
        axes.fill_between(angles, mean - band, mean + band, color=BLUE, alpha=0.25, linewidth=0)
        top = np.nanmax([mean, curves["coherent_bistatic"]], initial=1e-12)
        axes.set(
            ylim=(1e-6 * (np.nanmax(mean, initial=0) or top), 3 * top),
            xlabel="scattering angle (°)",
            ylabel="per radian",
        )
        axes.set_yscale("log")
        words = [describe(name, value) for name, value in place.items()]
        axes.set_title("\n".join(", ".join(words[at : at + 2]) for at in range(0, len(words), 2)), fontsize=9)
    for spare in grid.flat[len(layout.places) :]:
        spare.remove()
    if grid[0, 0].lines:
        grid[0, 0].legend(fontsize=8)
    return figure
