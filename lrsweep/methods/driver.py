"""Solving to a tolerance, by any method."""

from typing import NamedTuple

import numpy as np

from lrsweep.methods.gmres import GMRES_STEPS, restarted_gmres
from lrsweep.methods.run import run_methods
from lrsweep.operators.protocol import SplitOperator
from lrsweep.support.arrays import Block, Indices, Reals, relative_norms, row_norms
from lrsweep.support.progress import report_digits

BEST_SOLVER = "forward_backward_gmres"
MOST_TERMS = 500
_HOPELESS_GROWTH = 1e12
_BASIS_BYTES = 1e9


class Solution(NamedTuple):
    field: Block
    residual: Reals  # relative, and recomputed from the field
    terms: Indices


def solve_system(
    operator: SplitOperator, rhs: Block, method: str, tolerance: float, most_terms: int = MOST_TERMS
) -> Solution:
    """Stop at the tolerance. Failing that, keep the iterate of least residual: the paper's rule."""
    if method in GMRES_STEPS:
        restart = int(np.clip(_BASIS_BYTES / (2 * rhs.nbytes), 20, 250))
        return Solution(*restarted_gmres(GMRES_STEPS[method], operator, rhs, tolerance, most_terms, restart))
    scale = row_norms(rhs)
    best, least, terms = np.zeros_like(rhs), np.full(len(rhs), np.inf), np.zeros(len(rhs), dtype=np.intp)
    for term, latest in zip(range(1, most_terms + 1), run_methods(operator, rhs, [method]), strict=False):
        if method not in latest:
            continue
        misfit = relative_norms(latest[method].residual, scale)
        better = (misfit < least) & (least > tolerance)
        best[better], least[better], terms[better] = latest[method].solution[better], misfit[better], term
        report_digits("solving", least.max(), tolerance)
        if ((least <= tolerance) | (misfit > _HOPELESS_GROWTH)).all():
            break
    return Solution(best, relative_norms(rhs - operator.multiply("whole", best), scale), terms)
