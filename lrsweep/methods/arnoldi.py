"""Leading eigenpairs by Arnoldi's method with Krylov-Schur restarts (Stewart, 2001).

ARPACK must be told how many eigenvalues to find. Here that number grows as dilating ones appear,
without starting again, and the work has a bound.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.linalg import lapack, schur

from lrsweep.arrays import Block, Complexes, Indices, Reals

LinearMap: TypeAlias = Callable[[Block], Block]

_NEGLIGIBLE = 1e-13


class RitzPairs(NamedTuple):
    values: Complexes  # largest modulus first
    residuals: Reals  # ‖Bv - λv‖ for unit v
    weights: Complexes  # the vectors are weights @ basis
    basis: Block

    @property
    def vectors(self) -> Block:
        return self.weights @ self.basis

    def converged(self, tolerance: float) -> np.ndarray:
        return self.residuals <= tolerance * np.abs(self.values[0]) + _NEGLIGIBLE


def _orthogonalise(vector: Complexes, basis: Block) -> tuple[Complexes, float]:
    """Gram-Schmidt in place, repeated if it cancelled heavily. Returns the overlaps and the norm left."""
    overlaps, norm = np.zeros(len(basis), dtype=np.complex128), np.linalg.norm(vector)
    for _ in range(2):
        overlap = (basis @ vector.conj()).conj()
        vector -= overlap @ basis
        overlaps += overlap
        before, norm = norm, np.linalg.norm(vector)
        if norm > 0.3 * before:
            break
    return overlaps, float(norm)


def wanted_indices(values: Complexes, count: int, limit: int) -> Indices:
    """Largest modulus first: `count` values, and beyond them, up to `limit`, all dilating ones and one more."""
    wanted = max(count, min(limit, int(np.count_nonzero(np.abs(values) >= 1)) + 1))
    return np.argsort(-np.abs(values), kind="stable")[:wanted]


def arnoldi(apply: LinearMap, size: int, count: int, limit: int, tolerance: float, most_products: int) -> RitzPairs:
    """The pairs that `wanted_indices` picks, or their best estimates after `most_products` products."""
    rng = np.random.Generator(np.random.PCG64(0))
    room = min(size - 1, basis_size(max(count, limit)))
    basis = np.empty((room + 1, size), dtype=np.complex128)
    projected = np.zeros((room + 1, room), dtype=np.complex128)  # B basis[:n] = projected[:n+1, :n]ᵀ basis[:n+1]

    def start_afresh(at: int) -> None:
        basis[at] = rng.standard_normal(2 * size).view(np.complex128)
        basis[at] /= _orthogonalise(basis[at], basis[:at])[1]

    start_afresh(0)
    held, wanted, products = 0, count, 0
    while True:
        full = min(room, max(held + 10, basis_size(wanted)))
        for n in range(held, full):
            vector = apply(basis[n : n + 1])[0]
            projected[: n + 1, n], norm = _orthogonalise(vector, basis[: n + 1])
            if norm > _NEGLIGIBLE:
                projected[n + 1, n] = norm
                np.multiply(vector, 1 / norm, out=basis[n + 1])
            else:  # an invariant subspace: on a flat surface B = 0
                start_afresh(n + 1)
        products += full - held
        triangle, rotation = schur(projected[:full, :full], output="complex")
        values, small_vectors = np.linalg.eig(triangle)
        leading = wanted_indices(values, count, limit)
        wanted = leading.size
        weights = (rotation @ small_vectors[:, leading]).T
        pairs = RitzPairs(values[leading], np.abs(weights @ projected[full, :full]), weights, basis[:full])
        if pairs.converged(tolerance).all() or products >= most_products:
            return pairs
        held = (
            full
            if full + 10 <= min(room, basis_size(wanted))
            else _restart(basis, projected, triangle, rotation, wanted)
        )


def basis_size(wanted: int) -> int:
    return 2 * wanted + 24


def _restart(basis: Block, projected: Complexes, triangle: Complexes, rotation: Complexes, wanted: int) -> int:
    """Shrink the basis to the Schur vectors of the largest Ritz values, and return how many it keeps."""
    full = len(triangle)
    kept = min(full - 1, wanted + max(0, full - wanted) // 3)
    chosen = np.zeros(full, dtype=np.int32)
    chosen[np.argsort(-np.abs(np.diagonal(triangle)))[:kept]] = 1
    triangle, rotation, *_ = lapack.ztrsen(chosen, triangle, rotation, job="N")
    last_row = projected[full, :full] @ rotation[:, :kept]
    basis[:kept] = rotation[:, :kept].T @ basis[:full]
    basis[kept] = basis[full]
    projected[:] = 0
    projected[:kept, :kept], projected[kept, :kept] = triangle[:kept, :kept], last_row
    return kept
