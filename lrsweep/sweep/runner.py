"""The driver: feeds missing cases to Dask, longest first, and writes each result as it arrives."""

import logging
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from distributed import Client, Future, KilledWorker, as_completed

from lrsweep.memory import usable_memory
from lrsweep.sweep.cluster import open_client
from lrsweep.sweep.costs import Cost, estimate
from lrsweep.sweep.folder import Folder
from lrsweep.sweep.journal import Journal, unpack
from lrsweep.sweep.plan import Case, Plan
from lrsweep.sweep.progress import SweepProgress
from lrsweep.sweep.worker import Outcome, failure, run_cases

_BATCH_SECONDS = 1.0
_TASKS_PER_WORKER = 2
log = logging.getLogger(__name__)


class Job(NamedTuple):
    case: Case
    cost: Cost


def missing_jobs(plan: Plan, results: Journal) -> list[Job]:
    jobs = []
    for cell in plan.cells():
        cases = (Case(cell, realization) for realization in range(plan.realizations))
        if missing := [case for case in cases if results.status(plan.key(case)) != "done"]:
            cost = estimate(plan, cell)
            jobs += [Job(case, cost) for case in missing]
    return sorted(jobs, key=lambda job: -job.cost.seconds)


def batches(jobs: list[Job], workers: int) -> Iterator[list[Job]]:
    """Tasks of about a second, or shorter if that would leave workers idle."""
    target = min(_BATCH_SECONDS, sum(job.cost.seconds for job in jobs) / (8 * workers))
    batch, seconds = [], 0.0
    for job in jobs:
        batch.append(job)
        seconds += job.cost.seconds
        if seconds >= target:
            yield batch
            batch, seconds = [], 0.0
    if batch:
        yield batch


def fits(memories: list[float], workers: int, budget: float) -> bool:
    """Whether these tasks fit, whichever of them the workers take at once. One task always may run."""
    return len(memories) == 1 or sum(sorted(memories)[-workers:]) <= budget


def outcomes(
    client: Client, plan: Plan, surfaces: Journal, jobs: list[Job], workers: int, budget: float
) -> Iterator[tuple[Job, Outcome]]:
    waiting = deque(batches(jobs, workers))
    in_flight: dict[Future, list[Job]] = {}
    finished = as_completed(loop=client.loop)

    def may_start(batch: list[Job]) -> bool:
        memories = [max(job.cost.memory for job in each) for each in (*in_flight.values(), batch)]
        return len(in_flight) < _TASKS_PER_WORKER * workers and fits(memories, workers, budget)

    while waiting or in_flight:
        while waiting and may_start(waiting[0]):
            batch = waiting.popleft()
            inputs = [
                (surfaces.payload(plan.surface_key(cell.surface, realization)), cell.settings)
                for (cell, realization), _ in batch
            ]
            future = client.submit(run_cases, inputs, plan.options, pure=False)
            in_flight[future] = batch
            finished.add(future)
        future = next(finished)
        batch = in_flight.pop(future)
        try:
            yield from zip(batch, future.result(), strict=True)
        except KilledWorker:
            if len(batch) > 1:  # find the culprit
                waiting.extendleft([job] for job in batch)
            else:
                yield (batch[0], failure("KilledWorker: this case kept killing its worker, perhaps for lack of memory"))
        future.release()


def run_sweep(plan: Plan, folder: Folder, cores: int) -> int:
    """Compute the cases that are not done, and return how many those were."""
    with Journal(folder.cases) as results:
        jobs = missing_jobs(plan, results)
        if not jobs:
            return 0
        workers = min(plan.config.cluster.workers or cores, len(jobs))
        log.info("Computing %d of %d cases; workers: %d", len(jobs), plan.case_count, workers)
        surfaces = Journal(folder.surfaces)
        with (
            open_client(workers) as client,
            SweepProgress(len(jobs), sum(job.cost.seconds for job in jobs)) as progress,
        ):
            for job, outcome in outcomes(client, plan, surfaces, jobs, workers, usable_memory()):
                results.append(plan.key(job.case), outcome.payload, failed=outcome.failed)
                progress.advance(job.cost.seconds)
                if outcome.failed:
                    log.debug("%s failed: %s\n%s", job.case, *unpack(outcome.payload).values())
        return len(jobs)
