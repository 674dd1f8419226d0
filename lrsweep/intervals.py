"""Confidence intervals."""

import numpy as np
from numpy.typing import ArrayLike

from lrsweep.arrays import Reals

CONFIDENCE = 0.95


def proportion_interval(hits: ArrayLike, trials: ArrayLike, confidence: float = CONFIDENCE) -> tuple[Reals, Reals]:
    """Clopper and Pearson's interval, which covers at least as often as it claims for any sample size."""
    from scipy.special import betaincinv  # here, as most commands never need it

    hits, tail = np.asarray(hits), (1 - confidence) / 2
    misses = trials - hits
    low = np.where(hits > 0, betaincinv(np.maximum(hits, 1), misses + 1, tail), 0.0)
    high = np.where(misses > 0, betaincinv(hits + 1, np.maximum(misses, 1), 1 - tail), 1.0)
    return low, high
