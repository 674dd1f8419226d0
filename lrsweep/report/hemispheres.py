"""The ensemble's incoherent cross-section over the whole sky, seen from above."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from lrsweep.flags import flag_names
from lrsweep.labels import decibels
from lrsweep.report.canvas import OwnAxes, label_outer_panels, panels_on
from lrsweep.report.layout import ensemble_note, panels
from lrsweep.report.style import GREY, name_panel, warn_on
from lrsweep.sweep.doubts import flags_to_name

_RANGE_DB = 25
_MOST_PANELS = 6
_VEIL = ListedColormap([(0.7, 0.85, 1.0, 0.75)])  # a colour that the scale lacks, through which the level still shows


def _edges(angles: xr.DataArray, lowest: float) -> np.ndarray:
    """Give the edges of the angles' bins in radians, within the half turn that starts at `lowest` degrees."""
    padded = np.pad(angles.values, 1, mode="reflect", reflect_type="odd")
    return np.radians(np.clip((padded[1:] + padded[:-1]) / 2, lowest, lowest + 180))


def _corners(cell: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Give the corners of the directions' bins, as direction cosines along x and y."""
    beta, phi = np.meshgrid(_edges(cell["scattering_angle"], 0), _edges(cell["transverse_angle"], -90), indexing="ij")
    return np.cos(beta) * np.cos(phi), np.sin(phi)


def _draw(axes: Axes, cell: xr.Dataset, norm: Normalize) -> QuadMesh:
    x, y = _corners(cell)
    level = np.maximum(decibels(cell["incoherent_bistatic"].values.reshape(np.subtract(x.shape, 1))), -300)
    mesh = axes.pcolormesh(x, y, level, norm=norm, cmap="magma", rasterized=True)
    below = cell["below_floor"].values.reshape(level.shape)
    axes.pcolormesh(x, y, np.ma.masked_where(~below, below), cmap=_VEIL, rasterized=True)
    specular = np.cos(np.radians(cell["grazing_angle"].item()))
    axes.plot(specular, 0, "+", color="#56E9E0", markersize=9)
    axes.plot(-specular, 0, "o", color="#56E9E0", markersize=13, markerfacecolor="none")
    axes.add_patch(Circle((0, 0), 1, fill=False, color=GREY, linewidth=0.8))
    axes.set(aspect="equal", xlim=(-1.05, 1.05), xticks=[-1, 0, 1], yticks=[-1, 0, 1])
    if raised := flags_to_name(cell):
        warn_on(axes, f"flagged: {flag_names(raised)}")
    return mesh


def hemisphere_figure(sweep: xr.Dataset, own: OwnAxes = None) -> Figure:
    layout = panels(sweep, (), _MOST_PANELS, extra=["grazing_angle", *{"received"} & set(sweep.dims)])
    note = f"The ring is the way back to the source, and + is specular. {layout.note} {ensemble_note(sweep)}"
    if sweep["below_floor"].any():
        note += " Directions in pale blue are below the numerical floor, and may be noise."
    room_for_a_warning = 0.45 if flags_to_name(sweep) else 0
    size = (2.7, 2.85 + 1.5 * room_for_a_warning)
    figure, drawn = panels_on(own, len(layout.places), layout.columns, "Mean incoherent cross-section", note, size)
    top = float(decibels(np.nan_to_num(sweep["incoherent_bistatic"].values).max() or 1))
    for axes, place in zip(drawn, layout.places, strict=True):
        mesh = _draw(axes, sweep.sel(place), Normalize(top - _RANGE_DB, top))
        name_panel(axes, layout.title(sweep, place))
        axes.set(xlabel="direction cosine along x", ylabel="direction cosine along y")
        axes.set_ylim(-1.05, 1.05 + room_for_a_warning)
    label_outer_panels(drawn, layout.columns, own)
    figure.colorbar(mesh, ax=drawn, label="share of the power per steradian (dB)", extend="min", shrink=0.8)
    return figure
