"""Maps over two axes of a sweep. Cells are drawn evenly, whatever the spacing of their values."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps, patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from lrsweep.report.layout import map_axes, panels, roughness_axis
from lrsweep.report.style import REGIME_COLOURS, axis_label, describe, panel_grid

_MOST_PANELS = 12
_MOST_TICKS = 9
_MOST_LABELLED = 8  # cells along a side, for their values to be printed


class MapFigure:
    """A grid of panels with labelled axes, and a mark on each cell that holds a flagged case."""

    def __init__(
        self, sweep: xr.Dataset, shown: tuple[str, str], title: str, note: str, versions: Sequence[str] = ()
    ) -> None:
        self._sweep, self._shown, self._panels = (
            sweep,
            shown,
            panels(sweep, shown, _MOST_PANELS // max(1, len(versions))),
        )
        if versions:  # each panel is repeated side by side, for values that have a `version` dimension
            places = [{"version": name, **place} for place in self._panels.places for name in versions]
            self._panels = self._panels._replace(places=places, columns=len(versions) * (1 + (len(places) > 6)))
        note = f"{note} {self._panels.note} {_ensemble_note(sweep)}"
        self.figure, grid = panel_grid(self._panels.rows, self._panels.columns, title, note)
        self.axes = list(grid.flat[: len(self._panels.places)])
        for spare in grid.flat[len(self.axes) :]:
            spare.remove()
        flagged = (sweep["flagged_fraction"] > 0).any({"grazing_angle"} - set(shown))
        for (axes, marks), place in zip(self.slices(flagged), self._panels.places, strict=True):
            self._frame(axes, place)
            rows, columns = np.nonzero(marks)
            axes.scatter(
                columns + 0.36, rows + 0.3, s=20, marker="^", c="white", edgecolors="black", linewidths=0.7, zorder=5
            )

    def slices(self, values: xr.DataArray) -> Iterator[tuple[Axes, np.ndarray]]:
        values = values.compute()
        for axes, place in zip(self.axes, self._panels.places, strict=True):
            part = values.sel({dim: value for dim, value in place.items() if dim in values.dims})
            single = [dim for dim in part.dims if part.sizes[dim] == 1 and dim not in self._shown]
            yield axes, part.squeeze(single).transpose(*self._shown, ...).values

    def colour(
        self, values: xr.DataArray, scale: ScalarMappable, label: str, text: Callable[[float], str], **bar: Any
    ) -> None:
        """Infinite values take the colour above the scale, and cells without data stay white."""
        for axes, grid in self.slices(values):
            colours = scale.to_rgba(np.clip(grid, 1e-30, 1e30))
            axes.imshow(colours, origin="lower", aspect="auto", interpolation="nearest")
            if max(grid.shape) > _MOST_LABELLED:
                continue
            for (row, column), value in np.ndenumerate(grid):
                is_dark = colours[row, column, :3] @ (0.3, 0.59, 0.11) < 0.5 and not np.isnan(value)
                words = "no data" if np.isnan(value) else "–" if np.isinf(value) else text(value)
                axes.text(
                    column,
                    row,
                    words,
                    ha="center",
                    va="center",
                    fontsize=8,
                    color="white" if is_dark else "black",
                    zorder=4,
                    bbox={"facecolor": colours[row, column], "edgecolor": "none", "pad": 0.6},
                )
        colour_bar = self.figure.colorbar(scale, ax=self.axes, label=label, aspect=18 * self._panels.rows, **bar)
        colour_bar.minorticks_off()

    def unit_contour(self, radius: xr.DataArray) -> None:
        for axes, grid in self.slices(radius):
            if (grid < 1).any() and (grid >= 1).any():
                # Repeating the edges carries the line to the frame, and serves an axis with one value.
                level = np.pad(np.log(np.maximum(grid, 1e-9)), 1, mode="edge")
                up, across = (np.arange(-1, size + 1) for size in grid.shape)
                line = axes.contour(across, up, level, [0], colors="black", linewidths=1.6)
                line.set_path_effects([patheffects.withStroke(linewidth=3.2, foreground="white")])

    def _frame(self, axes: Axes, place: dict[str, Any]) -> None:
        axes.set_title(
            ", ".join(describe(name, value) for name, value in place.items()).replace(", ", "\n", len(place) > 1),
            fontsize=10,
        )
        for side, dim in zip("yx", self._shown, strict=True):
            values = self._sweep[dim].values
            ticks = np.arange(0, values.size, -(-values.size // _MOST_TICKS))
            getattr(axes, f"set_{side}ticks")(ticks, [f"{value:.5g}" for value in values[ticks]], fontsize=9)
            axes.set(**{f"{side}label": axis_label(dim), f"{side}lim": (-0.5, values.size - 0.5)})


def _ensemble_note(sweep: xr.Dataset) -> str:
    done = sweep["realizations_done"].values
    count = f"{done.min()}" if done.min() == done.max() else f"{done.min()} to {done.max()}"
    notes = [f"Realizations per cell: {count}."]
    if "width" in sweep.attrs:
        notes.append(f"Three-dimensional, of width {sweep.attrs['width']:g}.")
    if "wavelength" in sweep.attrs:
        notes.append(f"The wavelength is {sweep.attrs['wavelength']:g}.")
    if (sweep["flagged_fraction"] > 0).any():
        notes.append("△ holds a flagged case (see the variable flags).")
    notes += [
        f"Left out: {sweep.attrs[f'cases_{why}']} {why}."
        for why in ("failed", "pending")
        if sweep.attrs[f"cases_{why}"]
    ]
    return " ".join(notes)


def median_of(sweep: xr.Dataset, name: str) -> xr.DataArray:
    return sweep[f"{name}_quantile"].sel(quantile=0.5, drop=True)


_CONTOUR_NOTE = "The line is where the median spectral radius ρ is 1."
_RADIUS_BAR = {"ticks": [0.1, 0.3, 1, 3, 10], "format": "%g", "extend": "both"}


def divergence_map(sweep: xr.Dataset) -> Figure:
    drawing = MapFigure(sweep, map_axes(sweep), "Probability that the Left-Right series diverges", _CONTOUR_NOTE)
    drawing.colour(
        sweep["divergence_probability"], ScalarMappable(Normalize(0, 1), "cividis"), "share with ρ ≥ 1", "{:.2f}".format
    )
    drawing.unit_contour(median_of(sweep, "spectral_radius"))
    return drawing.figure


def _radius_text(radius: float) -> str:
    return f"{radius:.2f}" if radius >= 0.01 else f"{radius:.0e}"


def spectral_radius_map(sweep: xr.Dataset) -> Figure:
    names = {"Left-Right": "spectral_radius", "Forward-Backward": "forward_backward_spectral_radius"}
    drawing = MapFigure(sweep, map_axes(sweep), "Spectral radius of the two iterations", _CONTOUR_NOTE, list(names))
    radius = xr.concat([median_of(sweep, name) for name in names.values()], "version").assign_coords(
        version=list(names)
    )
    drawing.colour(radius, ScalarMappable(LogNorm(0.1, 10), "RdBu_r"), "median ρ", _radius_text, **_RADIUS_BAR)
    drawing.unit_contour(radius)
    return drawing.figure


def terms_map(sweep: xr.Dataset) -> Figure:
    most = sweep.sizes["term"]
    title = f"Terms of the series needed for an error of {sweep.attrs['tolerance']:g}"
    note = f"Grey: the median case does not get there in {most} terms."
    drawing = MapFigure(sweep, (roughness_axis(sweep), "grazing_angle"), title, note)
    scale = ScalarMappable(LogNorm(1, max(2, most)), colormaps["viridis"].with_extremes(over="#CCCCCC"))
    ticks = [tick for tick in (1, 2, 5, 10, 20, 50, 100, 200, 500) if tick <= max(2, most)]
    terms = median_of(sweep, "terms_to_tolerance").sel({"method": "series"}, drop=True)
    drawing.colour(terms, scale, "median terms", "{:g}".format, ticks=ticks, format="%g", extend="max")
    return drawing.figure


def regime_map(sweep: xr.Dataset) -> Figure:
    note = "Each cell is divided among the regimes by their shares of the realizations."
    drawing = MapFigure(sweep, (roughness_axis(sweep), "grazing_angle"), "Regime of the Left-Right series", note)
    for axes, shares in drawing.slices(sweep["regime_fraction"]):
        rows, columns = np.indices(shares.shape[:2]).reshape(2, -1)
        edges = 0.94 * np.cumsum(np.pad(np.nan_to_num(shares).reshape(rows.size, -1), [(0, 0), (1, 0)]), axis=1)
        for index, colour in enumerate(REGIME_COLOURS.values()):
            x = columns[:, None] + np.array([-0.47, 0.47, 0.47, -0.47])
            y = rows[:, None] - 0.47 + edges[:, [index, index, index + 1, index + 1]]
            axes.add_collection(PolyCollection(list(np.stack([x, y], axis=-1)), facecolors=colour, linewidths=0))
    handles = [Patch(color=colour, label=name.replace("_", "-")) for name, colour in REGIME_COLOURS.items()]
    drawing.figure.legend(handles=handles[::-1], loc="outside right center", frameon=False)
    return drawing.figure
