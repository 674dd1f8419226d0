"""From a measure over an ensemble to an estimate, an interval and a verdict."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from lrsweep.support.intervals import CONFIDENCE, proportion_interval

_RESAMPLES = 2000
_ESTIMATORS: dict[str, Callable[..., Any]] = {
    "share": np.mean,
    "mean": np.mean,
    "median": np.median,
    "90th percentile": partial(np.quantile, q=0.9),
}


class Measure(NamedTuple):
    claim: str
    description: str
    estimator: str
    values: xr.DataArray  # with a realization dimension, and NaN wherever the measure does not apply
    above: float = -math.inf  # the claim holds between these two
    below: float = math.inf
    surfaces_each: int = 1  # behind each value


class Finding(NamedTuple):
    claim: str
    measure: str
    surfaces: int
    estimate: float
    low: float
    high: float
    criterion: str
    verdict: str


def weigh(measure: Measure) -> Finding:
    """Cells share their noise, so the bootstrap resamples whole realizations, which are independent."""
    values, estimator = measure.values.astype(float), _ESTIMATORS[measure.estimator]
    rows = values.transpose("realization", ...).values.reshape(values.sizes["realization"], -1)
    groups = [row[~np.isnan(row)] for row in rows if not np.isnan(row).all()]
    estimate = low = high = math.nan
    if len(groups) > 1:
        estimate = float(estimator(np.concatenate(groups)))
        draws = np.random.default_rng(0).integers(len(groups), size=(_RESAMPLES, len(groups)))
        resampled = [estimator(np.concatenate([groups[index] for index in draw])) for draw in draws]
        low, high = np.quantile(resampled, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]).tolist()
        if measure.estimator == "share" and estimate in (0, 1):  # the bootstrap would claim certainty
            low, high = map(float, proportion_interval(round(estimate) * len(groups), len(groups)))
    holds, fails = measure.above < low and high < measure.below, high <= measure.above or low >= measure.below
    bounds = [
        f"{word} {bound:g}"
        for word, bound in (("above", measure.above), ("below", measure.below))
        if math.isfinite(bound)
    ]
    within_surface = set(values.dims) & {"boundary", "grazing_angle", "term"}
    return Finding(
        measure.claim,
        f"{measure.estimator.capitalize()} of {measure.description}",
        measure.surfaces_each * int(values.notnull().any(within_surface).sum()),
        estimate,
        low,
        high,
        " and ".join(bounds),
        "holds" if holds else "fails" if fails else "undecided",
    )
