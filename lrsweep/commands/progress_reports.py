"""What is done, what is left, and what it will cost. Reading is safe while a run is writing."""

from collections import Counter
from datetime import timedelta

from lrsweep.store.folder import Folder
from lrsweep.store.journal import Journal
from lrsweep.support.machine import in_bytes
from lrsweep.sweep.adaptive import realizations_wanted
from lrsweep.sweep.cautions import cautions, size_in_wavelengths
from lrsweep.sweep.costs import disk_bytes, estimate, largest_case
from lrsweep.sweep.plan import Case, Plan
from lrsweep.sweep.survey import describe_case, survey

_FAILURES_SHOWN = 10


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
        f"  size    {size_in_wavelengths(plan)}\n"
        f"  time    {wait} on {workers} workers ({seconds / 3600:.3g} core-hours)\n"
        f"  memory  {in_bytes(largest.memory)} for the largest case ({largest.unknowns:,} unknowns)\n"
        f"  disk    {in_bytes(disk_bytes(plan))}"
    ) + "".join(f"\n{line}" for line in cautions(plan))
