"""Fields over range and height."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lrsweep.report.canvas import journal_style, panel_grid
from lrsweep.report.style import BLUE, GREY, VERMILION, warn_on
from lrsweep.support.arrays import Reals

_SOIL = "#BBBBBB"
_SHOWN_DECIBELS = 50


def _named(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name


def draw_field(
    axes: Axes, level: xr.DataArray, top: float, label: str, span: float = _SHOWN_DECIBELS, colours: str = "viridis"
) -> None:
    """What is behind a wall stays grey."""
    axes.set_facecolor(_SOIL)
    picture = axes.pcolormesh(
        level["x"], level["z"], np.maximum(level.T, -1e3), vmin=top - span, vmax=top, cmap=colours, rasterized=True
    )
    axes.figure.colorbar(picture, ax=axes, label=label, extend="both", pad=0.01)


def mark_sources(axes: Axes, sources: np.ndarray) -> None:
    axes.plot(
        sources.real,
        sources.imag,
        "*",
        color="white",
        markeredgecolor="black",
        markersize=12,
        clip_on=not sources.size,
        zorder=5,
    )


@journal_style()
def coverage_figure(
    factor: xr.DataArray, ground: Reals, source: complex, title: str, set_up: str, unit: str | None, doubt: str
) -> Figure:
    note = "The field over that of free space. The star is the source. Very fine lobes can show as false patterns."
    figure, ((axes,),) = panel_grid(1, 1, title, f"{note} {set_up}", size=(6.4, 2.8))
    warn_on(axes, doubt)
    draw_field(axes, factor, 10, "propagation factor (dB)")
    axes.plot(factor["x"], ground, color="black", linewidth=0.8)
    mark_sources(axes, np.array([source]))
    axes.set(xlabel=_named("x", unit), ylabel=_named("z", unit))
    return figure


@journal_style()
def path_loss_figure(table: pd.DataFrame, title: str, set_up: str, unit: str | None, doubt: str) -> Figure:
    figure, ((loss,), (terrain,)) = panel_grid(2, 1, title, set_up, size=(6.4, 1.8), sharex=True, height_ratios=(2, 1))
    loss.plot(table["range"], table["path_loss_db"], color=BLUE, linewidth=1, label="over this terrain")
    loss.plot(table["range"], table["free_space_loss_db"], "--", color=GREY, label="in free space")
    if table["below_floor"].any():
        marked = table["path_loss_db"].where(table["below_floor"])
        loss.plot(table["range"], marked, ".-", markersize=2, color=VERMILION, label="below the numerical floor")
    loss.set(ylabel="path loss (dB)", xmargin=0)
    loss.invert_yaxis()
    loss.grid(alpha=0.25)
    loss.legend(frameon=False)
    warn_on(loss, doubt)
    terrain.fill_between(table["range"], table["ground"], table["ground"].min(), color=_SOIL, edgecolor="black")
    terrain.set(xlabel=_named("range", unit), ylabel=_named("ground", unit))
    return figure
