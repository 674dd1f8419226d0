"""A figure of statistics over two axes of a sweep: maps if both vary, and line plots otherwise."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from lrsweep.report.layout import Panels, ensemble_note, panels
from lrsweep.report.scales import Axis, Scale
from lrsweep.report.style import BLUE, FLAG_MARK, GREY, NOTE_STYLE, describe_place, first_panels, panel_grid

_MOST_PANELS = 12
_MOST_ROWS = 8
_MOST_COLUMNS = 4
_ROW_TO_FOLD = 6
_LABELLED_SHARE = 1 / 10.5  # of a panel's side: narrower cells have no room for their values


class Layer(NamedTuple):
    """One quantity: a column of maps, or a line in each plot."""

    values: xr.DataArray
    scale: Scale
    name: str = ""
    radius: xr.DataArray | None = None  # whose crossing of 1 is marked on a map
    spread: tuple[xr.DataArray, xr.DataArray] | None = None  # shown on a line plot
    style: Mapping[str, Any] = {"color": BLUE, "marker": "o", "markersize": 3.5}
    undecided: xr.DataArray | None = None  # hatched on a map


class Captions(NamedTuple):
    title: str
    on_maps: str = ""
    on_lines: str = ""
    of_contour: str = "The line is where the median spectral radius ρ is 1."


def draw_sheet(sweep: xr.Dataset, shown: tuple[str, str], layers: Sequence[Layer], captions: Captions) -> Figure:
    flagged = (sweep["flagged_fraction"] > 0).any({"grazing_angle"} & set(sweep.dims) - set(shown))
    if all(sweep.sizes[dim] > 1 for dim in shown):
        return _maps(sweep, shown, layers, captions, flagged)
    return _lines(sweep, max(shown, key=sweep.sizes.__getitem__), layers, captions, flagged)


def _slice(values: xr.DataArray, place: Mapping[str, Any], shown: Sequence[str]) -> np.ndarray:
    part = values.sel({dim: value for dim, value in place.items() if dim in values.dims})
    part = part.squeeze([dim for dim in part.dims if dim not in shown])
    return part.expand_dims([dim for dim in shown if dim not in part.dims]).transpose(*shown).values


def _label_axis(axes: Axes, side: str, axis: Axis, most_ticks: int, named: bool = True) -> None:
    ticks = axis.ticks(most_ticks) if most_ticks else []
    getattr(axes, f"set_{side}ticks")(axis.positions[ticks], [f"{axis.values[at]:.4g}" for at in ticks], fontsize=9)
    axes.set(**{f"{side}label": axis.label if named else "", f"{side}lim": axis.edges[[0, -1]]})


def _layout(sweep: xr.Dataset, shown: Sequence[str], most: int, layers: Sequence[Layer]) -> Panels:
    """A single angle is named in the note, if the values depend on it."""
    has_one_angle = layers[0].values.sizes.get("grazing_angle") == 1
    return panels(sweep, shown, most, ["grazing_angle"] if has_one_angle else [])


def _maps(
    sweep: xr.Dataset, shown: tuple[str, str], layers: Sequence[Layer], captions: Captions, flagged: xr.DataArray
) -> Figure:
    layout = _layout(sweep, shown, _MOST_ROWS if len(layers) > 1 else _MOST_PANELS, layers)
    count = len(layout.places) * len(layers)
    if len(layers) == 1:
        columns = layout.columns
    elif count <= _MOST_PANELS and len(layers) == _ROW_TO_FOLD:
        columns = _ROW_TO_FOLD // 2
    else:
        columns = min(len(layers), _MOST_COLUMNS) if len(layout.places) == 1 else len(layers)
    rows, is_table = math.ceil(count / columns), count > _MOST_PANELS and len(layout.places) > 1
    of_contour = captions.of_contour if any(layer.radius is not None for layer in layers) else ""
    note = " ".join(filter(None, [captions.on_maps, of_contour, layout.note, ensemble_note(sweep)]))
    figure, grid = panel_grid(
        rows, columns, captions.title, note, (1.6 + 2.5 / columns, 1.6) if is_table else (3.8, 3.1)
    )
    up, across = (Axis.of(sweep, dim) for dim in shown)
    drawn = first_panels(grid, count)
    for number, axes in enumerate(drawn):
        place, layer = layout.places[number // len(layers)], layers[number % len(layers)]
        _paint(axes, up, across, _slice(layer.values, place, shown), layer.scale, with_values=not is_table)
        if layer.radius is not None:
            _unit_contour(axes, up, across, _slice(layer.radius, place, shown))
        if layer.undecided is not None:
            _hatch(axes, up, across, _slice(layer.undecided, place, shown))
        _mark_flagged(axes, up, across, _slice(flagged, place, shown))
    per_line = 1 if is_table else 2
    cells = [(describe_place(sweep, place, per_line), layer.name) for place in layout.places for layer in layers]
    (_label_table if is_table else _label_panels)(drawn, cells, columns, up, across)
    scales = list({id(layer.scale): layer.scale for layer in layers}.values())
    if is_table and len(scales) == 1:
        _colour_bars(figure, drawn, scales, cax=_lay_out_table(figure, grid))
    else:
        _colour_bars(figure, drawn, scales, aspect=18 * min(rows, 2), shrink=min(1, 3 / rows))
    return figure


def _label_panels(drawn: list[Axes], cells: Sequence[tuple[str, str]], columns: int, up: Axis, across: Axis) -> None:
    for number, (axes, (place, name)) in enumerate(zip(drawn, cells, strict=True)):
        _label_axis(axes, "y", up, 12, named=number % columns == 0)
        _label_axis(axes, "x", across, 11, named=number + columns >= len(drawn))
        axes.set_title("\n".join(filter(None, [name, place])), fontsize=10)


def _label_table(drawn: list[Axes], cells: Sequence[tuple[str, str]], columns: int, up: Axis, across: Axis) -> None:
    """Along the outer edges only."""
    for number, (axes, (place, name)) in enumerate(zip(drawn, cells, strict=True)):
        is_left, is_bottom = number % columns == 0, number + columns >= len(drawn)
        _label_axis(axes, "y", up, 7 if is_left else 0, named=is_left)
        _label_axis(axes, "x", across, 5 if is_bottom else 0, named=is_bottom and number % columns == columns // 2)
        axes.set_title(name if number < columns else "", fontsize=10, y=1)
        if (number + 1) % columns == 0:
            axes.text(1.04, 0.5, place, transform=axes.transAxes, va="center", fontsize=9)


def _lay_out_table(figure: Figure, grid: np.ndarray) -> Axes:
    """By fixed margins in inches, as measuring the labels of so many panels takes seconds. Returns the bar's axes."""
    figure.set_layout_engine(None)
    (width, height), note_lines = figure.get_size_inches(), figure.get_supxlabel().count("\n") + 1
    left, right, bottom, top = 0.85 / width, 1 - 2.6 / width, (0.7 + 0.16 * note_lines) / height, 1 - 0.7 / height
    grid[0, 0].get_gridspec().update(left=left, right=right, bottom=bottom, top=top, wspace=0.08, hspace=0.08)
    for axes in grid.flat:
        axes.set_position(axes.get_subplotspec().get_position(figure))
    figure.suptitle(figure.get_suptitle(), y=1 - 0.1 / height, parse_math=False)
    figure.supxlabel(figure.get_supxlabel(), y=0.05 / height, **NOTE_STYLE)
    length = min(top - bottom, 4 / height)
    return figure.add_axes((1 - 0.95 / width, (top + bottom - length) / 2, 0.15 / width, length))


def _colour_bars(figure: Figure, drawn: list[Axes], scales: Sequence[Scale], **shape: Any) -> None:
    for number, scale in enumerate(scales):
        look = {"label": scale.label, "ticks": scale.ticks, "format": "%g", "extend": scale.extend, **shape}
        figure.colorbar(scale.mappable, ax=drawn[number :: len(scales)], **look).minorticks_off()


def _paint(axes: Axes, up: Axis, across: Axis, grid: np.ndarray, scale: Scale, with_values: bool) -> None:
    """Infinite values take the colour above the scale, and cells without data stay white."""
    colours = scale.mappable.to_rgba(np.clip(grid, 1e-30 if scale.is_logarithmic else -1e30, 1e30))
    axes.pcolormesh(across.edges, up.edges, colours)
    if not with_values or min(up.narrowest_share, across.narrowest_share) < _LABELLED_SHARE:
        return
    x, y = ((axis.edges[1:] + axis.edges[:-1]) / 2 for axis in (across, up))
    for (row, column), value in np.ndenumerate(grid):
        is_dark = colours[row, column, :3] @ (0.3, 0.59, 0.11) < 0.5 and not np.isnan(value)
        words = "no data" if np.isnan(value) else "–" if np.isinf(value) else scale.text(value)
        backing = {"facecolor": colours[row, column], "edgecolor": "none", "pad": 0.4}
        look: dict[str, Any] = {"color": "white" if is_dark else "black", "fontsize": 8, "bbox": backing}
        axes.text(float(x[column]), float(y[row]), words, ha="center", va="center", zorder=4, in_layout=False, **look)


def _unit_contour(axes: Axes, up: Axis, across: Axis, radius: np.ndarray) -> None:
    """Interpolated between the values that were run, and never carried beyond them."""
    if (radius < 1).any() and (radius >= 1).any():
        level = np.log(np.maximum(radius, 1e-9))
        line = axes.contour(across.positions, up.positions, level, [0], colors="black", linewidths=1.6)
        line.set_path_effects([patheffects.withStroke(linewidth=3.2, foreground="white")])


def _hatch(axes: Axes, up: Axis, across: Axis, chosen: np.ndarray) -> None:
    for row, column in np.argwhere(chosen):
        corner, size = (across.edges[column], up.edges[row]), (np.diff(across.edges)[column], np.diff(up.edges)[row])
        axes.add_patch(Rectangle(corner, *size, fill=False, hatch="////", edgecolor="#555555", linewidth=0))


def _mark_flagged(axes: Axes, up: Axis, across: Axis, flagged: np.ndarray) -> None:
    rows, columns = np.nonzero(flagged)
    if rows.size == 0:
        return
    x, y = (axis.edges[:-1] + share * np.diff(axis.edges) for axis, share in ((across, 0.85), (up, 0.78)))
    axes.scatter(x[columns], y[rows], **FLAG_MARK)


def _lines(sweep: xr.Dataset, dim: str, layers: Sequence[Layer], captions: Captions, flagged: xr.DataArray) -> Figure:
    layout = _layout(sweep, [dim], _MOST_PANELS, layers)
    note = " ".join(filter(None, [captions.on_lines, layout.note, ensemble_note(sweep)]))
    figure, grid = panel_grid(layout.rows, layout.columns, captions.title, note, (5.4, 3.4), sharey=True)
    axis, scale = Axis.of(sweep, dim), layers[0].scale
    for axes, place in zip(first_panels(grid, len(layout.places)), layout.places, strict=True):
        marked = _slice(flagged, place, [dim])
        for above, layer in zip(reversed(range(len(layers))), layers, strict=True):
            # Shares often coincide, so each line is wider than those that are drawn over it.
            widths = {} if not scale.is_share else {"linewidth": 1.2 + 0.9 * above, "markersize": 3 + 1.5 * above}
            _draw_line(axes, axis, layer._replace(style={**layer.style, **widths}), place, dim)
        along_the_top = np.full(marked.sum(), 0.97)
        axes.scatter(axis.positions[marked], along_the_top, transform=axes.get_xaxis_transform(), **FLAG_MARK)
        axes.set(title=describe_place(sweep, place), ylabel=scale.label)
        _label_axis(axes, "x", axis, 9)
        axes.grid(alpha=0.25)
        if layers[0].radius is not None and not scale.is_share:
            for level in (1,) if scale.is_logarithmic else (-1, 1):
                axes.axhline(level, color=GREY, linestyle=":")
    _set_range(grid[0, 0], scale)
    if len(layers) > 1:
        figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside right center", frameon=False, fontsize=9)
    return figure


def _draw_line(axes: Axes, axis: Axis, layer: Layer, place: Mapping[str, Any], dim: str) -> None:
    """An infinite value is drawn as a cross above the top of the scale."""
    values, beyond = _slice(layer.values, place, [dim]), 1.3 * (layer.scale.norm.vmax or 1)
    axes.plot(axis.positions, values, **{**layer.style, "label": layer.name})
    axes.plot(axis.positions, np.where(np.isinf(values), beyond, np.nan), "x", color=GREY, markersize=4)
    if layer.spread:
        low, high = (np.nan_to_num(_slice(end, place, [dim]), nan=np.nan, posinf=beyond) for end in layer.spread)
        width = min(6, 100 / values.size)
        axes.vlines(axis.positions, low, high, color=layer.style["color"], alpha=0.3, linewidth=width)


def _set_range(axes: Axes, scale: Scale) -> None:
    if not scale.is_logarithmic:
        axes.set_ylim(*((-0.04, 1.1) if scale.is_share else (scale.norm.vmin, scale.norm.vmax)))
        return
    axes.set_yscale("log")
    if scale.extend == "max":
        axes.set_ylim(0.85, 1.8 * (scale.norm.vmax or 1))
        axes.set_yticks(scale.ticks, [f"{tick:g}" for tick in scale.ticks])
        axes.minorticks_off()
