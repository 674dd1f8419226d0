"""Building a compressed operator from sampled entries, and checking it against exact ones."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from lrsweep.arrays import Block, Complexes, Indices, Reals, row_norms
from lrsweep.operators.compressed import Chain, CompressedOperator
from lrsweep.operators.sampling import RowSampler
from lrsweep.operators.skeleton import skeletonise
from lrsweep.operators.tiles import TILE

_CHECKED_ROWS = 64
_COLUMNS_AT_ONCE = 4096
_ATTEMPTS = 4
_USUAL_RANK = 80


class Source(NamedTuple):
    """A matrix that is never formed whole."""

    entries: Callable[[Indices, Indices], Complexes]  # (rows, columns) → array[column, row]
    diagonal: Complexes
    features: Reals  # array[feature, row]: rows that are alike in these are alike
    probes: Block  # vectors for which errors add up coherently, to check with
    noise: float  # the relative rounding error of an entry
    samples: int  # rows to take from each cluster, at the first attempt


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


def _leaf_side(size: int) -> int:
    """Ranks grow with the logarithm of the size, and a leaf is most economical at one or two times the rank."""
    return 48 if size < 50_000 else 64 if size < 200_000 else 96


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


def _next_gram(gram: Complexes, order: Indices, merge: Complexes) -> Complexes:
    """P Pᴴ, where P takes all sources so far to the state."""
    rank, before = len(merge), len(gram)
    step = np.zeros((order.size, rank), dtype=np.complex128)  # transposed, so that rows are copied whole
    step[order[:rank], np.arange(rank)], step[order[rank:]] = 1, merge.T
    conjugate = step.conj()
    step[:before] = gram.T @ step[:before]
    return step.T @ conjugate


def _chain(source: Source, sampler: RowSampler, threshold: float, is_lower: bool) -> Chain:
    size, side = source.diagonal.size, _leaf_side(source.diagonal.size)
    travel = slice(None, None, 1 if is_lower else -1)
    leaves = [np.arange(start, min(start + side, size))[travel].copy() for start in range(0, size, side)][travel]
    own_tiles = np.empty((len(leaves), side // TILE, TILE, TILE), dtype=np.complex128)
    factors, orders, ranks = _Tape((side + 2 * _USUAL_RANK) * side * len(leaves)), [], [0]
    skeleton = np.empty(0, dtype=np.intp)
    gram: Complexes = np.empty((0, 0), dtype=np.complex128)
    for step, leaf in enumerate(leaves):
        candidates = np.concatenate([skeleton, leaf])
        own_tiles[step] = _write_leaf(factors, source.entries(leaf, candidates), side)
        whole_order = np.arange(skeleton.size + side, dtype=np.uint16)
        orders.append(whole_order)
        if leaf is leaves[-1]:
            break
        # A skeleton source carries all those merged into it, so its error counts for that much more.
        strength = np.concatenate([gram.diagonal().real, np.ones(leaf.size)])
        rows, weights = sampler.beyond(int(leaf[-1] + is_lower), forward=is_lower)
        columns = source.entries(rows, candidates)
        most_rows = 32 * math.ceil(2 * (skeleton.size + 10) / 32)
        order, merge = skeletonise(columns, np.sqrt(weights), strength, threshold, source.noise, most_rows)
        skeleton, gram = candidates[order[: len(merge)]], _next_gram(gram, order, merge)
        whole_order[: order.size] = order
        factors.append(_in_tiles(merge.T, whole_order.size - len(merge)))
        ranks.append(len(merge))
    diagonal = np.concatenate([np.append(source.diagonal[leaf], np.ones(side - leaf.size)) for leaf in leaves])
    inverses = _invert_tiles(own_tiles.reshape(-1, TILE, TILE), diagonal)
    spans = np.array([(leaf[0], leaf.size) for leaf in leaves])
    return Chain(
        travel.step,
        spans,
        side,
        max(ranks) + side,
        np.array([*ranks, 0]),
        np.concatenate(orders),
        factors.written,
        inverses,
    )


def exact_rows(source: Source, rows: Indices, block: Block) -> Block:
    """The given rows of A × block, by direct summation."""
    size = source.diagonal.size
    parts = (np.arange(start, min(start + _COLUMNS_AT_ONCE, size)) for start in range(0, size, _COLUMNS_AT_ONCE))
    return np.sum([block[:, columns] @ source.entries(rows, columns) for columns in parts], axis=0)


def _rows_to_check(source: Source, rng: np.random.Generator) -> Indices:
    """Half anywhere, and half where the features change, which finds a patch."""
    change = np.abs(np.gradient(source.features[1])) + 1e-300
    size, half = change.size, _CHECKED_ROWS // 2
    return np.unique([rng.choice(size, half), rng.choice(size, half, p=change / change.sum())])


def compress(source: Source, accuracy: float) -> CompressedOperator:
    """Sample more rows and keep more sources until the check meets `accuracy`, or stops improving.

    The accuracy recorded is the measured rms of (A - compressed) x over that of D x, for the worst probe.
    """
    rng = np.random.Generator(np.random.PCG64(0))
    size, scale = source.diagonal.size, np.abs(source.diagonal).mean()
    probes = np.vstack([source.probes, np.exp(2j * np.pi * rng.random(size))])
    rows = _rows_to_check(source, rng)
    exact = exact_rows(source, rows, probes)
    accuracy = max(accuracy, 100 * source.noise)
    # What each cut drops can add up in phase, so a longer chain must drop less.
    threshold = 0.1 * accuracy * scale * min(1, (4000 / size) ** 0.25)
    samples, measured = source.samples, np.inf
    for attempts_left in reversed(range(_ATTEMPTS)):
        sampler = RowSampler(source.features, samples)
        lower, upper = (_chain(source, sampler, threshold, is_lower) for is_lower in (True, False))
        operator = CompressedOperator(source.diagonal, lower, upper, lru_cache(1)(partial(compress, source)))
        misses = row_norms(operator.multiply("whole", probes)[:, rows] - exact)
        before, measured = measured, float(misses.max() / (scale * np.sqrt(rows.size)))
        if measured <= accuracy or measured > 0.7 * before or not attempts_left:
            return replace(operator, accuracy=measured)
        del operator, lower, upper  # two at once could exhaust the memory
        threshold, samples = threshold / 3, 2 * samples
    raise AssertionError("the last attempt always returns")
