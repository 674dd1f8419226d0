"""The statistics of a cell, from whichever analyses its cases have."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import xarray as xr

from lrsweep.labels import Variable
from lrsweep.sweep import cross_sections, statistics
from lrsweep.sweep.adaptive import confidence_per_look
from lrsweep.sweep.plan import Plan


class Summary(NamedTuple):
    source: str  # a variable of the cases. The summary is made if they have it
    variables: Mapping[str, Variable]
    values: Callable[[Plan, xr.Dataset], Mapping[str, xr.DataArray]]


_SUMMARIES = (
    Summary("flags", statistics.COUNT_VARIABLES, lambda _, cases: statistics.counts(cases)),
    Summary(
        "spectral_radius",
        statistics.DIVERGENCE_VARIABLES,
        lambda plan, cases: statistics.divergence_statistics(cases, confidence_per_look(plan)),
    ),
    Summary("regime", statistics.REGIME_VARIABLES, lambda _, cases: statistics.regime_statistics(cases)),
    Summary("error", statistics.HISTORY_VARIABLES, lambda _, cases: statistics.history_statistics(cases)),
    Summary(
        "backscatter_real", cross_sections.POWER_VARIABLES, lambda _, cases: cross_sections.power_statistics(cases)
    ),
    Summary("backscatter_real", cross_sections.THEORY_VARIABLES, cross_sections.backscatter_theories),
    Summary("amplitude_real", cross_sections.VARIABLES, cross_sections.cross_section_statistics),
)


def _summaries(plan: Plan) -> list[Summary]:
    return [each for each in _SUMMARIES if each.source in plan.variables]


def cell_variables(plan: Plan) -> dict[str, Variable]:
    return plan.as_stored({name: variable for each in _summaries(plan) for name, variable in each.variables.items()})


def cell_statistics(plan: Plan, cases: xr.Dataset) -> dict[str, xr.DataArray]:
    """From a dataset that holds every realization of its cells."""
    cases = cases.compute()
    return {name: values for each in _summaries(plan) for name, values in each.values(plan, cases).items()}
