"""Figures and tables, made from datasets alone."""

from collections.abc import Collection, Sequence
from typing import NamedTuple


class Drawing(NamedTuple):
    code: str  # module:function, in this folder
    needs: tuple[str, ...]  # analyses of the cases, or dimensions
    is_on_the_page: bool = False  # which has interactive maps in place of the others


FIGURES = {
    "reach": Drawing("maps:reach_map", ("histories",)),
    "divergence": Drawing("maps:divergence_map", ("spectrum",)),
    "spectral_radius": Drawing("maps:spectral_radius_map", ("spectrum",)),
    "terms_to_tolerance": Drawing("maps:terms_map", ("histories",)),
    "regime": Drawing("maps:regime_map", ("diagnosis",)),
    "methods": Drawing("histories:methods_figure", ("histories",)),
    "cross_sections": Drawing("cross_section_figures:cross_section_figure", ("scattering_angle",), True),
    "backscatter": Drawing("cross_section_figures:backscatter_figure", ("backscatter",), True),
    "hemispheres": Drawing("hemispheres:hemisphere_figure", ("hemisphere",), True),
}


def figure_names(analyses: Collection[str], directions: int, transverse_directions: int) -> list[str]:
    """A plain study of convergence has its backscatter in the store and the summary, but draws none."""
    has = {
        "scattering_angle": directions > 0,
        "backscatter": directions > 0 or ("cross_sections" in analyses and "diagnosis" not in analyses),
        "hemisphere": min(directions, transverse_directions) > 1,
    }
    return [name for name, each in FIGURES.items() if all(need in analyses or has.get(need) for need in each.needs)]


def output_files(formats: Sequence[str], figures: Collection[str]) -> list[str]:
    """All that is made from a store, relative to its folder."""
    tables = ["summary.csv", "cross_sections.csv"] if "cross_sections" in figures else ["summary.csv"]
    return ["report.html", *tables, *(f"figures/{name}.{kind}" for name in figures for kind in formats)]
