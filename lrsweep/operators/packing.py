"""Laying out the links of a triangle as a march reads them."""

from collections.abc import Callable, Iterable
from functools import cache, lru_cache

import numpy as np

from lrsweep.operators.compressed import Chain
from lrsweep.operators.lean import Link
from lrsweep.operators.tiles import TILE
from lrsweep.support.arrays import Complexes, Indices, Reals

_USUAL_RANK = 80


class _Tape:
    """Matrices laid end to end in one array. Room that is never written takes no memory."""

    def __init__(self, room: int) -> None:
        self._numbers, self._used = self._aligned(room), 0

    @staticmethod
    def _aligned(room: int) -> Complexes:
        memory = np.empty(room + TILE, dtype=np.complex128)
        return memory[-memory.ctypes.data % 64 // memory.itemsize :]

    @property
    def written(self) -> Complexes:
        return self._numbers[: self._used]

    def append(self, matrix: Complexes) -> None:
        end = self._used + matrix.size
        if end > self._numbers.size:
            written, self._numbers = self.written, self._aligned(2 * end)
            self._numbers[: self._used] = written
        self._numbers[self._used : end].reshape(matrix.shape)[...] = matrix
        self._used = end


def _in_tiles(matrix: Complexes, columns: int) -> Complexes:
    """From array[column, row] to array[tile, column, row of the tile], with zeros to make up `columns`."""
    tiles = -(-matrix.shape[1] // TILE)
    whole = np.zeros((columns, tiles * TILE), dtype=np.complex128)
    whole[: len(matrix), : matrix.shape[1]] = matrix
    return whole.reshape(columns, tiles, TILE).swapaxes(0, 1)


@cache
def _below_diagonal(side: int) -> Reals:
    return np.triu(np.ones((side, side)), 1)  # as [column, row]


@lru_cache(256)
def _tile_order(before: int, side: int) -> tuple[Indices, Indices]:
    """For an array[column and tile, row of the tile]: the lines that a march reads, and those on the diagonal."""
    tiles = side // TILE
    lines = [np.arange(before + TILE * (tile + 1)) * tiles + tile for tile in range(tiles)]
    return np.concatenate(lines), np.array([part[-TILE:] for part in lines])


def _write_leaf(factors: _Tape, acting: Complexes, side: int) -> Complexes:
    """`acting` is array[state and leaf, leaf]. Returns the tiles on the diagonal."""
    before = len(acting) - acting.shape[1]
    if acting.shape[1] < side:
        acting = np.pad(acting, (0, side - acting.shape[1]))
    acting[before:] *= _below_diagonal(side)
    lines, (in_order, on_diagonal) = acting.reshape(-1, TILE), _tile_order(before, side)
    factors.append(lines.take(in_order, axis=0))
    return lines.take(on_diagonal, axis=0)


def _invert_tiles(tiles: Complexes, diagonal: Complexes) -> Complexes:
    """In place: from strict triangles[tile, column, row] to the inverses with the diagonal, by substitution."""
    reciprocal = 1 / diagonal.reshape(-1, TILE)
    for row in range(TILE):
        entries = tiles[:, :row, row].copy()
        tiles[:, :row, row] = np.einsum("tck,tk->tc", tiles[:, :row, :row], entries) * -reciprocal[:, row, None]
        tiles[:, row, row] = reciprocal[:, row]
    return tiles.ravel()


def packed(
    links: Iterable[Link],
    entries: Callable[[Indices, Indices], Complexes],
    diagonal: Complexes,
    side: int,
    direction: int,
) -> Chain:
    steps = -(-diagonal.size // side)
    own_tiles = np.empty((steps, side // TILE, TILE, TILE), dtype=np.complex128)
    own_diagonal, spans = np.ones((steps, side), dtype=np.complex128), np.empty((steps, 2), dtype=np.intp)
    factors, orders, ranks = _Tape((side + 2 * _USUAL_RANK) * side * steps), [], [0]
    for step, (leaf, candidates, order, merge) in enumerate(links):
        spans[step], own_diagonal[step, : leaf.size] = (leaf[0], leaf.size), diagonal[leaf]
        own_tiles[step] = _write_leaf(factors, entries(leaf, candidates), side)
        orders.append(np.append(order, np.arange(order.size, ranks[-1] + side)).astype(np.uint16))
        factors.append(_in_tiles(merge.T, orders[-1].size - len(merge)))
        ranks.append(len(merge))
    inverses = _invert_tiles(own_tiles.reshape(-1, TILE, TILE), own_diagonal)
    return Chain(
        direction, spans, side, max(ranks) + side, np.array(ranks), np.concatenate(orders), factors.written, inverses
    )
