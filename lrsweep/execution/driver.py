"""The driver: has the missing cases computed, and writes each result as it arrives."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TypeAlias

from lrsweep.execution.janitor import Janitor
from lrsweep.execution.progress import SweepProgress
from lrsweep.execution.worker import Outcome, run_cases, task_for
from lrsweep.store.folder import Folder
from lrsweep.store.journal import Journal
from lrsweep.store.results import Results
from lrsweep.store.surfaces import store_surface
from lrsweep.sweep.costs import FEW_CASES, FEW_SECONDS, worker_memory
from lrsweep.sweep.plan import NUMERICS_VERSION, Plan
from lrsweep.sweep.survey import Job, Shard, describe_case, survey

Computer: TypeAlias = Callable[[list[Job]], Iterator[tuple[Job, Outcome]]]

log = logging.getLogger(__name__)


def _is_quick(plan: Plan, jobs: list[Job]) -> bool:
    """A case that failed before may have killed its worker, so it is never run in this process."""
    cluster = plan.config.cluster
    is_plain = cluster.scheduler == "local" and not cluster.workers and len(plan.looks) == 1
    is_new = all(job.status == "pending" for job in jobs)
    return is_plain and is_new and len(jobs) <= FEW_CASES and sum(job.cost.seconds for job in jobs) <= FEW_SECONDS


def _compute_here(plan: Plan, surfaces: Journal, jobs: list[Job]) -> Iterator[tuple[Job, Outcome]]:
    for job in jobs:
        yield job, run_cases([task_for(plan, surfaces, job)], NUMERICS_VERSION)[0]


@contextmanager
def _computer(
    plan: Plan, surfaces: Journal, jobs: list[Job], cores: int, shard: Shard | None, janitor: Janitor
) -> Iterator[tuple[Computer, int]]:
    """Also how many workers it has."""
    if not shard and _is_quick(plan, jobs):
        yield partial(_compute_here, plan, surfaces), 1
        return
    from lrsweep.execution.clusters.pool import open_pool
    from lrsweep.execution.clusters.tasks import outcomes

    cluster = plan.config.cluster
    if shard:  # this is already a job of a batch system
        cluster = cluster.model_copy(update={"scheduler": "local", "workers": None})
    workers = min(cluster.workers or cores, len(jobs) * plan.looks[-1] // plan.looks[0])
    with open_pool(cluster, workers, worker_memory(plan), janitor) as pool:
        yield partial(outcomes, pool, plan, surfaces), pool.workers


def _distinct(plan: Plan, jobs: Iterable[Job]) -> list[Job]:
    """A fluid's case stands under each polarisation, and is computed once."""
    return list({plan.key(job.case): job for job in jobs}.values() if plan.config.materials else jobs)


def _keep(results: Results, job: Job, outcome: Outcome) -> None:
    for analysis, record in outcome.records:
        results.add(job.case, analysis, record)
    if outcome.failure:
        results.add_failure(job.case, outcome.failure)
        log.debug("Failed: %s: %s\n%s", describe_case(job.case), outcome.failure, outcome.details)


def compute_cases(plan: Plan, folder: Folder, cores: int, janitor: Janitor, shard: Shard | None = None) -> None:
    """Compute the cases that are not done. Failed ones are tried again, once."""
    with Journal(folder.cases) as journal, Journal(folder.surfaces) as surfaces:
        results = Results(plan, journal)
        jobs, busy = _distinct(plan, (job for job in survey(plan, results, shard) if job.status != "done")), 0.0
        if not jobs:
            return
        with _computer(plan, surfaces, jobs, cores, shard, janitor) as (compute, workers):
            while jobs:  # an adaptive sweep comes round again for the cells that are still uncertain
                for job in jobs if plan.config.adaptive.precision_db else ():
                    store_surface(plan, surfaces, job.case.cell.surface, job.case.realization)
                log.info("Computing %d cases; workers: %d", len(jobs), workers)
                with SweepProgress(len(jobs), sum(job.cost.seconds for job in jobs), workers) as progress:
                    for job, outcome in compute(jobs):
                        _keep(results, job, outcome)
                        progress.advance(job.cost.seconds, outcome.seconds)
                        busy += outcome.seconds
                jobs = _distinct(plan, (job for job in survey(plan, results, shard) if job.status == "pending"))
        log.debug("Seconds in the numerics: %.2f", busy)
