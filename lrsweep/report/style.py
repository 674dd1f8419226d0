"""Colours and labels, shared by all figures. The palette is Okabe and Ito's, safe for colour-blind readers."""

import itertools
import json
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh

from lrsweep.config.materials import material_of
from lrsweep.config.scene import SCENE_AXES
from lrsweep.labels import COORDINATES, contents_of, dimensions_of
from lrsweep.methods.table import method_title
from lrsweep.physics.boundaries import BOUNDARIES, POLARISATIONS, SOUND_TITLES
from lrsweep.physics.models.table import STORED_MODELS
from lrsweep.physics.waves import CONDUCTOR, POLARISATION_OF_WALL, Kind, wave_kind
from lrsweep.study.variables import REGIMES
from lrsweep.support.units import METRE, fitting_unit, rounded
from lrsweep.surfaces.spectra.spectrum import LENGTH_UNIT

BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, GREY = "#56B4E9", "#CC79A7", "#777777"
PALETTE = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, GREY)
REGIME_COLOURS = dict(zip(REGIMES, (BLUE, ORANGE, VERMILION), strict=True))
FLAG_MARK: dict[str, Any] = {
    "s": 14,
    "marker": "^",
    "c": "white",
    "edgecolors": "black",
    "linewidths": 0.7,
    "zorder": 5,
}
_MODEL_LOOKS = [(VERMILION, "--", "^"), (GREEN, ":", "v"), (ORANGE, "-.", "D"), (SKY, "--", "P")]
MODEL_STYLES: dict[str, dict[str, Any]] = {
    name: {"label": model.title, "color": colour, "linestyle": line, "marker": marker}
    for (name, model), (colour, line, marker) in zip(STORED_MODELS.items(), itertools.cycle(_MODEL_LOOKS))
}

_OF_LIGHT = {"neumann": "VV (p)", "dirichlet": "HH (s)"}
_PREFIXES = {"polarisation": "incident ", "received": "received "}


def unit_of(values: xr.DataArray) -> str:
    """Give a variable's unit as it is shown. A pure number has none, and nor has a length in an unknown unit."""
    units = values.attrs.get("units", "1")
    return {"degree": "°", "1": "", LENGTH_UNIT: ""}.get(units, units)


def shown_unit(units: str, largest: float, wavelength: float | None) -> tuple[str, float]:
    """The unit that fits, and its size. A length whose own unit is unknown is shown in wavelengths."""
    if units == METRE:
        return fitting_unit(largest)
    return ("λ", wavelength) if units == LENGTH_UNIT and wavelength else (units, 1)


def as_shown(values: xr.DataArray, wavelength: float | None) -> xr.DataArray:
    if values.dtype.kind != "f":
        return values
    unit, size = shown_unit(values.attrs.get("units", "1"), np.nanmax(np.abs(values.values)), wavelength)
    return xr.DataArray(values.values / size, dims=values.dims, name=values.name, attrs={**values.attrs, "units": unit})


def shown_length(sweep: xr.Dataset, length: float) -> str:
    return _quantity_words(sweep, length, sweep.attrs.get("length_unit") or LENGTH_UNIT)


def _quantity_words(sweep: xr.Dataset, value: float, units: str) -> str:
    unit, size = shown_unit(units, value, sweep.attrs.get("wavelength"))
    return with_unit(rounded(value / size), unit_of(xr.DataArray(attrs={"units": unit})))


def wavelength_words(sweep: xr.Dataset) -> list[str]:
    """Nothing if the lengths are shown in wavelengths."""
    is_known = "wavelength" in sweep.attrs and sweep.attrs.get("length_unit")
    return [f"wavelength {shown_length(sweep, sweep.attrs['wavelength'])}"] if is_known else []


def long_name(values: xr.DataArray) -> str:
    return values.attrs.get("long_name") or COORDINATES[str(values.name)].long_name


def axis_label(values: xr.DataArray, name: str = "") -> str:
    name, unit = name or long_name(values), unit_of(values)
    return f"{name} / λ" if unit == "λ" else f"{name} ({unit})" if unit else name


def with_unit(number: str, unit: str | None) -> str:
    return f"{number} {unit}" if unit and unit != "°" else number + (unit or "")


def channel_names(sweep: xr.Dataset) -> dict[str, str]:
    """Name the co-polarised channel of each boundary or polarisation, if the waves are electromagnetic."""
    is_electromagnetic = {"radio", "light"} & set(contents_of(sweep))
    sent = {"v": "v", "h": "h", **POLARISATION_OF_WALL}
    return {name: 2 * letter.upper() for name, letter in sent.items()} if is_electromagnetic else {}


def _boundary_title(sweep: xr.Dataset, wall: str) -> str:
    """Name a boundary in the words of the waves that meet it."""
    config, is_3d = json.loads(sweep.attrs["config"]), dimensions_of(sweep) == 3
    materials = [material_of(entry) for entry in (config.get("material") or {}).values()]
    if wall == CONDUCTOR:
        return "electromagnetic" if materials else BOUNDARIES[wall].title
    declared: Kind | None = (
        "electromagnetic" if channel_names(sweep) else "sound" if "sound" in contents_of(sweep) else None
    )
    kinds = {wave_kind(each, wall, is_3d=is_3d, declared=declared) for each in materials or [None]}
    if "electromagnetic" in kinds:
        titles = _OF_LIGHT if "light" in contents_of(sweep) else POLARISATIONS
        return titles.get(wall, BOUNDARIES[wall].title)
    has_perfect_walls = None in (materials or [None]) or any(dim in sweep.dims for dim in SCENE_AXES)
    if not has_perfect_walls:
        return "sound"
    return SOUND_TITLES.get(wall, BOUNDARIES[wall].title) if kinds == {"sound"} else BOUNDARIES[wall].title


def describe(sweep: xr.Dataset, name: str, value: Any) -> str:
    if name == "polarisation" and channel_names(sweep):
        return f"sent {value}" if {"hemisphere", "sky"} & set(contents_of(sweep)) else channel_names(sweep)[value]
    if name == "channel":
        return value.upper()
    if name == "grazing_angle" and "incidence_angle" in sweep.coords:  # as the user gave it
        name, value = "incidence_angle", 90 - value
    if isinstance(value, str):
        return _boundary_title(sweep, value) if name == "boundary" else _PREFIXES.get(name, "") + value
    return f"{long_name(sweep[name])} {_quantity_words(sweep, value, sweep[name].attrs.get('units', '1'))}"


def describe_place(sweep: xr.Dataset, place: Mapping[str, Any], width: int = 31) -> str:
    """Describe a place on the grid, in lines of about `width` letters.

    A boundary that only says which kind of wave it is gives way to the rest.
    """
    phrases = [describe(sweep, name, value) for name, value in place.items()]
    lines: list[str] = []
    for phrase in [each for each in phrases if each not in ("electromagnetic", "sound")] or phrases:
        if lines and len(lines[-1]) + len(phrase) < width:
            lines[-1] += f", {phrase}"
        else:
            lines.append(phrase)
    return "\n".join(lines)


def name_panel(axes: Axes, *lines: str) -> None:
    axes.set_title("\n".join(filter(None, lines)), parse_math=False)


def draw_heights(axes: Axes, height: xr.DataArray, wavelength: float | None) -> None:
    """A profile as a line, or a map in colours."""
    x, z = as_shown(height["x"], wavelength), as_shown(height, wavelength)
    if height.ndim == 1:
        axes.plot(x, z, color="black", linewidth=0.9)
        along, up = (
            shown_unit(height["x"].attrs["units"], abs(each.values).max(), wavelength)[1]
            for each in (height["x"], height)
        )
        for curve in height.attrs.get("other_curves", ()):
            axes.plot(curve.real / along, curve.imag / up, color="black", linewidth=0.9)
        axes.set(ylabel=axis_label(z), xmargin=0)
    else:
        y = as_shown(height["y"], wavelength)
        picture = axes.pcolormesh(x, y, z.T, cmap="cividis", rasterized=True)
        axes.figure.colorbar(picture, ax=axes, label=axis_label(z))
        axes.set(ylabel=axis_label(y, "y"), aspect="equal" if unit_of(x) == unit_of(y) else "auto")
    axes.set_xlabel(axis_label(x, "x"))


def _clear_the_top(axes: Axes, share: float) -> None:
    """Extends the vertical range until no curve within it reaches into that share of the panel."""
    scale = axes.yaxis.get_transform()
    bottom, top = scale.transform(axes.get_ylim())
    heights = (scale.transform(axes.dataLim.intervaly) - bottom) / (top - bottom)
    stretch = min(1, heights.max()) / (1 - share)
    if stretch > 1:
        axes.set_ylim(*scale.inverted().transform([bottom, bottom + stretch * (top - bottom)]), auto=None)


def warn_on(axes: Axes, words: str) -> None:
    """Tints a panel whose numbers are flagged, and says why, above any curves that it has."""
    if not words:
        return
    axes.set_facecolor("#FDF0E8")
    width, height = np.divide(axes.bbox.size, axes.figure.dpi / 72)  # points
    lines = textwrap.wrap(f"△ {words}", max(34, int(width / 5)))
    look: dict[str, Any] = {"va": "top", "fontsize": 7, "color": "#A03C00", "zorder": 6}
    look["bbox"] = {"facecolor": axes.get_facecolor(), "edgecolor": "none", "pad": 1}
    axes.text(0.02, 0.98, "\n".join(lines), transform=axes.transAxes, **look)
    is_picture = any(isinstance(each, QuadMesh) for each in axes.collections)
    if axes.lines and not is_picture:
        _clear_the_top(axes, min(0.5, (13 * len(lines) + 4) / height))


def method_styles(methods: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Colour and marker both tell the methods apart. The series is always black."""
    others = zip(itertools.cycle(PALETTE), itertools.cycle("s^vDP<>X"))
    looks = {str(name): ("#000000", "o") if name == "series" else next(others) for name in methods}
    return {
        name: {"color": colour, "marker": marker, "markersize": 3, "linewidth": 1.1, "label": method_title(name)}
        for name, (colour, marker) in looks.items()
    }
