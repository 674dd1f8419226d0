"""Array types. All numbers are in double precision."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Reals: TypeAlias = NDArray[np.floating]
Complexes: TypeAlias = NDArray[np.complexfloating]
Indices: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.uint8]

# Several vectors at once, one a row: shape (count, unknowns), C order.
Block: TypeAlias = NDArray[np.complexfloating]


def row_norms(block: Block) -> Reals:
    pairs = np.ascontiguousarray(block).view(np.float64)
    return np.sqrt(np.vecdot(pairs, pairs))


def relative_norms(block: Block, scale: Reals) -> Reals:
    """Row norms over `scale`. An overflow counts as infinite."""
    with np.errstate(over="ignore", invalid="ignore"):
        ratio = row_norms(block) / np.maximum(scale, np.finfo(float).tiny)
    return np.where(np.isnan(ratio), np.inf, ratio)
