"""The sharper estimate of a cell's mean backscatter, with its whole interval, and whether that is narrow enough."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from lrsweep.labels import POLARISATION_NAMES
from lrsweep.support.arrays import Reals
from lrsweep.support.intervals import half_width_with_bias
from lrsweep.support.regression import FEWEST_SAMPLES
from lrsweep.sweep import endless_means, patch_means
from lrsweep.sweep.plan import Cell, Plan
from lrsweep.sweep.sampled import Sampled

_MOST_BIAS = 0.6  # of the precision asked. Making up for more would take over four times the surfaces


class Goal(NamedTuple):
    """How one received polarisation stands to its precision, at each angle."""

    is_reached: np.ndarray
    excess: Reals  # what sampling adds to the interval, over the room for that. More surfaces are needed above 1


class Estimate(NamedTuple):
    """A cell's mean backscatter in dB. The first three are at [angle] and any `received`, the rest at [angle]."""

    level: Reals
    error: Reals  # the half-width of the whole interval: that of sampling, and the bias
    correction: Reals  # which theory has added to the level
    cone_angle: Reals
    truncation: Reals  # the co-polarised bias
    co_polarised: Goal
    crossed: Goal


def _goal(of_sampling: Reals, bias: Reals, precision: float | None) -> Goal:
    if not precision:
        return Goal(np.ones(bias.size, dtype=bool), np.zeros(bias.size))
    whole = half_width_with_bias(of_sampling, bias)
    with np.errstate(all="ignore"):
        excess = np.where(bias <= _MOST_BIAS * precision, (whole - bias) / (precision - bias), of_sampling / precision)
    return Goal(whole <= precision, excess)


def estimate(plan: Plan, cell: Cell, angles: Reals, cases: Mapping[str, Any]) -> Estimate:
    """Estimate σ⁰ from the stored amplitudes and their controls. The first axis of each runs over cases."""
    adaptive, sent = plan.config.adaptive, cell.settings.waves.polarisation
    if len(next(iter(cases.values()))) >= FEWEST_SAMPLES:
        found = (endless_means if plan.config.surface.periodic else patch_means).sampled(plan, cell, angles, cases)
        unknown = 0.0  # a surface that scatters nothing has no error to reduce
    else:
        missing = np.full((angles.size, len(POLARISATION_NAMES) if sent else 1), np.nan)
        found, unknown = Sampled(missing, missing, np.zeros(missing.shape), np.zeros(angles.size), missing), np.inf
    bias, of_sampling = np.abs(np.nan_to_num(found.bias)), np.nan_to_num(found.error, nan=unknown)
    level, error = found.level, half_width_with_bias(found.error, bias)
    own = POLARISATION_NAMES.index(sent) if sent else 0
    crossed = 1 - own if sent else own  # a scalar wave has only the one
    return Estimate(
        level if sent else level[:, 0],
        error if sent else error[:, 0],
        found.correction if sent else found.correction[:, 0],
        found.cone_angle,
        truncation=found.bias[:, own],
        co_polarised=_goal(of_sampling[:, own], bias[:, own], adaptive.precision_db),
        crossed=_goal(of_sampling[:, crossed], bias[:, crossed], adaptive.cross_precision_db),
    )


def is_precise(plan: Plan, cell: Cell, cases: Mapping[str, Any]) -> bool:
    """Tell whether a cell has all the surfaces that can usefully narrow its intervals."""
    found = estimate(plan, cell, np.array(plan.options.incidence), cases)
    return bool((found.co_polarised.excess <= 1).all() and (found.crossed.excess <= 1).all())
