"""Reading a convergence history. Terms lie along the last axis."""

import numpy as np

from lrsweep.study.variables import REGIMES
from lrsweep.support.arrays import Reals

USEFUL_ERROR = 0.1


def least_term(history: Reals) -> Reals:
    """The first term at which the history is least. NaN if it has no finite value."""
    finite = np.isfinite(history)
    return np.where(finite.any(axis=-1), np.where(finite, history, np.inf).argmin(axis=-1) + 1, np.nan)


def terms_to_reach(history: Reals, tolerance: float) -> Reals:
    within = history <= tolerance
    return np.where(within.any(axis=-1), within.argmax(axis=-1) + 1, np.nan)


def transient_growth(residual: Reals) -> Reals:
    return residual.max(axis=-1) / residual[..., 0]


def classify(spectral_radius: float, series_error: Reals) -> np.ndarray:
    """Convergent if ρ < 1. Otherwise semi-convergent if some partial sum is useful, and divergent if none is."""
    convergent, semi_convergent, divergent = REGIMES
    otherwise = np.where(series_error.min(axis=-1) <= USEFUL_ERROR, semi_convergent, divergent)
    return np.where(spectral_radius < 1, convergent, otherwise)
