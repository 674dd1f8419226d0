"""Everything that is made from a store."""

import os
from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from lrsweep.report import FIGURE_NAMES
from lrsweep.report.cross_sections import cross_section_figure, cross_section_table
from lrsweep.report.histories import methods_figure
from lrsweep.report.maps import divergence_map, reach_map, regime_map, spectral_radius_map, terms_map
from lrsweep.report.overview import HeightSource, surface_figure
from lrsweep.report.page import write_page
from lrsweep.report.style import save
from lrsweep.report.summary import summary_table

_DRAWINGS = (reach_map, divergence_map, spectral_radius_map, terms_map, regime_map, methods_figure)


def write_outputs(
    sweep: xr.Dataset,
    folder: Path,
    formats: Sequence[str],
    dpi: int,
    home: Path | None = None,
    heights_at: HeightSource | None = None,
) -> None:
    """`home` is the sweep's folder, if these outputs go elsewhere."""
    for name, draw in zip(FIGURE_NAMES, _DRAWINGS, strict=True):
        save(draw(sweep), folder / "figures" / name, formats, dpi)
    summary_table(sweep).to_csv(folder / "summary.csv", index=False, float_format="%.12g")
    pictures = {}
    if heights_at and sweep.attrs["cases_done"]:
        pictures["surfaces"] = surface_figure(sweep, heights_at)
    if "incoherent_bistatic" in sweep:
        pictures["cross_sections"] = cross_section_figure(sweep)
        save(pictures["cross_sections"], folder / "figures" / "cross_sections", formats, dpi)
        cross_section_table(sweep).to_csv(folder / "cross_sections.csv", index=False, float_format="%.9g")
    home = home or folder
    write_page(sweep, folder / "report.html", home.name, os.path.relpath(home, folder), pictures)
