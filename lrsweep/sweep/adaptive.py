"""How many realizations a cell gets.

An adaptive sweep doubles a cell's realizations until its interval is narrow enough, or the cap is met. Each
look spends an equal share of the 5% risk (Bonferroni), so the interval holds wherever the cell stops.
"""

from collections.abc import Mapping
from typing import Any, Protocol

from lrsweep.study.options import Options
from lrsweep.support.intervals import CONFIDENCE, divergence_counts, widened_interval
from lrsweep.sweep.plan import Case, Cell, Plan


class Results(Protocol):
    def missing(self, case: Case) -> tuple[Options, ...]: ...

    def status(self, case: Case) -> str: ...

    def read(self, case: Case) -> Mapping[str, Any]: ...


def confidence_per_look(plan: Plan) -> float:
    return 1 - (1 - CONFIDENCE) / len(plan.looks)


def is_settled(plan: Plan, diverging: int, trials: int, undecided: int = 0) -> bool:
    low, high = widened_interval(diverging, undecided, trials, confidence_per_look(plan))
    return bool(high - low <= plan.config.adaptive.interval_width)


def realizations_wanted(plan: Plan, cell: Cell, results: Results) -> int:
    """Depends on the results alone, never on the order in which they came."""
    diverging = undecided = trials = seen = 0
    for count in plan.looks[:-1]:
        for realization in range(seen, count):
            if (status := results.status(case := Case(cell, realization))) == "pending":
                return count
            if status == "done":
                record = results.read(case)
                surely, maybe = divergence_counts(record["spectral_radius"], record.get("spectral_radius_error", 0))
                diverging, undecided, trials = diverging + int(surely), undecided + int(maybe), trials + 1
        if trials == 0 or is_settled(plan, diverging, trials, undecided):
            return count
        seen = count
    return plan.looks[-1]
