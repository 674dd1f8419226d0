"""A split operator in sequentially semiseparable form: linear in memory and in time.

The unknowns are cut into leaves. All that lies behind a cut acts on all that lies ahead through a few
equivalent sources, the state. A sweep takes each leaf in turn: the state acts on it, and then its own
sources are merged into the state. L and R stay triangular, so the series is still the paper's.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from lrsweep.arrays import Block, Complexes, Indices
from lrsweep.compiled import compiled
from lrsweep.operators.blas import add_product, apply_triangle
from lrsweep.operators.protocol import Part, Triangle


class Chain(NamedTuple):
    """One triangle outside the diagonal blocks. Step k visits the kth leaf in the direction of travel.

    With w = (state, sources of the leaf)[order], the next state is w[:rank] + merge @ w[rank:].
    """

    is_lower: bool
    ranks: Indices  # of the state before each step, and a final 0
    orders: np.ndarray  # every step's order, end to end
    factors: Complexes  # every step's action (leaf × rank before) and merge, end to end, in Fortran order


@compiled(allocates=False)
def _sweep(chain: Chain, blocks: Complexes, solve: bool, flip: bool, x: Block, out: Block, scratch: Complexes) -> None:
    """out = (triangle)⁻¹ x, or (strict triangle) x. `flip` transposes, which reverses every step."""
    count, size = x.shape
    leaves, side, width = len(blocks), blocks.shape[1], scratch.shape[2]
    joined, sorted_ = scratch[0], scratch[1]  # (state, leaf), and the same in the step's order
    at_factor, at_order = (chain.factors.size, chain.orders.size) if flip else (0, 0)
    for visit in range(leaves):
        step = leaves - 1 - visit if flip else visit
        leaf = step if chain.is_lower else leaves - 1 - step
        start, length = leaf * side, min(side, size - leaf * side)
        before, after = chain.ranks[step], chain.ranks[step + 1]
        total = before + length
        factor_count = length * before + after * (total - after)
        if flip:
            at_factor, at_order = at_factor - factor_count, at_order - total
        action, merge = chain.factors[at_factor:], chain.factors[at_factor + length * before :]
        order = chain.orders[at_order:]
        if not flip:
            at_factor, at_order = at_factor + factor_count, at_order + total

        # What earlier leaves do to this one goes to joined[:, before:total].
        if flip:
            sorted_[:, after:total] = 0
            add_product(True, after, total - after, merge, count, sorted_[0], width, sorted_[0, after:], width)
            for vector in range(count):
                for i in range(total):
                    joined[vector, order[i]] = sorted_[vector, i]
        else:
            for vector in range(count):
                for i in range(before):
                    joined[vector, i] = sorted_[vector, i]
            joined[:, before:total] = 0
            add_product(False, length, before, action, count, joined[0], width, joined[0, before:], width)

        for vector in range(count):
            given, incoming, result = x[vector, start:], joined[vector, before:], out[vector, start:]
            for i in range(length):
                result[i] = given[i] - incoming[i] if solve else given[i]
        apply_triangle(solve, chain.is_lower, flip, length, blocks[leaf, 0], side, count, out[0, start:], size)
        for vector in range(count):
            given, sources, result = x[vector, start:], joined[vector, before:], out[vector, start:]
            for i in range(length):
                if not solve:
                    result[i] = (result[i] - given[i]) + sources[i]
                sources[i] = result[i] if solve else given[i]

        # The leaf's sources join the state, which is left in sorted_.
        if flip:
            add_product(True, length, before, action, count, joined[0, before:], width, joined[0], width)
            for vector in range(count):
                for i in range(before):
                    sorted_[vector, i] = joined[vector, i]
        else:
            for vector in range(count):
                for i in range(total):
                    sorted_[vector, i] = joined[vector, order[i]]
            add_product(False, after, total - after, merge, count, sorted_[0, after:], width, sorted_[0], width)


@dataclass(frozen=True, eq=False)
class CompressedOperator:
    diagonal: Complexes
    blocks: Complexes  # the diagonal blocks: blocks[leaf, column, row]
    lower: Chain
    upper: Chain
    compress: Callable[[float], "CompressedOperator"]  # the same matrix again, to a given accuracy
    accuracy: float = np.nan
    is_transposed: bool = False

    @property
    def size(self) -> int:
        return self.diagonal.size

    def transposed(self) -> Self:
        return replace(self, is_transposed=not self.is_transposed)

    def rebuilt(self, accuracy: float) -> "CompressedOperator":
        return replace(self.compress(accuracy), is_transposed=self.is_transposed)

    def solve(self, triangle: Triangle, block: Block) -> Block:
        return self._sweep(triangle, block, solve=True)

    def multiply(self, part: Part, block: Block) -> Block:
        if part == "diagonal":
            return block * self.diagonal
        if part != "whole":
            return self._sweep(part, block, solve=False)
        product = block * self.diagonal
        product += self.multiply("lower", block)
        product += self.multiply("upper", block)
        return product

    def _sweep(self, triangle: Triangle, block: Block, solve: bool) -> Block:
        chain = self.lower if (triangle == "lower") != self.is_transposed else self.upper
        block = np.ascontiguousarray(block, dtype=np.complex128)
        out = np.empty_like(block)
        scratch = np.empty((2, len(block), chain.ranks.max() + self.blocks.shape[1]), dtype=np.complex128)
        _sweep(chain, self.blocks, solve, self.is_transposed, block, out, scratch)
        return out
