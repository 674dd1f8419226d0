"""How many realizations a cell gets.

An adaptive sweep doubles a cell's realizations until its interval is narrow enough, or the cap is met. Each
look spends an equal share of the 5% risk (Bonferroni), so the interval holds wherever the cell stops.
"""

from lrsweep.intervals import CONFIDENCE, proportion_interval
from lrsweep.sweep.journal import Journal
from lrsweep.sweep.plan import Case, Cell, Plan


def confidence_per_look(plan: Plan) -> float:
    return 1 - (1 - CONFIDENCE) / len(plan.looks)


def is_settled(plan: Plan, diverging: int, trials: int) -> bool:
    low, high = proportion_interval(diverging, trials, confidence_per_look(plan))
    return bool(high - low <= plan.config.adaptive.interval_width)


def realizations_wanted(plan: Plan, cell: Cell, results: Journal) -> int:
    """Depends on the results alone, never on the order in which they came."""
    diverging = trials = seen = 0
    for count in plan.looks[:-1]:
        for realization in range(seen, count):
            key = plan.key(Case(cell, realization))
            if results.status(key) == "pending":
                return count
            if results.status(key) == "done":
                diverging, trials = diverging + int(results.read(key)["spectral_radius"] >= 1), trials + 1
        if trials == 0 or is_settled(plan, diverging, trials):
            return count
        seen = count
    return plan.looks[-1]
