"""The ensemble's cross-sections, beside the approximate models."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lrsweep.flags import flag_names, union
from lrsweep.report.backscatter import angle_unit, as_quantity, best_level, quantity_name, shown_angle, stored_models
from lrsweep.report.canvas import OwnAxes, add_legend, label_outer_panels, panels_on
from lrsweep.report.layout import Panels, ensemble_note, map_axes, panels
from lrsweep.report.style import BLUE, GREY, PURPLE, as_shown, axis_label, name_panel, warn_on
from lrsweep.report.summary import with_doubts
from lrsweep.support.intervals import variance_interval
from lrsweep.sweep.doubts import direction_flags, flags_to_name
from lrsweep.sweep.field_words import brdf

_CURVES: dict[str, dict[str, Any]] = {
    "coherent_bistatic": {"label": "computed, coherent", "color": GREY, "linewidth": 0.8},
    "incoherent_bistatic": {"label": "computed, incoherent", "color": BLUE, "linewidth": 1.1},
}
_CROSS_POLARISED: dict[str, Any] = {"label": "computed, cross-polarised", "color": PURPLE, "linewidth": 1.1}
_BELOW_FLOOR: dict[str, Any] = {"label": "below the numerical floor", "color": "black", "marker": "x", "linestyle": ""}
_MOST_BARS, _MOST_PANELS = 12, 6
_DECADES = 5
_OVER_NOISE = 10  # the mean of n incoherent amplitudes has 1/n of their power, which would pass for a coherent part


def _co_and_cross(cell: xr.Dataset) -> tuple[xr.Dataset, xr.Dataset | None]:
    """What is received in the polarisation that was sent, and in the other if there is one."""
    if "received" not in cell.dims:
        return cell, None
    sent = cell["polarisation"].item()
    return cell.sel(received=sent), cell.drop_sel(received=sent)


def _draw_curves(axes: Axes, cell: xr.Dataset) -> None:
    cell, cross = _co_and_cross(cell)
    curves = _CURVES | stored_models(cell, "bistatic")
    if is_light := "brdf" in cell:
        names = [*curves, "incoherent_bistatic_error"]
        cell = cell.assign({name: brdf(cell[name]) for name in names})
        cross = cross and cross.assign(incoherent_bistatic=brdf(cross["incoherent_bistatic"]))
    angles, mean = cell["scattering_angle"].values, cell["incoherent_bistatic"].values.ravel()
    for name, style in curves.items():
        curve = cell[name].values.ravel()
        if name == "coherent_bistatic" and cell["realizations_done"].item() == 1:
            style = {**style, "label": "the one realization"}
        elif name == "coherent_bistatic":
            curve = np.where(curve * cell["realizations_done"].item() > _OVER_NOISE * mean, curve, 0)
        if (curve > 0).any():
            marker = style.get("marker", "o") if angles.size < 10 else None
            axes.plot(angles, np.where(curve > 0, curve, np.nan), **{**style, "marker": marker})
    if cross and (curve := cross["incoherent_bistatic"].values.ravel()).any():
        axes.plot(angles, curve, **_CROSS_POLARISED)
    if (below := cell["below_floor"].values.ravel()).any():
        axes.plot(angles[below], mean[below], markersize=2.5, markeredgewidth=0.6, **_BELOW_FLOOR)
    low, high = variance_interval(mean, cell["incoherent_bistatic_error"].values.ravel())
    step = -(-angles.size // _MOST_BARS)
    barred = slice(step // 2, None, step)
    axes.vlines(angles[barred], low[barred], high[barred], color=BLUE, alpha=0.5, linewidth=1.5)
    unit = angle_unit(cell)
    top = np.nan_to_num([mean, cell["coherent_bistatic"].values.ravel()]).max() or 1
    bottom = 10.0**-_DECADES * (np.nan_to_num(mean).max() or top)
    axes.set(
        ylim=(bottom, 30 * top),
        xlabel="scattering angle (°)",
        ylabel=f"BRDF (1/{unit})" if is_light else f"share of the power (1/{unit})",
    )
    axes.set_yscale("log")
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 1.5, 3, 5, 10]))
    axes.minorticks_off()
    warn_on(axes, _flag_warning(cell))


def _flag_warning(cell: xr.Dataset) -> str:
    """Name the flags of a panel's curves. Levels under the floor have marks of their own."""
    raised, energy = flags_to_name(cell), cell["energy_ratio"].values.ravel()
    if not raised:
        return ""
    cases = np.count_nonzero(cell["flags"].values)
    words = f"{cases} of {cell['realizations_done'].item()} flagged: " if cases else "flagged: "
    words += flag_names(raised)
    if cases and np.isfinite(energy).any():
        words += f"; energy ratio {np.nanmin(energy):.2f} to {np.nanmax(energy):.2f}"
    return words


def cross_section_figure(sweep: xr.Dataset, own: OwnAxes = None) -> Figure:
    title = "Mean bistatic cross-section"
    if "transverse_angle" in sweep.dims:
        sweep = sweep.sel(transverse_angle=0, method="nearest")
        aside = abs(sweep["transverse_angle"].item())
        title += f", {aside:g}° from the plane of incidence" if aside else ", in the plane of incidence"
    layout = panels(sweep, (), _MOST_PANELS, extra=["grazing_angle"])
    remark = "Scattering angles are from the horizontal. The coherent part is drawn where it stands out from chance."
    return curves_figure(sweep, layout, title, _draw_curves, own, remark)


def curves_figure(
    sweep: xr.Dataset,
    layout: Panels,
    title: str,
    draw: Callable[[Axes, xr.Dataset], None],
    own: OwnAxes,
    remark: str = "",
    of_bars: str = "Bars are 95% intervals, and any model is for the incoherent part.",
) -> Figure:
    notes = (
        of_bars,
        remark,
        layout.note,
        ensemble_note(sweep),
    )
    note = " ".join(filter(None, notes))
    figure, drawn = panels_on(own, len(layout.places), layout.columns, title, note, (3.2, 2.4))
    for axes, place in zip(drawn, layout.places, strict=True):
        draw(axes, sweep.sel(place))
        name_panel(axes, layout.title(sweep, place))
    label_outer_panels(drawn, layout.columns, own)
    add_legend(figure, {str(line.get_label()): line for axes in drawn for line in axes.lines}, own)
    return figure


def _draw_backscatter(along: str | None, axes: Axes, cell: xr.Dataset) -> None:
    """If no axis varies, the full solution and the models stand side by side."""
    cell, cross = _co_and_cross(cell)
    shown = shown_along(cell, along) if along else None
    x, step = (np.zeros(1), 1) if shown is None else (shown.values, 0)

    def draw_computed(part: xr.Dataset, places: np.ndarray, **style: Any) -> np.ndarray:
        levels, low, high = (as_quantity(cell, each).values.ravel() for each in best_level(part))
        if np.isfinite(levels).any():
            axes.plot(places, levels, markersize=4, **style)
            axes.vlines(places, low, high, color=style["color"], alpha=0.5)
        if (below := part["backscatter_below_floor"].values.ravel()).any():
            axes.plot(places[below], levels[below], markersize=8, **_BELOW_FLOOR)
        return levels[np.isfinite(levels)]

    known = draw_computed(cell, x, marker="o", **_CURVES["incoherent_bistatic"])
    for number, (name, style) in enumerate(stored_models(cell, "backscatter_db").items(), 1):
        if np.isfinite(curve := as_quantity(cell, cell[name]).values.ravel()).any():
            axes.plot(x + step * number, curve, markersize=2 + 2 * step, linewidth=1, **style)
    if cross:
        known = np.append(known, draw_computed(cross, x, marker="s", **_CROSS_POLARISED))
    if known.size:
        axes.set_ylim(known.min() - 8, known.max() + 10)
    if (flags := cell["cell_flags"].values).any():
        warn_on(axes, f"{np.count_nonzero(flags)} of {flags.size} flagged: {flag_names(union(flags))}")
    axes.set_ylabel(quantity_name(cell))
    if shown is None:
        axes.set(xticks=[], xmargin=0.15)
    else:
        axes.set_xlabel(axis_label(shown))
    axes.grid(alpha=0.25)


def first_varied_axis(sweep: xr.Dataset) -> str | None:
    return next((dim for dim in ("grazing_angle", *map_axes(sweep)) if sweep.sizes[dim] > 1), None)


def shown_along(cell: xr.Dataset, along: str) -> xr.DataArray:
    return as_shown(shown_angle(cell) if along == "grazing_angle" else cell[along], cell.attrs.get("wavelength"))


def backscatter_figure(sweep: xr.Dataset, own: OwnAxes = None) -> Figure:
    """All panels share one scale, so that polarisations and materials can be compared by eye."""
    along = first_varied_axis(sweep)
    layout = panels(sweep, [along] if along else [], _MOST_PANELS, ["grazing_angle"])
    title = "Mean backscatter, without its coherent part"
    figure = curves_figure(sweep, layout, title, partial(_draw_backscatter, along), own)
    if limits := [axes.get_ylim() for axes in own or figure.axes if not axes.get_autoscaley_on()]:
        for axes in own or figure.axes:
            axes.set_ylim(np.min(limits), np.max(limits))
    return figure


def cross_section_table(sweep: xr.Dataset) -> pd.DataFrame:
    """One row for each cell, grazing angle and direction."""
    names = [
        "realizations_done",
        "flagged_fraction",
        *_CURVES,
        *stored_models(sweep, "bistatic"),
        "incoherent_bistatic_error",
    ]
    decibels = ["sigma0_db", "scattering_strength_db", "sigma0_floor_db", "below_floor"]
    decibels += ["brdf"] if "brdf" in sweep else []
    table = sweep[names + decibels].to_dataframe(sweep["incoherent_bistatic"].dims)
    low, high = variance_interval(
        table["incoherent_bistatic"].to_numpy(), table["incoherent_bistatic_error"].to_numpy()
    )
    table = table[names].assign(incoherent_bistatic_low=low, incoherent_bistatic_high=high, **table[decibels])
    return with_doubts(table.assign(flags=direction_flags(sweep).values.ravel()).reset_index())
