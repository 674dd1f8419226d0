"""The table of the analyses that a case is made of. Each is kept under a key of just what it depends on."""

from collections.abc import Collection
from typing import NamedTuple

from lrsweep.labels import Variable
from lrsweep.study import variables

NAMED = ("spectrum", "histories", "cross_sections")  # those that a config's `compute` chooses from


class Analysis(NamedTuple):
    title: str
    needs: tuple[str, ...]  # it is computed if the config asks for all of these: see Config.wishes
    variables: dict[str, Variable]
    options: tuple[str, ...]  # the fields of Options that its numbers depend on, apart from its axes
    is_by_angle: bool = True
    needs_fine_operator: bool = False
    needs_many_products: bool = False


_COUNTS = ("eigenvalue_count", "dilating_limit")
ANALYSES = {
    "cross_sections": Analysis(
        "cross-sections", ("cross_sections",), variables.OF_CROSS_SECTIONS, ("energy_tolerance",)
    ),
    "cone": Analysis(
        "directions about the backscatter", ("cross_sections", "precision"), variables.OF_CONE, ("cone_angle",)
    ),
    "partial_sums": Analysis(
        "backscatter of the series",
        ("histories", "backscatter"),
        variables.OF_PARTIAL_SUMS,
        ("terms",),
        needs_many_products=True,
    ),
    "spectrum": Analysis("spectrum", ("spectrum",), variables.OF_SPECTRUM, _COUNTS, False, needs_many_products=True),
    "diagnosis": Analysis(
        "regimes", ("spectrum", "histories"), variables.OF_DIAGNOSIS, ("terms", *_COUNTS), True, True, True
    ),
    "histories": Analysis(
        "histories",
        ("histories",),
        variables.OF_HISTORIES,
        ("terms", "tolerance", "energy_tolerance", "dilating_limit"),
        needs_fine_operator=True,
        needs_many_products=True,
    ),
}
OF_ONE_SURFACE = ("cross_sections", "spectrum", "diagnosis", "histories")  # what `convergence` gives


def analyses_for(named: Collection[str]) -> tuple[str, ...]:
    return tuple(name for name, each in ANALYSES.items() if set(each.needs) <= set(named))
