"""A matrix whose blocks off the diagonal have low rank at every halving, factored by Woodbury's identity.

It is held as (leaves) × F₁ × F₂ × …, from the finest halving to the coarsest, where each F is I + W C V for every
pair of halves. The inverse of F has the same W and V, and another small C.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from lrsweep.support.arrays import Block, Complexes, Indices, Reals
from lrsweep.support.compiled import compiled

LARGEST_LEAF = 72
_FIRST_SKETCH, _SPARE_COLUMNS, _RANK_GROWTH = 12, 3, 3


class _Level(NamedTuple):
    left: Complexes  # W, at [pair, half, row, rank]
    right: Complexes  # V, at [pair, half, rank, column]
    cores: tuple[Complexes, Complexes]  # of F, and of its inverse

    def apply(self, columns: Complexes, inverse: bool, transposed: bool) -> Complexes:
        first, core, last = self.right, self.cores[inverse], self.left
        if transposed:
            first, core, last = last.mT, core.mT, first.mT
        short = first @ columns.reshape(*self.left.shape[:3], -1)
        mixed = core @ short.reshape(len(core), -1, short.shape[-1])
        return columns + (last @ mixed.reshape(short.shape)).reshape(columns.shape)


@compiled()
def _inverses(squares: Complexes) -> Complexes:
    """In their own precision. NumPy would work in double."""
    out = np.empty_like(squares)
    for number in range(len(squares)):
        out[number] = np.linalg.inv(squares[number])
    return out


@compiled()
def _orthonormal(columns: Complexes) -> tuple[Complexes, Reals]:
    """Likewise: each Q, and the largest modulus at each place on the diagonals of the R."""
    bases, largest = np.empty_like(columns), np.zeros(columns.shape[2])
    for number in range(len(columns)):
        basis, triangle = np.linalg.qr(columns[number])
        bases[number], largest = basis, np.maximum(largest, np.abs(np.diag(triangle)))
    return bases, largest


def _squares(matrix: Complexes, side: int, rows: Indices, columns: Indices) -> Complexes:
    """Blocks at those places in a grid of squares, with zeros past the end of the matrix."""
    squares = np.zeros((rows.size, side, side), dtype=matrix.dtype)
    for square, row, column in zip(squares, side * rows, side * columns, strict=True):
        part = matrix[row : row + side, column : column + side]
        square[: len(part), : part.shape[1]] = part
    return squares


@cache
def _sketch(size: int, count: int, dtype: np.dtype) -> Complexes:
    return np.exp(2j * np.pi * np.random.Generator(np.random.PCG64(0)).random((size, count))).astype(dtype)


def _ranges(blocks: Complexes, threshold: float, count: int) -> Complexes:
    """Orthonormal columns that span each block. In a QR of random combinations, the diagonal shows what is left."""
    size = blocks.shape[-1]
    while True:
        basis, left_over = _orthonormal(blocks.reshape(-1, size, size) @ _sketch(size, min(count, size), blocks.dtype))
        rank = np.flatnonzero(left_over > threshold).max(initial=0) + 1
        if rank + _SPARE_COLUMNS <= count or count >= size:
            return basis.reshape(*blocks.shape[:-1], -1)[..., : rank + 1]
        count += count // 2 + 4


class HierarchicalMatrix:
    def __init__(self, matrix: Complexes, threshold: float, leaf: int = LARGEST_LEAF) -> None:
        """`threshold` is the norm of what may be dropped from a block. The factors keep the matrix's precision."""
        self._size, self._dtype = len(matrix), matrix.dtype
        count = 2 ** ((self._size - 1) // leaf).bit_length()
        side = -(-self._size // count)
        leaves = _squares(matrix, side, np.arange(count), np.arange(count))
        spare = np.arange(self._size, side * count)  # unknowns that only make the leaves equal
        leaves[spare // side, spare % side, spare % side] = 1
        self._leaves, self._levels = (leaves, _inverses(leaves)), list[_Level]()
        while count > 1:
            blocks = _squares(matrix, side, np.arange(count), np.arange(count) ^ 1)
            self._levels.append(self._level(blocks.reshape(-1, 2, side, side), threshold))
            count, side = count // 2, 2 * side

    def solve(self, block: Block, transposed: bool) -> Block:
        return self._on_rows(block, True, transposed)

    def multiply(self, block: Block, transposed: bool) -> Block:
        return self._on_rows(block, False, transposed)

    def _level(self, blocks: Complexes, threshold: float) -> _Level:
        """blocks[pair, half] acts on that half from the other."""
        finer_rank = self._levels[-1].left.shape[-1] if self._levels else 0
        basis = _ranges(blocks, threshold, max(_FIRST_SKETCH, finer_rank + _RANK_GROWTH + _SPARE_COLUMNS))
        rank, right = basis.shape[-1], (basis.conj().mT @ blocks)[:, ::-1]
        left = self._apply(basis.reshape(-1, rank), True, False).reshape(basis.shape)
        swap = np.tile(np.roll(np.eye(2 * rank, dtype=blocks.dtype), rank, axis=0), (len(blocks), 1, 1))
        capacitance, overlaps = swap.copy(), right @ left
        capacitance[:, :rank, :rank], capacitance[:, rank:, rank:] = overlaps[:, 0], overlaps[:, 1]
        return _Level(left, right, (swap, -np.linalg.inv(capacitance)))

    def _on_rows(self, block: Block, inverse: bool, transposed: bool) -> Block:
        count, side, _ = self._leaves[0].shape
        columns: Complexes = np.zeros((count * side, len(block)), dtype=self._dtype)
        columns[: self._size] = block.T
        return self._apply(columns, inverse, transposed)[: self._size].T

    def _apply(self, columns: Complexes, inverse: bool, transposed: bool) -> Complexes:
        def on_leaves(values: Complexes) -> Complexes:
            leaves = self._leaves[inverse].mT if transposed else self._leaves[inverse]
            return (leaves @ values.reshape(*leaves.shape[:2], -1)).reshape(values.shape)

        leaves_first = inverse != transposed
        columns = on_leaves(columns) if leaves_first else columns
        for level in self._levels[:: 1 if leaves_first else -1]:
            columns = level.apply(columns, inverse, transposed)
        return columns if leaves_first else on_leaves(columns)
