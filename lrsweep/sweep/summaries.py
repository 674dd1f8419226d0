"""The statistics of a cell, from whichever analyses its cases have."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import xarray as xr

from lrsweep.labels import Variable
from lrsweep.sweep import cross_sections, field_words, statistics, validity
from lrsweep.sweep.adaptive import confidence_per_look
from lrsweep.sweep.plan import Plan


class Summary(NamedTuple):
    needs: tuple[str, ...]  # of the plan's contents
    variables: Mapping[str, Variable]
    values: Callable[[Plan, xr.Dataset], Mapping[str, xr.DataArray]]  # from the cases, with the summaries above it


def _best_backscatter(cases: xr.Dataset) -> xr.DataArray:
    return cases["sharp_backscatter_db" if "sharp_backscatter_db" in cases else "backscatter_db"]


def _of_light(plan: Plan, cases: xr.Dataset) -> dict[str, xr.DataArray]:
    found = field_words.backscatter_brdf(_best_backscatter(cases), cases["grazing_angle"], plan.full_angle)
    return {"backscatter_brdf": found}


def _of_sound(plan: Plan, cases: xr.Dataset) -> dict[str, xr.DataArray]:
    return {"backscatter_strength_db": field_words.backscatter_strength(_best_backscatter(cases), plan.full_angle)}


_SUMMARIES = (
    Summary((), statistics.COUNT_VARIABLES, lambda _, cases: statistics.counts(cases)),
    Summary(
        ("spectrum",),
        statistics.DIVERGENCE_VARIABLES,
        lambda plan, cases: statistics.divergence_statistics(cases, confidence_per_look(plan)),
    ),
    Summary(("diagnosis",), statistics.REGIME_VARIABLES, lambda _, cases: statistics.regime_statistics(cases)),
    Summary(("histories",), statistics.HISTORY_VARIABLES, lambda _, cases: statistics.history_statistics(cases)),
    Summary(
        ("cross_sections",), cross_sections.POWER_VARIABLES, lambda _, cases: cross_sections.power_statistics(cases)
    ),
    Summary(("directions",), cross_sections.VARIABLES, cross_sections.cross_section_statistics),
    Summary(("directions",), validity.BISTATIC_MODEL_VARIABLES, validity.model_cross_sections),
    Summary(("backscatter",), validity.MODEL_VARIABLES, validity.model_backscatter),
    Summary(("cone",), validity.PRECISION_VARIABLES, validity.sharp_backscatter),
    Summary(("partial_sums",), validity.SERIES_VARIABLES, validity.series_backscatter),
    Summary(("backscatter", "light"), field_words.OF_LIGHT, _of_light),
    Summary(("backscatter", "sound"), field_words.OF_SOUND, _of_sound),
    Summary(
        ("directions", "light"),
        field_words.BISTATIC_BRDF,
        lambda _, cases: {"brdf": field_words.brdf(cases["incoherent_bistatic"])},
    ),
)


def _summaries(plan: Plan) -> list[Summary]:
    return [each for each in _SUMMARIES if set(each.needs) <= set(plan.contents)]


def cell_variables(plan: Plan) -> dict[str, Variable]:
    return plan.as_stored({name: variable for each in _summaries(plan) for name, variable in each.variables.items()})


def cell_statistics(plan: Plan, cases: xr.Dataset) -> dict[str, xr.DataArray]:
    """From a dataset that holds every realization of its cells."""
    cases, found = cases.compute(), dict[str, xr.DataArray]()
    for summary in _summaries(plan):
        found |= summary.values(plan, cases.assign(found))
    return found
