"""Building a compressed operator from sampled entries, and checking it against exact ones."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lrsweep.arrays import Block, Complexes, Indices, Reals, row_norms
from lrsweep.operators.compressed import LEAF, Chain, CompressedOperator
from lrsweep.operators.sampling import RowSampler
from lrsweep.operators.skeleton import skeletonise

_CHECKED_ROWS = 64
_COLUMNS_AT_ONCE = 4096
_ATTEMPTS = 4


class Source(NamedTuple):
    """A matrix that is never formed whole."""

    entries: Callable[[Indices, Indices], Complexes]  # (rows, columns) → array[column, row]
    diagonal: Complexes
    features: Reals  # array[feature, row]: rows that are alike in these are alike
    probes: Block  # vectors for which errors add up coherently, to check with
    noise: float  # the relative rounding error of an entry
    samples: int  # rows to take from each cluster, at the first attempt


def _leaves(size: int) -> list[Indices]:
    return [np.arange(start, min(start + LEAF, size)) for start in range(0, size, LEAF)]


def _next_gram(gram: Complexes, order: Indices, merge: Complexes) -> Complexes:
    """P Pᴴ, where P takes all sources so far to the state."""
    rank, before = len(merge), len(gram)
    step = np.zeros((rank, order.size), dtype=np.complex128)
    step[np.arange(rank), order[:rank]], step[:, order[rank:]] = 1, merge
    adjoint = step.conj().T
    step[:, :before] = step[:, :before] @ gram
    return step @ adjoint


def _chain(source: Source, sampler: RowSampler, threshold: float, is_lower: bool) -> Chain:
    leaves = _leaves(source.diagonal.size)[:: 1 if is_lower else -1]
    factors, orders, ranks = bytearray(), [], [0]  # a bytearray grows in place, so the peak is not doubled
    skeleton = np.empty(0, dtype=np.intp)
    gram: Complexes = np.empty((0, 0), dtype=np.complex128)
    for leaf in leaves:
        factors += source.entries(leaf, skeleton).tobytes()
        candidates = np.concatenate([skeleton, leaf])
        if leaf is leaves[-1]:
            orders.append(np.arange(candidates.size, dtype=np.uint16))
            break
        # A skeleton source carries all those merged into it, so its error counts for that much more.
        strength = np.concatenate([gram.diagonal().real, np.ones(leaf.size)])
        rows, weights = sampler.beyond(int(leaf[-1] + 1 if is_lower else leaf[0]), forward=is_lower)
        columns = source.entries(rows, candidates)
        order, merge = skeletonise(columns, np.sqrt(weights), strength, threshold, source.noise)
        skeleton, gram = candidates[order[: len(merge)]], _next_gram(gram, order, merge)
        factors += merge.tobytes(order="F")
        orders.append(order.astype(np.uint16))
        ranks.append(len(merge))
    return Chain(is_lower, np.array([*ranks, 0]), np.concatenate(orders), np.frombuffer(factors, np.complex128))


def _diagonal_blocks(source: Source) -> Complexes:
    leaves = _leaves(source.diagonal.size)
    blocks = np.zeros((len(leaves), LEAF, LEAF), dtype=np.complex128)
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
    threshold, samples, measured = 0.1 * accuracy * scale, source.samples, np.inf
    for attempts_left in reversed(range(_ATTEMPTS)):
        sampler = RowSampler(source.features, samples)
        lower, upper = (_chain(source, sampler, threshold, is_lower) for is_lower in (True, False))
        operator = CompressedOperator(source.diagonal, blocks, lower, upper)
        misses = row_norms(operator.multiply("whole", probes)[:, rows] - exact)
        before, measured = measured, float(misses.max() / (scale * np.sqrt(rows.size)))
        if measured <= accuracy or measured > 0.7 * before or not attempts_left:
            return replace(operator, accuracy=measured)
        del operator, lower, upper  # two at once could exhaust the memory
        threshold, samples = threshold / 3, 2 * samples
    raise AssertionError("the last attempt always returns")
