"""Colours, labels and saving, shared by all figures. The palette is Okabe and Ito's, safe for colour-blind readers."""

import io
import itertools
import json
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lrsweep.errors import InputError
from lrsweep.labels import COORDINATES
from lrsweep.physics.boundaries import BOUNDARIES, POLARISATIONS, SOUND_TITLES
from lrsweep.study.variables import REGIMES
from lrsweep.surfaces.spectra.spectrum import LENGTH_UNIT

BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, GREY = "#56B4E9", "#CC79A7", "#777777"
PALETTE = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, GREY)
REGIME_COLOURS = dict(zip(REGIMES, (BLUE, ORANGE, VERMILION), strict=True))
NOTE_STYLE: dict[str, Any] = {"fontsize": 8.5, "color": "#333333", "parse_math": False}
FLAG_MARK: dict[str, Any] = {
    "s": 20,
    "marker": "^",
    "c": "white",
    "edgecolors": "black",
    "linewidths": 0.7,
    "zorder": 5,
}


_OF_LIGHT = {"neumann": "VV (p)", "dirichlet": "HH (s)"}
_PREFIXES = {"polarisation": "incident ", "received": "received "}


def unit_of(values: xr.DataArray) -> str:
    """As it is shown: nothing for a pure number, or a length in an unknown unit."""
    units = values.attrs.get("units", "1")
    return {"degree": "°", "1": "", LENGTH_UNIT: ""}.get(units, units)


def long_name(values: xr.DataArray) -> str:
    return values.attrs.get("long_name") or COORDINATES[str(values.name)].long_name


def axis_label(values: xr.DataArray, name: str = "") -> str:
    name, unit = name or long_name(values), unit_of(values)
    return f"{name} ({unit})" if unit else name


def with_unit(number: str, unit: str | None) -> str:
    return f"{number} {unit}" if unit and unit != "°" else number + (unit or "")


def channel_names(sweep: xr.Dataset) -> dict[str, str]:
    """For electromagnetic waves: the co-polarised channel of each boundary or polarisation."""
    is_electromagnetic = {"radio", "light"} & set(sweep.attrs["contents"])
    of_boundaries = {"neumann": "VV", "dirichlet": "HH", "dirichlet_first_kind": "HH"}
    return {"v": "VV", "h": "HH", **of_boundaries} if is_electromagnetic else {}


def _boundary_title(sweep: xr.Dataset, name: str) -> str:
    if name == "conductor" and "material" in sweep.dims:
        return "electromagnetic"
    if name in POLARISATIONS and channel_names(sweep):
        return _OF_LIGHT[name] if "light" in sweep.attrs["contents"] else POLARISATIONS[name]
    if "width" in sweep.attrs:  # a scalar wave in three dimensions has no polarisation
        return SOUND_TITLES.get(name, BOUNDARIES[name].title)
    entries = [entry for entry in (json.loads(sweep.attrs["config"]).get("material") or {}).values() if entry]
    has_walls = any(dim in sweep.dims for dim in ("gap", "circle_radius"))
    if (
        not has_walls
        and entries
        and all("density" in entry for entry in entries)
        and len(entries) == sweep.sizes["material"]
    ):
        return "sound"
    return POLARISATIONS[name] if any("density" not in entry for entry in entries) else BOUNDARIES[name].title


def describe(sweep: xr.Dataset, name: str, value: Any) -> str:
    if name == "polarisation" and channel_names(sweep):
        return f"{channel_names(sweep)[value]}, incident {value}"
    if isinstance(value, str):
        return _boundary_title(sweep, value) if name == "boundary" else _PREFIXES.get(name, "") + value
    return f"{long_name(sweep[name])} {with_unit(f'{value:.5g}', unit_of(sweep[name]))}"


def describe_place(sweep: xr.Dataset, place: Mapping[str, Any], per_line: int = 2) -> str:
    words = [describe(sweep, name, value) for name, value in place.items()]
    return "\n".join(", ".join(words[at : at + per_line]) for at in range(0, len(words), per_line))


def draw_heights(axes: Axes, height: xr.DataArray) -> None:
    """A profile as a line, or a map in colours."""
    if height.ndim == 1:
        axes.plot(height["x"], height, color="black", linewidth=0.9)
        for curve in height.attrs.get("other_curves", ()):
            axes.plot(curve.real, curve.imag, color="black", linewidth=0.9)
        axes.set(ylabel=axis_label(height), xmargin=0)
    else:
        picture = axes.pcolormesh(height["x"], height["y"], height.T, cmap="cividis")
        axes.figure.colorbar(picture, ax=axes, label=axis_label(height))
        axes.set(ylabel=axis_label(height["y"], "y"), aspect="equal")
    axes.set_xlabel(axis_label(height["x"], "x"))


def warn_on(axes: Axes, words: str) -> None:
    """Tints a panel whose numbers are flagged, and says why."""
    if words:
        axes.set_facecolor("#FDF0E8")
        backing = {"facecolor": axes.get_facecolor(), "edgecolor": "none", "pad": 1}
        text = textwrap.fill(f"△ {words}", 52)
        axes.text(
            0.02, 0.98, text, transform=axes.transAxes, va="top", fontsize=8, color="#A03C00", bbox=backing, zorder=6
        )


def method_styles(methods: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Colour and marker both tell the methods apart. The series is always black."""
    others = zip(itertools.cycle(PALETTE), itertools.cycle("s^vDP<>X"))
    looks = {str(name): ("#000000", "o") if name == "series" else next(others) for name in methods}
    return {
        name: {"color": colour, "marker": marker, "markersize": 3.5, "linewidth": 1.3, "label": name}
        for name, (colour, marker) in looks.items()
    }


def panel_grid(
    rows: int, columns: int, title: str, note: str = "", size: tuple[float, float] = (3.6, 3.0), **options: Any
) -> tuple[Figure, np.ndarray]:
    """A figure whose title and note are wrapped to its width."""
    width = max(6.0, size[0] * columns + 1)
    lines = textwrap.wrap(note, int(width * 14))
    figure = Figure(figsize=(width, size[1] * rows + 0.6 + 0.16 * len(lines)), layout="constrained")
    figure.suptitle(textwrap.fill(title, int(width * 10)), parse_math=False)
    if lines:
        figure.supxlabel("\n".join(lines), **NOTE_STYLE)
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def first_panels(grid: np.ndarray, count: int) -> list[Axes]:
    for spare in grid.flat[count:]:
        spare.remove()
    return list(grid.flat[:count])


def rendered(figure: Figure, name: str, formats: Sequence[str], dpi: int) -> dict[str, bytes]:
    """The content of a file in each format, by its name."""
    engine, files = figure.get_layout_engine(), {}
    if engine is not None:  # laid out once here, where saving would draw it all an extra time for each format
        engine.execute(figure)
        figure.set_layout_engine(None)
    for kind in formats:
        figure.savefig(content := io.BytesIO(), format=kind, dpi=dpi)
        files[f"{name}.{kind}"] = content.getvalue()
    return files


def write_files(files: Mapping[str, bytes], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)


def save(figure: Figure, stem: Path, formats: Sequence[str] = ("png",), dpi: int = 150) -> None:
    write_files(rendered(figure, stem.name, formats, dpi), stem.parent)


def save_as(figure: Figure, path: Path) -> None:
    if path.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"cannot write a figure to {path}: end the name in .png, .pdf or .svg")
    save(figure, path.with_suffix(""), [path.suffix[1:]])
