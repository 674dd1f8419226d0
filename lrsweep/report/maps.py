"""The maps of a sweep."""

import xarray as xr
from matplotlib.figure import Figure

from lrsweep.report.layout import angle_map_axes, map_axes
from lrsweep.report.scales import radius_scale, share_scale, terms_scale
from lrsweep.report.sheet import Captions, Layer, draw_sheet
from lrsweep.report.style import REGIME_COLOURS, method_styles

_PERCENTILES = "Bars span the 5th to 95th percentiles."


def quantile_of(sweep: xr.Dataset, name: str, level: float = 0.5) -> xr.DataArray:
    return sweep[f"{name}_quantile"].sel(quantile=level, drop=True).compute()


def reach_map(sweep: xr.Dataset) -> Figure:
    reached = sweep["reach_probability"].isel(term=-1, drop=True).compute()
    scale = share_scale("share of realizations that get there", "viridis")
    layers = [
        Layer(reached.sel({"method": name}, drop=True), scale, name, style=style)
        for name, style in method_styles(sweep["method"].values).items()
    ]
    title = f"Chance of reaching an error of {sweep.attrs['tolerance']:g} within {sweep.sizes['term']} terms"
    return draw_sheet(sweep, angle_map_axes(sweep), layers, Captions(title))


def divergence_map(sweep: xr.Dataset) -> Figure:
    layer = Layer(
        sweep["divergence_probability"].compute(),
        share_scale("share with ρ ≥ 1"),
        radius=quantile_of(sweep, "spectral_radius"),
        spread=(sweep["divergence_probability_low"], sweep["divergence_probability_high"]),
    )
    captions = Captions(
        "Probability that the Left-Right series diverges", on_lines="Bars are 95% confidence intervals."
    )
    return draw_sheet(sweep, map_axes(sweep), [layer], captions)


def spectral_radius_map(sweep: xr.Dataset) -> Figure:
    names = {"Left-Right": "spectral_radius", "Forward-Backward": "forward_backward_spectral_radius"}
    layers = []
    for title, style in method_styles(names).items():
        low, median, high = (quantile_of(sweep, names[title], level) for level in (0.05, 0.5, 0.95))
        layers.append(Layer(median, radius_scale(median), title, median, (low, high), style))
    captions = Captions("Spectral radius of the two iterations", "Each has its own colour scale.", _PERCENTILES)
    return draw_sheet(sweep, map_axes(sweep), layers, captions)


def terms_map(sweep: xr.Dataset) -> Figure:
    most = sweep.sizes["term"]
    low, median, high = (
        quantile_of(sweep, "terms_to_tolerance", level).sel({"method": "series"}, drop=True)
        for level in (0.05, 0.5, 0.95)
    )
    missed = f"the median case does not get there in {most} terms."
    title = f"Terms of the series needed for an error of {sweep.attrs['tolerance']:g}"
    on_lines = f"A cross: {missed} {_PERCENTILES} One that passes {most} holds cases that do not."
    captions = Captions(title, f"Grey: {missed}", on_lines)
    return draw_sheet(sweep, angle_map_axes(sweep), [Layer(median, terms_scale(most), spread=(low, high))], captions)


def regime_map(sweep: xr.Dataset) -> Figure:
    shares, scale = sweep["regime_fraction"].compute(), share_scale("share of realizations", "Purples")
    layers = [
        Layer(
            shares.sel(regime_name=name, drop=True),
            scale,
            name.replace("_", "-"),
            style={"color": colour, "marker": marker, "markersize": 4},
        )
        for (name, colour), marker in zip(REGIME_COLOURS.items(), "os^", strict=True)
    ]
    note = "Convergent is ρ < 1. Otherwise a case is semi-convergent if some partial sum is within 10%."
    return draw_sheet(sweep, angle_map_axes(sweep), layers, Captions("Regime of the Left-Right series", note, note))
