"""Everything that is made from a store."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

import xarray as xr

from lrsweep.config.schema import PlotConfig
from lrsweep.labels import contents_of
from lrsweep.report import FIGURES, figure_names, output_files
from lrsweep.report.canvas import rendered, save, write_files
from lrsweep.report.cross_section_figures import cross_section_table
from lrsweep.report.figures import drawn
from lrsweep.report.overview import HeightSource, surface_figure
from lrsweep.report.page import write_page
from lrsweep.report.summary import summary_table
from lrsweep.store.format import open_store

_SHARED = ("reach", "spectral_radius", "terms_to_tolerance", "methods")  # the others and the page are as much work


def _names(sweep: xr.Dataset) -> list[str]:
    return figure_names(contents_of(sweep))


def _files(sweep: xr.Dataset, names: Iterable[str], plots: PlotConfig) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for name in names:
        files |= rendered(drawn(sweep, name, plots.captions), name, plots.formats, plots.dpi)
    return files


def _shared(sweep: xr.Dataset) -> list[str]:
    return [name for name in _names(sweep) if name in _SHARED]


def shared_figures(store: Path, plots: PlotConfig) -> dict[str, bytes]:
    """Those that another process may draw."""
    sweep = open_store(store)
    return _files(sweep, _shared(sweep), plots)


def write_outputs(
    sweep: xr.Dataset,
    folder: Path,
    plots: PlotConfig,
    home: Path | None = None,
    heights_at: HeightSource | None = None,
    drawn_elsewhere: Callable[[], dict[str, bytes]] = dict,
) -> None:
    """`home` is the sweep's folder, if these outputs go elsewhere. `drawn_elsewhere` waits for `shared_figures`."""
    names, pictures, home = _names(sweep), {}, home or folder
    for stale in set(output_files(plots.formats, FIGURES)) - set(output_files(plots.formats, names)):
        (folder / stale).unlink(missing_ok=True)
    for name in (each for each in names if each not in _SHARED):
        save(figure := drawn(sweep, name, plots.captions), folder / "figures" / name, plots.formats, plots.dpi)
        if FIGURES[name].is_on_the_page:
            pictures[name] = figure
    summary_table(sweep).to_csv(folder / "summary.csv", index=False, float_format="%.12g")
    if "cross_sections" in names:
        cross_section_table(sweep).to_csv(folder / "cross_sections.csv", index=False, float_format="%.9g")
    if heights_at and sweep.attrs["cases_done"]:
        pictures["surfaces"] = surface_figure(sweep, heights_at)
    write_page(sweep, folder / "report.html", home.name, os.path.relpath(home, folder), pictures)
    write_files(drawn_elsewhere() or _files(sweep, _shared(sweep), plots), folder / "figures")
