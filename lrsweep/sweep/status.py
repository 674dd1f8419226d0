"""What is done, what is left, and what it will cost. Reading is safe while a run is writing."""

from collections import Counter
from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple

from lrsweep.memory import in_bytes
from lrsweep.sweep.adaptive import realizations_wanted
from lrsweep.sweep.costs import Cost, disk_bytes, estimate, largest_case
from lrsweep.sweep.folder import Folder
from lrsweep.sweep.journal import Journal
from lrsweep.sweep.plan import Case, Plan

_FAILURES_SHOWN = 10


class Shard(NamedTuple):
    number: int = 0
    of: int = 1


class Job(NamedTuple):
    case: Case
    cost: Cost
    status: str


def survey(plan: Plan, results: Journal, shard: Shard | None = None) -> Iterator[Job]:
    """Every case that is wanted so far. An adaptive cell stays in one shard, which decides its size."""
    number, shards = shard or Shard()
    stride = 0 if len(plan.looks) > 1 else 1
    for index, cell in enumerate(plan.cells()):
        cost = None
        for realization in range(realizations_wanted(plan, cell, results)):
            if (index + stride * realization) % shards == number:
                cost, case = cost or estimate(plan, cell), Case(cell, realization)
                yield Job(case, cost, results.status(plan.key(case)))


def describe_case(case: Case) -> str:
    surface = ", ".join(f"{name} {value:g}" for name, value in case.cell.surface.items())
    return f"{case.cell.settings.boundary}, {surface}, realization {case.realization}"


def status_report(folder: Folder) -> str:
    plan, results = folder.plan(), Journal(folder.cases)
    if folder.is_finished(plan):
        return f"{folder.store_attributes()['cases_done']} done, 0 failed, 0 pending. The store is complete."
    counts: Counter[str] = Counter()
    failures = []
    for job in survey(plan, results):
        counts[job.status] += 1
        if job.status == "failed" and counts["failed"] <= _FAILURES_SHOWN:
            failures.append(f"  {describe_case(job.case)}: {results.read(plan.key(job.case))['failure']}")
    summary = ", ".join(f"{counts[status]} {status}" for status in ("done", "failed", "pending"))
    return "\n".join([f"{summary}.", *failures])


def dry_run_report(plan: Plan, folder: Folder, workers: int) -> str:
    results = Journal(folder.cases)
    cases = missing = 0
    seconds = 0.0
    for cell in plan.cells():
        wanted = left = realizations_wanted(plan, cell, results)
        if len(results):
            left = sum(results.status(plan.key(Case(cell, n))) != "done" for n in range(wanted))
        cases, missing, seconds = cases + wanted, missing + left, seconds + left * estimate(plan, cell).seconds
    largest = largest_case(plan)[1]
    wait = timedelta(seconds=round(seconds / workers))
    cap = f" (adaptive: up to {plan.case_count:,})" if len(plan.looks) > 1 else ""
    return (
        f"{cases:,} cases{cap}, of which {missing:,} are still to compute. Rough estimates:\n"
        f"  time    {wait} on {workers} workers ({seconds / 3600:.3g} core-hours)\n"
        f"  memory  {in_bytes(largest.memory)} for the largest case ({largest.unknowns:,} unknowns)\n"
        f"  disk    {in_bytes(disk_bytes(plan))}"
    )
