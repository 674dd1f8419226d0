"""A figure of statistics over two axes of a sweep: maps if both vary, and line plots otherwise."""

import textwrap
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import LogLocator

from lrsweep.report import boundary
from lrsweep.report.canvas import TYPE_SIZE, OwnAxes, add_legend, label_outer_panels, panels_on
from lrsweep.report.layout import Panels, columns_for, ensemble_note, panels
from lrsweep.report.scales import Axis, Scale
from lrsweep.report.style import BLUE, FLAG_MARK, GREY, name_panel
from lrsweep.support.units import rounded

_MOST_PLOTS, _MOST_MAPS, _MOST_ROWS = 6, 12, 4
_LABELLED_SHARES = 1 / 36, 1 / 16  # of the page's height and width: a cell needs these for its value
_WIDE_SHARE = 1 / 10  # with which that value can stand to the left of the boundary's bars


class Layer(NamedTuple):
    """One quantity: a column of maps, or a line in each plot."""

    values: xr.DataArray
    scale: Scale
    name: str = ""
    radius: xr.DataArray | None = None  # whose crossing of 1 is marked on a map
    spread: tuple[xr.DataArray, xr.DataArray] | None = None  # shown on a line plot
    style: Mapping[str, Any] = {"color": BLUE, "marker": "o", "markersize": 3}
    undecided: xr.DataArray | None = None  # hatched on a map
    numbers: xr.DataArray | None = None  # written in the cells of a map, in place of the values
    has_boundary: bool = False  # whether the series' critical rms height is drawn over it, in place of `radius`


class Captions(NamedTuple):
    title: str
    on_maps: str = ""
    on_lines: str = ""
    of_contour: str = "The median spectral radius ρ passes 1 at the thick line."


def draw_sheet(
    sweep: xr.Dataset,
    shown: tuple[str, str],
    layers: Sequence[Layer],
    captions: Captions,
    own: OwnAxes,
    flags: xr.DataArray | None = None,
) -> Figure:
    """Draw each layer as maps, or as plots if an axis does not vary. △ marks `flags`, or else flagged cases."""
    is_flagged = (sweep["flagged_fraction"] if flags is None else flags) > 0
    flagged = is_flagged.any({"grazing_angle"} & set(sweep.dims) - set(shown))
    if is_map(sweep, shown):
        return _maps(sweep, shown, layers, captions, flagged, own)
    varying = [dim for dim in shown if sweep.sizes[dim] > 1]
    return _plots(sweep, varying, layers, captions, flagged, own)


def is_map(sweep: xr.Dataset, shown: Sequence[str]) -> bool:
    return all(sweep.sizes[dim] > 1 for dim in shown)


def _slice(values: xr.DataArray, place: Mapping[str, Any], shown: Sequence[str]) -> np.ndarray:
    part = values.sel({dim: value for dim, value in place.items() if dim in values.dims})
    part = part.squeeze([dim for dim in part.dims if dim not in shown])
    return part.expand_dims([dim for dim in shown if dim not in part.dims]).transpose(*shown).values


def _label_axis(axes: Axes, side: str, axis: Axis, most_ticks: int) -> None:
    ticks = axis.ticks(most_ticks)
    getattr(axes, f"set_{side}ticks")(axis.positions[ticks], [rounded(axis.values[at]) for at in ticks])
    axes.set(**{f"{side}label": axis.label, f"{side}lim": axis.edges[[0, -1]]})


def _layout(sweep: xr.Dataset, shown: Sequence[str], most: int, layers: Sequence[Layer]) -> Panels:
    """A single angle is named in the note, if the values depend on it."""
    has_one_angle = layers[0].values.sizes.get("grazing_angle") == 1
    return panels(sweep, shown, most, ["grazing_angle"] if has_one_angle else [])


def _has_outline(sweep: xr.Dataset, layer: Layer) -> bool:
    if layer.radius is None or (layer.has_boundary and boundary.tells_all(sweep)):
        return False
    return bool((layer.radius >= 1).any() and (layer.radius < 1).any())


def _maps(
    sweep: xr.Dataset,
    shown: tuple[str, str],
    layers: Sequence[Layer],
    captions: Captions,
    flagged: xr.DataArray,
    own: OwnAxes,
) -> Figure:
    most = _MOST_PLOTS if len(layers) == 1 else min(_MOST_ROWS, _MOST_MAPS // len(layers))
    layout = _layout(sweep, shown, most, layers)
    columns = layout.columns if len(layers) == 1 else columns_for(len(layers))
    is_bounded = boundary.can_be_drawn(sweep, shown)
    layers = [layer._replace(has_boundary=is_bounded and layer.has_boundary) for layer in layers]
    of_contour = captions.of_contour if any(_has_outline(sweep, layer) for layer in layers) else ""
    of_boundary = boundary.caption(sweep) if any(layer.has_boundary for layer in layers) else ""
    note = " ".join(filter(None, [captions.on_maps, of_boundary, of_contour, layout.note, ensemble_note(sweep)]))
    cells = list(product(layout.places, layers))
    if len(layers) > 1 and len(layout.places) > 1 and len(layers) % columns:  # each place keeps a column to itself
        cells, columns = [(place, layer) for layer in layers for place in layout.places], len(layout.places)
    figure, drawn = panels_on(own, len(cells), columns, captions.title, note, (3.1, 2.4))
    up, across = (Axis.of(sweep, dim) for dim in shown)
    rows = -(-len(cells) // columns)
    shares = up.narrowest_share / max(3, rows), across.narrowest_share / max(2, columns)
    has_room = all(np.greater(shares, _LABELLED_SHARES))
    for axes, (place, layer) in zip(drawn, cells, strict=True):
        grid = _slice(layer.values, place, shown)
        # Infinite values take the colour above the scale, and cells without data stay white.
        colours = layer.scale.mappable.to_rgba(np.clip(grid, 1e-30 if layer.scale.is_logarithmic else -1e30, 1e30))
        axes.pcolormesh(across.edges, up.edges, colours)
        if has_room:
            numbers = grid if layer.numbers is None else _slice(layer.numbers, place, shown)
            x, y = ((axis.edges[1:] + axis.edges[:-1]) / 2 for axis in (across, up))
            if layer.has_boundary and shares[1] > _WIDE_SHARE:
                to_the_left = (across.edges[:-1] + np.minimum(x, across.positions)) / 2
                x = np.where(boundary.crossed_columns(sweep, shown, place), to_the_left, x)
            _write_numbers(axes, x, y, numbers, colours, layer)
        if layer.radius is not None and _has_outline(sweep, layer):
            _outline(axes, up, across, _slice(layer.radius, place, shown))
        if layer.has_boundary:
            boundary.draw_on_a_map(axes, sweep, shown, place)
        if layer.undecided is not None:
            _hatch(axes, up, across, _slice(layer.undecided, place, shown))
        _mark_flagged(axes, up, across, _slice(flagged, place, shown))
        _label_axis(axes, "y", up, 11)
        _label_axis(axes, "x", across, 20 // (columns + 1))
        name_panel(axes, layer.name, layout.title(sweep, place))
    label_outer_panels(drawn, columns, own)
    _colour_bars(figure, drawn, list({id(layer.scale): layer.scale for layer in layers}.values()))
    return figure


def _colour_bars(figure: Figure, drawn: list[Axes], scales: Sequence[Scale]) -> None:
    rows = len({round(axes.get_position().y0, 3) for axes in drawn})
    for number, scale in enumerate(scales):
        look = {"label": scale.label, "ticks": scale.ticks, "format": "%g", "extend": scale.extend, "pad": 0.02}
        bar = figure.colorbar(
            scale.mappable, ax=drawn[number :: len(scales)], aspect=18 * min(rows, 2), shrink=min(1, 2 / rows), **look
        )
        bar.minorticks_off()
        bar.ax.tick_params(labelsize=TYPE_SIZE)
        if scale.names:
            bar.set_ticklabels(list(scale.names))


def _write_numbers(
    axes: Axes, x: np.ndarray, y: np.ndarray, grid: np.ndarray, colours: np.ndarray, layer: Layer
) -> None:
    scale, is_crossed = layer.scale, layer.undecided is not None or layer.has_boundary
    for (row, column), value in np.ndenumerate(grid):
        is_dark = colours[row, column, :3] @ (0.3, 0.59, 0.11) < 0.5 and not np.isnan(value)
        words = "none" if np.isnan(value) else "–" if np.isinf(value) else scale.text(value)
        look: dict[str, Any] = {"color": "white" if is_dark else "black", "fontsize": 7, "in_layout": False}
        look["bbox"] = {"facecolor": colours[row, column], "linewidth": 0, "pad": 0.5} if is_crossed else None
        axes.text(float(x[column]), float(y[row]), words, ha="center", va="center", zorder=4, **look)


def _outline(axes: Axes, up: Axis, across: Axis, radius: np.ndarray) -> None:
    """Along the edges between cells that lie on either side of 1, so that it crosses no number."""
    side, x, y = np.where(np.isnan(radius), np.nan, radius >= 1), across.edges, up.edges
    level = [[(x[j], y[i + 1]), (x[j + 1], y[i + 1])] for i, j in np.argwhere(abs(np.diff(side, axis=0)) == 1)]
    upright = [[(x[j + 1], y[i]), (x[j + 1], y[i + 1])] for i, j in np.argwhere(abs(np.diff(side, axis=1)) == 1)]
    for colour, width in (("white", 2.6), ("black", 1.3)):
        axes.add_collection(LineCollection(level + upright, colors=colour, linewidths=width, capstyle="projecting"))


def _hatch(axes: Axes, up: Axis, across: Axis, chosen: np.ndarray) -> None:
    for row, column in np.argwhere(chosen):
        corner, size = (across.edges[column], up.edges[row]), (np.diff(across.edges)[column], np.diff(up.edges)[row])
        axes.add_patch(Rectangle(corner, *size, fill=False, hatch="///", edgecolor="#777777", linewidth=0))


def _mark_flagged(axes: Axes, up: Axis, across: Axis, flagged: np.ndarray) -> None:
    rows, columns = np.nonzero(flagged)
    if rows.size == 0:
        return
    x, y = (axis.edges[:-1] + share * np.diff(axis.edges) for axis, share in ((across, 0.88), (up, 0.8)))
    axes.scatter(x[columns], y[rows], **FLAG_MARK)


def _plots(
    sweep: xr.Dataset,
    varying: list[str],
    layers: Sequence[Layer],
    captions: Captions,
    flagged: xr.DataArray,
    own: OwnAxes,
) -> Figure:
    """Along the one axis that varies. If none does, the layers stand side by side."""
    layout, scale = _layout(sweep, varying, _MOST_PLOTS, layers), layers[0].scale
    is_bounded = boundary.can_be_drawn(sweep, varying) and any(layer.has_boundary for layer in layers)
    of_boundary = boundary.caption(sweep) if is_bounded else ""
    note = " ".join(filter(None, [captions.on_lines, of_boundary, layout.note, ensemble_note(sweep)]))
    figure, drawn = panels_on(own, len(layout.places), layout.columns, captions.title, note, (3.2, 2.3), sharey=True)
    for axes, place in zip(drawn, layout.places, strict=True):
        if varying:
            axis = Axis.of(sweep, varying[0])
            _draw_lines(axes, axis, layers, place, flagged, varying)
            _label_axis(axes, "x", axis, 20 // (layout.columns + 1))
        else:
            _draw_points(axes, layers, place, flagged)
        if is_bounded:
            boundary.draw_on_a_plot(axes, sweep, place)
        name_panel(axes, layout.title(sweep, place))
        axes.set_ylabel(scale.label)
        axes.grid(alpha=0.25)
        if layers[0].radius is not None and not scale.is_share:
            for level in (1,) if scale.is_logarithmic else (-1, 1):
                axes.axhline(level, color=GREY, linestyle=":")
    label_outer_panels(drawn, layout.columns, own)
    for axes in drawn:  # once all are drawn, as they share their range
        _set_range(axes, scale)
    if len(layers) > 1 and varying:
        handles, labels = drawn[0].get_legend_handles_labels()
        add_legend(figure, dict(zip(labels, handles, strict=True)), own)
    return figure


def _draw_lines(
    axes: Axes, axis: Axis, layers: Sequence[Layer], place: Mapping[str, Any], flagged: xr.DataArray, dims: list[str]
) -> None:
    for above, layer in zip(reversed(range(len(layers))), layers, strict=True):
        # Shares often coincide, so each line is wider than those that are drawn over it.
        widths = {"linewidth": 1 + 0.6 * above, "markersize": 2.5 + 1.1 * above} if layer.scale.is_share else {}
        _draw_line(axes, axis.positions, layer._replace(style={**layer.style, **widths}), place, dims)
    marked = axis.positions[_slice(flagged, place, dims)]
    axes.scatter(marked, np.full(marked.size, 0.97), transform=axes.get_xaxis_transform(), **FLAG_MARK)


def _draw_points(axes: Axes, layers: Sequence[Layer], place: Mapping[str, Any], flagged: xr.DataArray) -> None:
    for number, layer in enumerate(layers):
        _draw_line(axes, np.array([number]), layer._replace(style={**layer.style, "markersize": 5}), place, [])
    axes.set_xticks(range(len(layers)), [textwrap.fill(layer.name, 12) for layer in layers], fontsize=7)
    axes.set_xlim(-0.5, len(layers) - 0.5)
    if _slice(flagged, place, []).any():
        axes.scatter(0.95, 0.95, transform=axes.transAxes, **FLAG_MARK)


def _draw_line(axes: Axes, positions: np.ndarray, layer: Layer, place: Mapping[str, Any], dims: list[str]) -> None:
    """An infinite value is drawn as a cross above the top of the scale."""
    values, beyond = _slice(layer.values, place, dims).ravel(), 1.3 * (layer.scale.norm.vmax or 1)
    axes.plot(positions, values, **{**layer.style, "label": layer.name})
    axes.plot(positions, np.where(np.isinf(values), beyond, np.nan), "x", color=GREY, markersize=4)
    if layer.spread:
        low, high = (_slice(end, place, dims) for end in layer.spread)
        low, high = (np.nan_to_num(end, nan=np.nan, posinf=beyond, neginf=-beyond) for end in (low, high))
        width = min(4, 60 / values.size)
        axes.vlines(positions, low, high, color=layer.style["color"], alpha=0.3, linewidth=width)


def _set_range(axes: Axes, scale: Scale) -> None:
    if not scale.is_logarithmic:
        axes.set_ylim(*((-0.04, 1.1) if scale.is_share else (scale.norm.vmin, scale.norm.vmax)))
        return
    axes.set_yscale("log")
    if scale.extend == "max":
        axes.set_ylim(0.85, 1.8 * (scale.norm.vmax or 1))
        axes.set_yticks(scale.ticks, [f"{tick:g}" for tick in scale.ticks])
    else:  # between the powers of ten, numbers are shown only on a short scale
        axes.yaxis.set_major_formatter("{x:g}")
        is_short = np.divide(*axes.get_ylim()) > 0.03
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5) if is_short else (1,)))
    axes.minorticks_off()
