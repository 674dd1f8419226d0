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
from lrsweep.execution.clusters.watch import Watch
from lrsweep.execution.janitor import Janitor
from lrsweep.support.machine import usable_memory

_THREAD_COUNTS = ("OMP", "OPENBLAS", "MKL", "NUMBA")
_WORKER_ENVIRONMENT = {
    **{f"{library}_NUM_THREADS": "1" for library in _THREAD_COUNTS},
    "VECLIB_MAXIMUM_THREADS": "1",
    # Dask has glibc return freed memory at once, and faulting it back in takes a quarter of a sweep's time.
    "MALLOC_TRIM_THRESHOLD_": str(2**28),
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
}
_LOOPBACK = "127.0.0.1"
_MOST_LOCAL_WAIT = 300  # seconds without a worker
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
    watch: Watch
    shared_memory: float = math.inf  # what the cases that run at once may take together


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Threads started meanwhile, and the workers that they spawn, never see Ctrl-C. The driver stops them."""
    # It would complain of the semaphores that it removes after a run that stopped at once.
    os.environ["PYTHONWARNINGS"] = ",".join(filter(None, [os.environ.get("PYTHONWARNINGS"), "ignore:resource_tracker"]))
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


def _join(address: str) -> Client:
    has_credentials = all(dask.config.get(f"distributed.comm.tls.{key}") for key in ("ca-file", "client.cert"))
    if address.startswith("tls://") and not has_credentials:
        raise InputError(
            f"{address} needs credentials: set ca-file, client.cert and client.key under distributed.comm.tls in "
            "your Dask configuration"
        )
    try:
        return Client(address, timeout=15)
    except OSError as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error}): check cluster.scheduler") from None


@contextmanager
def open_pool(config: ClusterConfig, workers: int, worker_memory: float, janitor: Janitor) -> Iterator[Pool]:
    os.environ.update(_WORKER_ENVIRONMENT)
    with dask.config.set(_DASK_SETTINGS), ExitStack() as stack:
        if config.scheduler in ("local", SNAKEMAKE_SLURM):
            janitor.remove_later(scratch := tempfile.mkdtemp(prefix="lrsweep-"))
            with _interrupts_held():
                client = stack.enter_context(Client(stack.enter_context(_local_cluster(workers, scratch))))
            watch = Watch(client, _MOST_LOCAL_WAIT, lambda _: "the local workers have not restarted")
            yield Pool(client, workers, watch, usable_memory())
        elif config.scheduler in JOB_QUEUES:
            from lrsweep.execution.clusters.job_queue import JOB_LOGS, job_queue_cluster

            queue = job_queue_cluster(config, workers, worker_memory, _WORKER_ENVIRONMENT, janitor)
            cluster, jobs = stack.enter_context(queue)
            client = stack.enter_context(Client(cluster))
            log.info("Jobs submitted; they report to %s and log to %s", client.scheduler.address, JOB_LOGS)
            yield Pool(client, workers, Watch(client, config.max_wait_seconds, jobs.tend))
        else:
            client = stack.enter_context(_join(config.scheduler))
            watch = Watch(client, config.max_wait_seconds, lambda _: f"the scheduler at {config.scheduler} has none")
            yield Pool(client, config.workers or max(workers, sum(client.nthreads().values())), watch)
