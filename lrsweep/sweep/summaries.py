"""The statistics of a cell, from whichever analyses its cases have."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from lrsweep.labels import SKY, Variable, full_angle
from lrsweep.physics.beams import is_outside_band
from lrsweep.physics.models.pairs import WavePairs
from lrsweep.support.loading import load
from lrsweep.sweep import cross_sections, field_words, polarimetry, statistics, validity, variables
from lrsweep.sweep.adaptive import confidence_per_look
from lrsweep.sweep.by_cell import Finished, by_cell
from lrsweep.sweep.doubts import cell_flags, sky_flags
from lrsweep.sweep.plan import Plan

Statistics = Mapping[str, xr.DataArray]


class Summary(NamedTuple):
    needs: tuple[str, ...]  # of the plan's contents
    variables: Mapping[str, Variable] | Callable[[Plan], Mapping[str, Variable]]
    values: Callable[[Plan, xr.Dataset], Statistics]  # from the cases, with the summaries above it


def _best_backscatter(cases: xr.Dataset) -> xr.DataArray:
    return cases["sharp_backscatter_db" if "sharp_backscatter_db" in cases else "backscatter_db"]


def _backscatter_brdf(plan: Plan, cases: xr.Dataset) -> Statistics:
    level, all_round = _best_backscatter(cases), full_angle(plan.dimensions)
    return {"backscatter_brdf": field_words.backscatter_brdf(level, cases["grazing_angle"], all_round)}


def _backscatter_strength(plan: Plan, cases: xr.Dataset) -> Statistics:
    level, all_round = _best_backscatter(cases), full_angle(plan.dimensions)
    return {"backscatter_strength_db": field_words.backscatter_strength(level, all_round)}


def _brdf(plan: Plan, cases: xr.Dataset) -> Statistics:
    return {"brdf": field_words.brdf(cases["incoherent_bistatic"])}


def _sky_distributions(plan: Plan, cases: xr.Dataset) -> Statistics:
    return field_words.sky_distributions(cases["sigma0_db"], full_angle(plan.dimensions))


def _sky_strength(plan: Plan, cases: xr.Dataset) -> Statistics:
    return {"scattering_strength_db": field_words.backscatter_strength(cases["sigma0_db"], full_angle(plan.dimensions))}


def _sky_flags(plan: Plan, cases: xr.Dataset) -> Statistics:
    def values_of(finished: Finished) -> dict[str, Any]:
        spectrum, sky = plan.spectrum(finished.cell), plan.options.sky
        if not (spectrum and sky):
            return {}
        pairs = WavePairs.of_sky(finished.cell.settings, plan.dimensions, finished.angles.tolist(), sky)
        lacks = is_outside_band((0, spectrum.band[-1]), np.hypot(*pairs.transfer[:2]), pairs.k)
        return {"lacks": lacks.reshape(-1, *map(len, sky))}

    (lacks,) = by_cell(plan, cases, {"lacks": Variable(SKY, "", missing=False)}, values_of).values()
    prefixes = ("", "circular_") if "circular" in plan.contents else ("",)
    return {f"{prefix}sigma0_flags": sky_flags(cases, lacks, prefix) for prefix in prefixes}


def _sky_flag_variables(plan: Plan) -> dict[str, Variable]:
    return variables.SKY_FLAGS | (variables.CIRCULAR_SKY_FLAGS if "circular" in plan.contents else {})


def _loaded(code: str) -> Callable[[Plan, xr.Dataset], Statistics]:
    """Stand for a summary whose code loads SciPy, until it is needed."""
    return lambda plan, cases: load(f"sweep.{code}")(plan, cases)


def _divergence(plan: Plan, cases: xr.Dataset) -> Statistics:
    return statistics.divergence_statistics(cases, confidence_per_look(plan))


def _flags(_: Plan, cases: xr.Dataset) -> Statistics:
    return {"cell_flags": cell_flags(cases)}


_SUMMARIES = (
    Summary((), statistics.COUNT_VARIABLES, lambda _, cases: statistics.counts(cases)),
    Summary(("spectrum",), statistics.DIVERGENCE_VARIABLES, _divergence),
    Summary(("diagnosis",), statistics.REGIME_VARIABLES, lambda _, cases: statistics.regime_statistics(cases)),
    Summary(("histories",), statistics.HISTORY_VARIABLES, lambda _, cases: statistics.history_statistics(cases)),
    Summary(("cross_sections",), variables.POWER_VARIABLES, lambda _, cases: cross_sections.power_statistics(cases)),
    Summary(("directions",), variables.BISTATIC_VARIABLES, cross_sections.cross_section_statistics),
    Summary(("directions",), variables.BISTATIC_MODEL_VARIABLES, validity.model_cross_sections),
    Summary(("backscatter",), variables.MODEL_VARIABLES, validity.model_backscatter),
    Summary(("sharp",), validity.sharp_variables, validity.sharp_backscatter),
    Summary(("backscatter",), variables.SHARE_VARIABLES, _loaded("shares:power_shares")),
    Summary(("channels",), polarimetry.polarimetric_variables, polarimetry.polarimetry),
    Summary(("sky",), variables.SKY_VARIABLES, _loaded("sky_means:sky_levels")),
    Summary(("sky", "circular"), variables.CIRCULAR_SKY_VARIABLES, _loaded("sky_means:circular_sky_levels")),
    Summary(("sky", "light"), variables.SKY_OF_LIGHT, _sky_distributions),
    Summary(("sky", "sound"), variables.SKY_OF_SOUND, _sky_strength),
    Summary(("cut_off",), variables.CUT_OFF_VARIABLES, validity.of_the_cut_off),
    Summary(("partial_sums",), variables.SERIES_VARIABLES, validity.series_backscatter),
    Summary(("backscatter", "light"), variables.OF_LIGHT, _backscatter_brdf),
    Summary(("backscatter", "sound"), variables.OF_SOUND, _backscatter_strength),
    Summary(("directions", "light"), variables.BISTATIC_BRDF, _brdf),
    Summary((), variables.FLAG_VARIABLES, _flags),
    Summary(("sky",), _sky_flag_variables, _sky_flags),
)


def _summaries(plan: Plan) -> list[Summary]:
    return [each for each in _SUMMARIES if set(each.needs) <= set(plan.contents)]


def cell_variables(plan: Plan) -> dict[str, Variable]:
    tables = (each.variables(plan) if callable(each.variables) else each.variables for each in _summaries(plan))
    return plan.as_stored({name: variable for table in tables for name, variable in table.items()})


def cell_statistics(plan: Plan, cases: xr.Dataset) -> dict[str, xr.DataArray]:
    """Compute every statistic, from a dataset that holds all the realizations of its cells."""
    cases, found = cases.compute(), dict[str, xr.DataArray]()
    for summary in _summaries(plan):
        found |= summary.values(plan, cases.assign(found))
    return found
