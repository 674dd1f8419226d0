"""Starting, or joining, the Dask cluster."""

import logging
import math
import os
import signal
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker
from typing import NamedTuple

import dask
from distributed import Client, LocalCluster

from lrsweep.config.cluster import JOB_QUEUES, SNAKEMAKE_SLURM, ClusterConfig
from lrsweep.errors import InputError
from lrsweep.machine import usable_memory

_THREAD_COUNTS = ("OMP", "OPENBLAS", "MKL", "NUMBA")
_WORKER_ENVIRONMENT = {
    **{f"{library}_NUM_THREADS": "1" for library in _THREAD_COUNTS},
    "VECLIB_MAXIMUM_THREADS": "1",
    # Dask has glibc return freed memory at once, and faulting it back in takes a quarter of a sweep's time.
    "MALLOC_TRIM_THRESHOLD_": str(2**28),
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
}
_LOOPBACK = "127.0.0.1"
_DASK_SETTINGS = {
    "distributed.scheduler.allowed-failures": 1,
    # Dask's self-monitoring wakes every process many times a second, and takes the GIL from the numerics.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.system-monitor.gil.enabled": False,
}
log = logging.getLogger(__name__)


class Pool(NamedTuple):
    client: Client
    workers: int
    shared_memory: float = math.inf  # what the cases that run at once may take together


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Threads started meanwhile, and the workers that they spawn, never see Ctrl-C. The driver stops them."""
    resource_tracker.ensure_running()  # its first start would unblock the signal
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _local_cluster(workers: int, scratch: str) -> LocalCluster:
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        memory_limit=0,  # the driver admits only as many cases as fit
        host=_LOOPBACK,
        dashboard_address=f"{_LOOPBACK}:0",
        worker_dashboard_address=f"{_LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=scratch,
        silence_logs=logging.CRITICAL,
    )


@contextmanager
def open_pool(config: ClusterConfig, workers: int, worker_memory: float) -> Iterator[Pool]:
    os.environ.update(_WORKER_ENVIRONMENT)  # Snakemake exports the rule's thread count, which workers would inherit
    with dask.config.set(_DASK_SETTINGS), ExitStack() as stack:
        if config.scheduler in ("local", SNAKEMAKE_SLURM):
            scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="lrsweep-"))
            with _interrupts_held():
                client = stack.enter_context(Client(stack.enter_context(_local_cluster(workers, scratch))))
            yield Pool(client, workers, usable_memory())
        elif config.scheduler in JOB_QUEUES:
            from lrsweep.execution import job_queue

            security = stack.enter_context(job_queue.temporary_credentials()) if config.tls else None
            jobs = job_queue.job_queue_cluster(config, workers, worker_memory, _WORKER_ENVIRONMENT, security)
            client = stack.enter_context(Client(stack.enter_context(jobs)))
            log.info("Jobs submitted; they report to %s and log to %s", client.scheduler.address, job_queue.JOB_LOGS)
            yield Pool(client, workers)
        else:
            try:
                client = stack.enter_context(Client(config.scheduler, timeout=15))
            except OSError:
                raise InputError(f"no Dask scheduler answers at {config.scheduler}: check cluster.scheduler") from None
            yield Pool(client, config.workers or max(workers, sum(client.nthreads().values())))
