"""The driver: feeds missing cases to Dask, longest first, and writes each result as it arrives."""

import logging
from collections import deque
from collections.abc import Iterator

from distributed import Future, KilledWorker, as_completed

from lrsweep.errors import InputError
from lrsweep.execution.pool import Pool, open_pool
from lrsweep.execution.progress import SweepProgress
from lrsweep.execution.worker import Outcome, failure, run_cases
from lrsweep.store.folder import Folder
from lrsweep.store.journal import Journal, unpack
from lrsweep.sweep.costs import worker_memory
from lrsweep.sweep.plan import NUMERICS_VERSION, Plan
from lrsweep.sweep.survey import Job, Shard, describe_case, survey

_BATCH_SECONDS = 1.0
_TASKS_PER_WORKER = 2
log = logging.getLogger(__name__)


def batches(jobs: list[Job], workers: int) -> Iterator[list[Job]]:
    """Longest first, in tasks of about a second, or shorter if that would leave workers idle."""
    target = min(_BATCH_SECONDS, sum(job.cost.seconds for job in jobs) / (8 * workers))
    batch, seconds = [], 0.0
    for job in sorted(jobs, key=lambda job: -job.cost.seconds):
        batch.append(job)
        seconds += job.cost.seconds
        if seconds >= target:
            yield batch
            batch, seconds = [], 0.0
    if batch:
        yield batch


def may_be_in_flight(tasks: list[list[Job]], pool: Pool) -> bool:
    """Few enough, and fitting in memory whichever of them the workers take at once. One alone always may."""
    if len(tasks) > _TASKS_PER_WORKER * pool.workers:
        return False
    memories = sorted(max(job.cost.memory for job in task) for task in tasks)
    return len(tasks) == 1 or sum(memories[-pool.workers :]) <= pool.shared_memory


def outcomes(pool: Pool, plan: Plan, surfaces: Journal, jobs: list[Job]) -> Iterator[tuple[Job, Outcome]]:
    """A worker's death counts against every task queued on it, so a case is blamed only once it has run alone."""
    suspects: list[Job] = []
    yield from _run_tasks(pool, plan, surfaces, deque(batches(jobs, pool.workers)), suspects)
    for job in suspects:
        culprit: list[Job] = []
        yield from _run_tasks(pool, plan, surfaces, deque([[job]]), culprit)
        if culprit:
            yield job, failure("KilledWorker: this case kept killing its worker, perhaps for lack of memory")


def _run_tasks(
    pool: Pool, plan: Plan, surfaces: Journal, waiting: deque[list[Job]], suspects: list[Job]
) -> Iterator[tuple[Job, Outcome]]:
    in_flight: dict[Future, list[Job]] = {}
    finished = as_completed(loop=pool.client.loop)
    while waiting or in_flight:
        while waiting and may_be_in_flight([*in_flight.values(), waiting[0]], pool):
            batch = waiting.popleft()
            inputs = [
                (surfaces.payload(plan.surface_key(cell.surface, realization)), cell.settings)
                for cell, realization in (job.case for job in batch)
            ]
            future = pool.client.submit(run_cases, inputs, plan.options, NUMERICS_VERSION, pure=False)
            in_flight[future] = batch
            finished.add(future)
        future = next(finished)
        batch = in_flight.pop(future)
        try:
            results = future.result()
        except KilledWorker:
            if len(batch) > 1:
                waiting.extendleft([job] for job in batch)
            else:
                suspects += batch
            continue
        except Exception as error:  # no fault of a case, since those come back as outcomes
            raise InputError(
                f"the cluster could not run a task ({type(error).__name__}: {error}). Check that it is up and has "
                "this version of lrsweep; the same command then carries on"
            ) from None
        finally:
            future.release()
        yield from zip(batch, results, strict=True)


def compute_cases(plan: Plan, folder: Folder, cores: int, shard: Shard | None = None) -> None:
    """Compute the cases that are not done. Failed ones are tried again, once."""
    cluster = plan.config.cluster
    with Journal(folder.cases) as results:
        jobs = [job for job in survey(plan, results, shard) if job.status != "done"]
        if not jobs:
            return
        surfaces, busy = Journal(folder.surfaces), 0.0
        workers = min(cores if shard else cluster.workers or cores, len(jobs) * plan.looks[-1] // plan.looks[0])
        if shard:  # this is already a job of a batch system
            cluster = cluster.model_copy(update={"scheduler": "local"})
        with open_pool(cluster, workers, worker_memory(plan)) as pool:
            while jobs:  # an adaptive sweep comes round again for the cells that are still uncertain
                log.info("Computing %d cases; workers: %d", len(jobs), pool.workers)
                with SweepProgress(len(jobs), sum(job.cost.seconds for job in jobs)) as progress:
                    for job, outcome in outcomes(pool, plan, surfaces, jobs):
                        results.append(plan.key(job.case), outcome.payload, failed=outcome.failed)
                        progress.advance(job.cost.seconds)
                        busy += outcome.seconds
                        if outcome.failed:
                            log.debug("Failed: %s: %s\n%s", describe_case(job.case), *unpack(outcome.payload).values())
                jobs = [job for job in survey(plan, results, shard) if job.status == "pending"]
        log.debug("Seconds in the numerics: %.2f", busy)
