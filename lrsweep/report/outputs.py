"""Everything that is made from a store."""

from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from lrsweep.report import FIGURE_NAMES
from lrsweep.report.cross_sections import cross_section_figure
from lrsweep.report.histories import methods_figure
from lrsweep.report.maps import divergence_map, regime_map, spectral_radius_map, terms_map
from lrsweep.report.page import write_page
from lrsweep.report.style import save
from lrsweep.report.summary import summary_table

_DRAWINGS = (divergence_map, spectral_radius_map, terms_map, regime_map, methods_figure)


def write_outputs(sweep: xr.Dataset, folder: Path, formats: Sequence[str], dpi: int, home: Path | None = None) -> None:
    """`home` is the sweep's folder, if these outputs go elsewhere."""
    for name, draw in zip(FIGURE_NAMES, _DRAWINGS, strict=True):
        save(draw(sweep), folder / "figures" / name, formats, dpi)
    if "incoherent_bistatic" in sweep:
        save(cross_section_figure(sweep), folder / "figures" / "cross_sections", formats, dpi)
    write_page(sweep, home or folder, folder / "report.html")
    summary_table(sweep).to_csv(folder / "summary.csv", index=False, float_format="%.12g")
