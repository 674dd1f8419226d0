"""The one shape of result that every method yields at each term."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from lrsweep.arrays import Block
from lrsweep.operators.protocol import SplitOperator


class Iterate(NamedTuple):
    solution: Block
    residual: Block  # b - A × solution


# One sweep of a splitting M: takes a residual r to the correction M⁻¹r and the residual r - A M⁻¹r.
Step: TypeAlias = Callable[[SplitOperator, Block], Iterate]
