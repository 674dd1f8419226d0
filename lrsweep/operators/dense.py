"""A split operator held as one matrix. BLAS reads each triangle in place."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.linalg import blas

from lrsweep.operators.protocol import Part, Triangle
from lrsweep.support.arrays import Block, Complexes


@dataclass(frozen=True, eq=False)
class DenseOperator:
    matrix: Complexes  # Fortran order, or SciPy would copy it at every call
    is_transposed: bool = False
    accuracy: float = 1e-15

    @property
    def size(self) -> int:
        return self.matrix.shape[0]

    def transposed(self) -> Self:
        return replace(self, is_transposed=not self.is_transposed)

    def rebuilt(self, accuracy: float) -> Self:
        return self

    def solve(self, triangle: Triangle, block: Block) -> Block:
        lower, flip = self._stored_lower(triangle), self.is_transposed
        if len(block) == 1:
            return blas.ztrsv(self.matrix, block[0], lower=lower, trans=flip)[None]
        return blas.ztrsm(1, self.matrix, block.T, lower=lower, trans_a=flip).T

    def multiply(self, part: Part, block: Block) -> Block:
        if part == "whole":
            return block @ (self.matrix if self.is_transposed else self.matrix.T)
        if part == "diagonal":
            return block * np.diagonal(self.matrix)
        # BLAS has no strict triangle: take a unit diagonal, and subtract it.
        lower, flip = self._stored_lower(part), self.is_transposed
        if len(block) == 1:
            product = blas.ztrmv(self.matrix, block[0], lower=lower, trans=flip, diag=1)[None]
        else:
            product = blas.ztrmm(1, self.matrix, block.T, lower=lower, trans_a=flip, diag=1).T
        product -= block
        return product

    def _stored_lower(self, triangle: str) -> bool:
        return (triangle == "lower") != self.is_transposed
