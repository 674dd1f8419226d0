"""Eigenvalues of an iteration matrix: B = -R L⁻¹ for the series."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eig, eigvals

from lrsweep.arrays import Block, Complexes
from lrsweep.methods.arnoldi import LinearMap, RitzPairs, arnoldi, basis_size, wanted_indices
from lrsweep.methods.iterate import Step
from lrsweep.operators.protocol import SplitOperator

_ROUGHLY = 1e-3  # a Ritz pair with a larger relative residual is not taken for an eigenpair


class Spectrum(NamedTuple):
    pairs: RitzPairs
    size: int

    @property
    def values(self) -> Complexes:
        """Largest modulus first, and NaN where Arnoldi ran out of products."""
        return np.where(self.pairs.converged(_ROUGHLY), self.pairs.values, np.nan)

    @property
    def radius(self) -> float:
        return float(abs(self.pairs.values[0]))

    @property
    def radius_is_converged(self) -> bool:
        return bool(np.isfinite(self.values[0]))

    @property
    def dilating_count(self) -> int:
        return int(np.count_nonzero(np.abs(self.values) >= 1))

    @property
    def is_cut_short(self) -> bool:
        """Whether there may be more dilating eigenvalues than were counted."""
        contracting = np.count_nonzero(np.abs(self.pairs.values) < 1)
        in_doubt = np.isnan(self.values) & (np.abs(self.pairs.values) + self.pairs.residuals >= 1)
        return bool(in_doubt.any() or (not contracting and self.values.size < self.size))


def iteration_matrix(step: Step, operator: SplitOperator) -> LinearMap:
    return lambda block: step(operator, block).residual


def _as_matrix(apply: LinearMap, size: int) -> Block:
    return apply(np.eye(size, dtype=np.complex128)).T


def all_eigenvalues(apply: LinearMap, size: int) -> Complexes:
    values = eigvals(_as_matrix(apply, size), overwrite_a=True)
    return values[np.argsort(-np.abs(values), kind="stable")]


def leading_spectrum(apply: LinearMap, size: int, count: int, limit: int = 0, tolerance: float = 1e-6) -> Spectrum:
    """At least `count` eigenpairs, and every dilating one up to `limit`."""
    most = max(count, limit)
    if size > basis_size(most) + 1:
        return Spectrum(arnoldi(apply, size, count, limit, tolerance, 400 + 10 * most), size)
    values, vectors = eig(_as_matrix(apply, size), overwrite_a=True)
    leading = wanted_indices(values, count, limit)
    identity = np.eye(leading.size, dtype=np.complex128)
    return Spectrum(RitzPairs(values[leading], np.zeros(leading.size), identity, vectors.T[leading]), size)
