"""Eigenvalues of an iteration matrix: B = -R L⁻¹ for the series."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.linalg import eigvals
from scipy.sparse.linalg import LinearOperator, eigs

from lrsweep.arrays import Block, Complexes
from lrsweep.methods.iterate import Step
from lrsweep.operators.protocol import SplitOperator

LinearMap: TypeAlias = Callable[[Block], Block]
DILATING_LIMIT = 32


class Spectrum(NamedTuple):
    values: Complexes  # largest modulus first
    is_cut_short: bool  # whether further dilating eigenvalues may follow

    @property
    def dilating_count(self) -> int:
        return int(np.count_nonzero(np.abs(self.values) >= 1))


def iteration_matrix(step: Step, operator: SplitOperator) -> LinearMap:
    return lambda block: step(operator, block).residual


def by_modulus(values: Complexes) -> Complexes:
    return values[np.argsort(-np.abs(values), kind="stable")]


def all_eigenvalues(apply: LinearMap, size: int) -> Complexes:
    return by_modulus(eigvals(apply(np.eye(size, dtype=np.complex128)).T, overwrite_a=True))


def leading_eigenvalues(apply: LinearMap, size: int, count: int, tolerance: float = 1e-6) -> Complexes:
    if size <= max(100, 3 * count):
        return all_eigenvalues(apply, size)[:count]
    rng = np.random.Generator(np.random.PCG64(0))
    start = apply(rng.standard_normal((1, 2 * size)).view(np.complex128))[0]
    if np.linalg.norm(start) < 1e-12:  # a flat surface, where B = 0 and ARPACK cannot start
        return np.zeros(count, dtype=np.complex128)
    matrix = LinearOperator((size, size), lambda vector: apply(vector[None])[0], dtype=np.complex128)
    basis = max(30, 2 * count + 10)
    return by_modulus(eigs(matrix, count, v0=start, ncv=basis, tol=tolerance, return_eigenvectors=False, rng=rng))


def dilating_spectrum(apply: LinearMap, size: int, count: int, limit: int = DILATING_LIMIT) -> Spectrum:
    """At least `count` eigenvalues, and every dilating one up to `limit`."""
    while True:
        values = leading_eigenvalues(apply, size, count)
        all_dilate = abs(values[-1]) >= 1 and count < size
        if not all_dilate or count >= limit:
            return Spectrum(values, all_dilate)
        count = min(limit, 3 * count)
