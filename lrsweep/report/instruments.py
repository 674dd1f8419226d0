"""What a radiometer and a bistatic instrument see: the emissivity, and σ⁰ by zenith and azimuth."""

from functools import partial

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from lrsweep.flags import Flag, flag_names, union
from lrsweep.labels import contents_of, decibels, dimensions_of, full_angle
from lrsweep.report.backscatter import angle_unit
from lrsweep.report.canvas import OwnAxes, add_legend, label_outer_panels, panels_on
from lrsweep.report.cross_section_figures import curves_figure, first_varied_axis, shown_along
from lrsweep.report.layout import ensemble_note, panels
from lrsweep.report.style import BLUE, GREEN, PALETTE, VERMILION, axis_label, name_panel, warn_on
from lrsweep.report.summary import with_doubts
from lrsweep.sweep.field_words import backscatter_strength, sky_distributions

_MOST_PANELS, _MOST_CURVES, _RANGE_DB = 6, 4, 40
_SHARES = {
    "emissivity": (VERMILION, "o"),
    "coherent_reflectivity": (BLUE, "s"),
    "diffuse_reflectivity": (GREEN, "D"),
}
_OF_THE_BACKSCATTER_ALONE = Flag.NEAR_FLOOR | Flag.IMPRECISE | Flag.TRUNCATED


def _draw_shares(along: str | None, axes: Axes, cell: xr.Dataset) -> None:
    """If no axis varies, the three shares stand side by side."""
    x, step = (shown_along(cell, along).values, 0) if along else (np.zeros(1), 1)
    for number, (name, (colour, marker)) in enumerate(_SHARES.items()):
        value, error = (cell[each].values.ravel() for each in (name, f"{name}_error"))
        label = name.replace("_", " ") if name != "emissivity" or "radio" in contents_of(cell) else "enters the ground"
        axes.plot(x + step * number, value, color=colour, marker=marker, markersize=3.5, linewidth=1.1, label=label)
        axes.vlines(x + step * number, value - error, value + error, color=colour, alpha=0.5)
    axes.set(ylim=(-0.03, 1.03), ylabel="share of the incident power")
    axes.set(**({"xlabel": axis_label(shown_along(cell, along))} if along else {"xticks": [], "xmargin": 0.3}))
    axes.grid(alpha=0.25)
    if raised := union(cell["cell_flags"].values) & ~_OF_THE_BACKSCATTER_ALONE:
        warn_on(axes, f"flagged: {flag_names(raised)}")


def emissivity_figure(sweep: xr.Dataset, own: OwnAxes = None) -> Figure:
    along = first_varied_axis(sweep)
    layout = panels(sweep, [along] if along else [], _MOST_PANELS, ["grazing_angle"])
    draw = partial(_draw_shares, along)
    return curves_figure(sweep, layout, "Where the power goes", draw, own, of_bars="Bars are 95% intervals.")


def _by_channel(sweep: xr.Dataset) -> xr.Dataset:
    """Give the sky in the basis that was asked for, with any circular channel in place of the linear ones."""
    if "circular_sigma0_db" not in sweep:
        return sweep[["sigma0_db", "sigma0_error_db", "sigma0_flags", "realizations_done"]]
    found = {name: sweep[f"circular_{name}"] for name in ("sigma0_db", "sigma0_error_db", "sigma0_flags")}
    count = sweep["realizations_done"]
    count = count.min([dim for dim in count.dims if dim not in found["sigma0_db"].dims])
    return xr.Dataset(found | {"realizations_done": count}, attrs=sweep.attrs)


def sky_table(sweep: xr.Dataset) -> pd.DataFrame:
    """One row for each cell, angle, direction and channel."""
    sky, all_round = _by_channel(sweep), full_angle(dimensions_of(sweep))
    if "sound" in contents_of(sweep):
        sky = sky.assign(scattering_strength_db=backscatter_strength(sky["sigma0_db"], all_round))
    else:
        sky = sky.assign(sky_distributions(sky["sigma0_db"], all_round))
    return with_doubts(sky.rename(sigma0_flags="flags").to_dataframe(sky["sigma0_db"].dims).reset_index())


def _as_quantity(sky: xr.Dataset) -> tuple[xr.DataArray, str]:
    """Give the level in the terms of its field, and their name."""
    level, all_round = sky["sigma0_db"], full_angle(dimensions_of(sky))
    if "light" in contents_of(sky):
        above, below = sky_distributions(level, all_round).values()
        names = [name for name, each in (("BRDF", above), ("BTDF", below)) if each.notnull().any()]
        return decibels(above.fillna(below)), f"{' and '.join(names)} (dB over 1/{angle_unit(sky)})"
    is_sound = "sound" in contents_of(sky)
    return (backscatter_strength(level, all_round), "scattering strength (dB)") if is_sound else (level, "σ⁰ (dB)")


def _draw_curves(axes: Axes, sky: xr.Dataset) -> None:
    """Draw against whichever angle has more values, with a curve for a few values of the other."""
    across, along = sorted(("scattered_azimuth", "scattered_zenith"), key=sky.sizes.__getitem__)
    chosen = np.unique(np.linspace(0, sky.sizes[across] - 1, _MOST_CURVES).round().astype(int))
    for place, colour in zip(chosen, PALETTE, strict=False):
        curve = sky.isel({across: place})
        level, error = (curve[name].values.ravel() for name in ("level", "sigma0_error_db"))
        label = f"{across.removeprefix('scattered_')} {curve[across].item():g}°"
        # A line must not join the two sides of the surface, so it gets a gap at the horizon.
        gap = np.searchsorted(curve[along].values, 90) if along == "scattered_zenith" else 0
        x, y = (np.insert(each.astype(float), gap, np.nan) for each in (curve[along].values, level))
        axes.plot(x, y, color=colour, marker="o", markersize=2.5, linewidth=1.1, label=label)
        axes.vlines(curve[along], level - error, level + error, color=colour, alpha=0.5)
    axes.set_xlabel(axis_label(sky[along]))
    axes.grid(alpha=0.25)


def _draw_map(axes: Axes, sky: xr.Dataset, norm: Normalize) -> QuadMesh:
    level = sky["level"].transpose(..., "scattered_zenith", "scattered_azimuth").values
    level = np.maximum(level.reshape(level.shape[-2:]), -300)
    mesh = axes.pcolormesh(
        sky["scattered_azimuth"], sky["scattered_zenith"], level, norm=norm, cmap="magma", rasterized=True
    )
    axes.set(xlabel=axis_label(sky["scattered_azimuth"]), ylabel=axis_label(sky["scattered_zenith"]))
    axes.invert_yaxis()  # so that the zenith is at the top
    return mesh


def sky_figure(sweep: xr.Dataset, own: OwnAxes = None) -> Figure:
    """Draw a map if both angles have several values, and otherwise curves."""
    sky = _by_channel(sweep)
    if "channel" in sky.dims and sky["sigma0_db"].isel(scattered_zenith=0, scattered_azimuth=0).size > _MOST_PANELS:
        sky = sky.sel(channel=["rl", "rr"])  # the other two mirror them
    level, quantity = _as_quantity(sky)
    sky, is_map = (
        sky.assign(level=level),
        min(sky.sizes["scattered_zenith"], sky.sizes["scattered_azimuth"]) > _MOST_CURVES,
    )
    layout = panels(sky, (), _MOST_PANELS, ["grazing_angle", *{"received", "channel"} & set(map(str, sky.dims))])
    top = np.nan_to_num(level.values, nan=-300, neginf=-300).max()
    foot_of_curves = top - 1.5 * _RANGE_DB
    remarks = ["Azimuth 0 is forward."]
    if not is_map:
        remarks.append("Bars are 95% intervals.")
    if not is_map and (level < foot_of_curves).any():
        remarks.append("Some levels lie below the axis, and are in directions.csv.")
    note = " ".join([*remarks, layout.note, ensemble_note(sweep)])
    title = "Mean scattering by direction, without its coherent part"
    figure, drawn = panels_on(own, len(layout.places), layout.columns, title, note, (3.2, 2.4))
    for axes, place in zip(drawn, layout.places, strict=True):
        if is_map:
            mesh = _draw_map(axes, sky.sel(place), Normalize(top - _RANGE_DB, top))
        else:
            _draw_curves(axes, sky.sel(place))
            axes.set(ylabel=quantity, ylim=(foot_of_curves, top + 5))
        name_panel(axes, layout.title(sweep, place))
        if raised := union(sky["sigma0_flags"].sel(place).values):
            warn_on(axes, f"flagged: {flag_names(raised)}")
    label_outer_panels(drawn, layout.columns, own)
    if is_map:
        figure.colorbar(mesh, ax=drawn, label=quantity, extend="min", shrink=0.8)
    else:
        add_legend(figure, {str(line.get_label()): line for line in drawn[0].lines}, own)
    return figure
