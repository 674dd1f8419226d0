"""Everything that is made from a store."""

import os
from collections.abc import Callable, Collection, Sequence
from pathlib import Path

import xarray as xr

from lrsweep.report import FIGURE_NAMES
from lrsweep.report.cross_section_figures import backscatter_figure, cross_section_figure, cross_section_table
from lrsweep.report.hemispheres import hemisphere_figure
from lrsweep.report.histories import methods_figure
from lrsweep.report.maps import divergence_map, reach_map, regime_map, spectral_radius_map, terms_map
from lrsweep.report.overview import HeightSource, surface_figure
from lrsweep.report.page import write_page
from lrsweep.report.style import rendered, save, write_files
from lrsweep.report.summary import summary_table
from lrsweep.store.format import open_store

_DRAWINGS = (reach_map, divergence_map, spectral_radius_map, terms_map, regime_map, methods_figure)
_SHARED = ("spectral_radius", "terms_to_tolerance", "methods")  # about half of the work


def _figures(sweep: xr.Dataset, names: Collection[str], formats: Sequence[str], dpi: int) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for name, draw in zip(FIGURE_NAMES, _DRAWINGS, strict=True):
        files |= rendered(draw(sweep), name, formats, dpi) if name in names else {}
    return files


def shared_figures(store: Path, formats: Sequence[str], dpi: int) -> dict[str, bytes]:
    """Those that another process may draw."""
    return _figures(open_store(store), _SHARED, formats, dpi)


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
    write_files(_figures(sweep, set(FIGURE_NAMES) - set(_SHARED), formats, dpi), folder / "figures")
    summary_table(sweep).to_csv(folder / "summary.csv", index=False, float_format="%.12g")
    pictures = {}
    if heights_at and sweep.attrs["cases_done"]:
        pictures["surfaces"] = surface_figure(sweep, heights_at)
    if "incoherent_bistatic" in sweep:
        drawings = {"cross_sections": cross_section_figure, "backscatter": backscatter_figure}
        if min(sweep.sizes.get("transverse_angle", 0), sweep.sizes["scattering_angle"]) > 1:
            drawings["hemispheres"] = hemisphere_figure
        for name, draw in drawings.items():
            pictures[name] = draw(sweep)
            save(pictures[name], folder / "figures" / name, formats, dpi)
        cross_section_table(sweep).to_csv(folder / "cross_sections.csv", index=False, float_format="%.9g")
    home = home or folder
    write_page(sweep, folder / "report.html", home.name, os.path.relpath(home, folder), pictures)
    write_files(drawn_elsewhere() or _figures(sweep, _SHARED, formats, dpi), folder / "figures")
