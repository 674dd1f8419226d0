"""Figures and tables, made from datasets alone."""

from collections.abc import Sequence

FIGURE_NAMES = ("reach", "divergence", "spectral_radius", "terms_to_tolerance", "regime", "methods")


def output_files(formats: Sequence[str], has_cross_sections: bool) -> list[str]:
    """All that is made from a store, relative to its folder."""
    figures, tables = list(FIGURE_NAMES), ["summary.csv"]
    if has_cross_sections:
        figures += ["cross_sections", "backscatter"]
        tables.append("cross_sections.csv")
    return ["report.html", *tables, *(f"figures/{name}.{kind}" for name in figures for kind in formats)]
