"""Building a compressed operator from sampled entries, and checking it against exact ones."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from lrsweep.arrays import Block, Complexes, Indices, Reals, row_norms
from lrsweep.operators.compressed import Chain, CompressedOperator
from lrsweep.operators.sampling import RowSampler
from lrsweep.operators.skeleton import skeletonise

_CHECKED_ROWS = 64
_COLUMNS_AT_ONCE = 4096
_ATTEMPTS = 4
_USUAL_RANK = 64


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
        self._numbers, self._used = np.empty(room, dtype=np.complex128), 0

    @property
    def written(self) -> Complexes:
        return self._numbers[: self._used]

    def append(self, matrix: Complexes) -> None:
        end = self._used + matrix.size
        if end > self._numbers.size:
            written, self._numbers = self.written, np.empty(2 * end, dtype=np.complex128)
            self._numbers[: self._used] = written
        self._numbers[self._used : end], self._used = matrix.ravel(), end


def _leaves(size: int) -> list[Indices]:
    """Ranks grow with the logarithm of the size, and a leaf is most economical at one or two times the rank."""
    side = 48 if size < 50_000 else 64 if size < 200_000 else 96
    return [np.arange(start, min(start + side, size)) for start in range(0, size, side)]


def _next_gram(gram: Complexes, order: Indices, merge: Complexes) -> Complexes:
    """P Pᴴ, where P takes all sources so far to the state."""
    rank, before = len(merge), len(gram)
    step = np.zeros((order.size, rank), dtype=np.complex128)  # transposed, so that rows are copied whole
    step[order[:rank], np.arange(rank)], step[order[rank:]] = 1, merge.T
    conjugate = step.conj()
    step[:before] = gram.T @ step[:before]
    return step.T @ conjugate


def _chain(source: Source, sampler: RowSampler, threshold: float, is_lower: bool) -> Chain:
    leaves = _leaves(source.diagonal.size)[:: 1 if is_lower else -1]
    factors, orders, ranks = _Tape(2 * _USUAL_RANK * source.diagonal.size), [], [0]
    skeleton = np.empty(0, dtype=np.intp)
    gram: Complexes = np.empty((0, 0), dtype=np.complex128)
    for leaf in leaves:
        factors.append(source.entries(leaf, skeleton))
        candidates = np.concatenate([skeleton, leaf])
        if leaf is leaves[-1]:
            orders.append(np.arange(candidates.size, dtype=np.uint16))
            break
        # A skeleton source carries all those merged into it, so its error counts for that much more.
        strength = np.concatenate([gram.diagonal().real, np.ones(leaf.size)])
        rows, weights = sampler.beyond(int(leaf[-1] + 1 if is_lower else leaf[0]), forward=is_lower)
        columns = source.entries(rows, candidates)
        most_rows = 32 * math.ceil(2 * (skeleton.size + 10) / 32)
        order, merge = skeletonise(columns, np.sqrt(weights), strength, threshold, source.noise, most_rows)
        skeleton, gram = candidates[order[: len(merge)]], _next_gram(gram, order, merge)
        factors.append(merge.T)
        orders.append(order.astype(np.uint16))
        ranks.append(len(merge))
    return Chain(is_lower, np.array([*ranks, 0]), np.concatenate(orders), factors.written)


def _diagonal_blocks(source: Source) -> Complexes:
    leaves = _leaves(source.diagonal.size)
    blocks = np.zeros((len(leaves), leaves[0].size, leaves[0].size), dtype=np.complex128)
    for block, leaf in zip(blocks, leaves, strict=True):
        block[: leaf.size, : leaf.size] = source.entries(leaf, leaf)
    return blocks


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
    exact, blocks = exact_rows(source, rows, probes), _diagonal_blocks(source)
    accuracy = max(accuracy, 100 * source.noise)
    # What each cut drops can add up in phase, so a longer chain must drop less.
    threshold = 0.1 * accuracy * scale * min(1, (4000 / size) ** 0.25)
    samples, measured = source.samples, np.inf
    for attempts_left in reversed(range(_ATTEMPTS)):
        sampler = RowSampler(source.features, samples)
        lower, upper = (_chain(source, sampler, threshold, is_lower) for is_lower in (True, False))
        operator = CompressedOperator(source.diagonal, blocks, lower, upper, partial(compress, source))
        misses = row_norms(operator.multiply("whole", probes)[:, rows] - exact)
        before, measured = measured, float(misses.max() / (scale * np.sqrt(rows.size)))
        if measured <= accuracy or measured > 0.7 * before or not attempts_left:
            return replace(operator, accuracy=measured)
        del operator, lower, upper  # two at once could exhaust the memory
        threshold, samples = threshold / 3, 2 * samples
    raise AssertionError("the last attempt always returns")
