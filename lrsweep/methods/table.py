"""Runs several methods side by side, term by term, sharing the series among its transforms."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from lrsweep.arrays import Block
from lrsweep.methods.deflation import Modes, deflated, find_modes
from lrsweep.methods.forward_backward import forward_backward, forward_backward_step
from lrsweep.methods.gmres import gmres
from lrsweep.methods.iterate import Iterate, Step
from lrsweep.methods.names import family_and_order
from lrsweep.methods.series import left_right_step, series
from lrsweep.methods.shanks import scalar_shanks, vector_shanks
from lrsweep.methods.two_mode_shanks import two_mode_shanks
from lrsweep.operators.protocol import SplitOperator

GMRES_STEPS: dict[str, Step] = {"gmres": left_right_step, "forward_backward_gmres": forward_backward_step}

ITERATIONS: dict[str, Callable[[SplitOperator, Block], Iterator[Iterate]]] = {
    "series": series,
    "forward_backward": forward_backward,
    **{name: partial(gmres, step) for name, step in GMRES_STEPS.items()},
}


class Transform(NamedTuple):
    apply: Callable[[Sequence[Iterate]], Iterate]
    span: int  # how many consecutive iterates it takes
    gives_residual: bool = True


def _pointwise(window: Sequence[Iterate]) -> Iterate:
    return window[-1]._replace(solution=scalar_shanks([iterate.solution for iterate in window]))


TRANSFORMS = {
    "scalar_shanks": Transform(_pointwise, 3, gives_residual=False),
    "vector_shanks": Transform(vector_shanks, 3),
    "two_mode_shanks": Transform(two_mode_shanks, 4),
}


class _Stage(NamedTuple):
    source: str
    transform: Transform
    window: deque[Iterate]


def _stages(names: Sequence[str]) -> dict[str, _Stage]:
    """Every transform that `names` need, each after the one that feeds it."""
    stages: dict[str, _Stage] = {}
    for family, order in map(family_and_order, names):
        if family in TRANSFORMS:
            chain = [f"{family}_{level}" for level in range(1, order + 1)] or [family]
            for source, name in zip(["series", *chain], chain, strict=False):
                stages.setdefault(name, _Stage(source, TRANSFORMS[family], deque(maxlen=TRANSFORMS[family].span)))
    return stages


def run_methods(
    operator: SplitOperator, rhs: Block, names: Sequence[str], modes: Modes | None = None
) -> Iterator[dict[str, Iterate]]:
    """For 1, 2, … terms used, the iterate of each method that has enough of them. No history is kept."""
    stages = _stages(names)
    needed = dict.fromkeys([*names, *(stage.source for stage in stages.values())])
    running = {name: ITERATIONS[name](operator, rhs) for name in needed if name in ITERATIONS}
    for name, (family, count) in zip(names, map(family_and_order, names), strict=True):
        if family == "deflated":
            modes = modes or find_modes(operator)
            running[name] = deflated(modes.first(count) if count else modes, operator, rhs)
    while True:
        with np.errstate(over="ignore", invalid="ignore"):  # divergence is a result, not a fault
            latest = {name: next(iteration) for name, iteration in running.items()}
            for name, (source, transform, window) in stages.items():
                if source in latest:
                    window.append(latest[source])
                if len(window) == transform.span:
                    latest[name] = transform.apply(list(window))
                    if name in names and not transform.gives_residual:
                        solution = latest[name].solution
                        latest[name] = Iterate(solution, rhs - operator.multiply("whole", solution))
        yield {name: latest[name] for name in names if name in latest}
