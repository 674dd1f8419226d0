"""Everything that is made from a store."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

import xarray as xr
from matplotlib.figure import Figure

from lrsweep.report import FIGURES, figure_names, output_files
from lrsweep.report.cross_section_figures import cross_section_table
from lrsweep.report.overview import HeightSource, surface_figure
from lrsweep.report.page import write_page
from lrsweep.report.style import rendered, save, write_files
from lrsweep.report.summary import summary_table
from lrsweep.store.format import open_store
from lrsweep.support.loading import load

_SHARED = ("spectral_radius", "terms_to_tolerance", "methods")  # about half of the work


def _names(sweep: xr.Dataset) -> list[str]:
    return figure_names(sweep.attrs["contents"])


def _drawn(sweep: xr.Dataset, name: str) -> Figure:
    return load(f"report.{FIGURES[name].code}")(sweep)


def _shared(sweep: xr.Dataset, formats: Sequence[str], dpi: int) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for name in filter(_SHARED.__contains__, _names(sweep)):
        files |= rendered(_drawn(sweep, name), name, formats, dpi)
    return files


def shared_figures(store: Path, formats: Sequence[str], dpi: int) -> dict[str, bytes]:
    """Those that another process may draw."""
    return _shared(open_store(store), formats, dpi)


def write_outputs(
    sweep: xr.Dataset,
    folder: Path,
    formats: Sequence[str],
    dpi: int,
    home: Path | None = None,
    heights_at: HeightSource | None = None,
    drawn_elsewhere: Callable[[], dict[str, bytes]] = dict,
) -> None:
    """`home` is the sweep's folder, if these outputs go elsewhere. `drawn_elsewhere` waits for `shared_figures`."""
    names, pictures, home = _names(sweep), {}, home or folder
    for stale in set(output_files(formats, FIGURES)) - set(output_files(formats, names)):
        (folder / stale).unlink(missing_ok=True)
    for name in (each for each in names if each not in _SHARED):
        save(figure := _drawn(sweep, name), folder / "figures" / name, formats, dpi)
        if FIGURES[name].is_on_the_page:
            pictures[name] = figure
    summary_table(sweep).to_csv(folder / "summary.csv", index=False, float_format="%.12g")
    if "cross_sections" in names:
        cross_section_table(sweep).to_csv(folder / "cross_sections.csv", index=False, float_format="%.9g")
    if heights_at and sweep.attrs["cases_done"]:
        pictures["surfaces"] = surface_figure(sweep, heights_at)
    write_page(sweep, folder / "report.html", home.name, os.path.relpath(home, folder), pictures)
    write_files(drawn_elsewhere() or _shared(sweep, formats, dpi), folder / "figures")
