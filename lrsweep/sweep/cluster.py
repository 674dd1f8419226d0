"""Starting the Dask cluster."""

import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import dask
from distributed import Client, LocalCluster

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)
# Dask has glibc return freed memory at once, and faulting it back in took a quarter of a sweep's time.
_KEEP_FREED_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**28), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
_LOOPBACK = "127.0.0.1"
_DASK_SETTINGS = {
    "distributed.scheduler.allowed-failures": 1,
    "distributed.nanny.pre-spawn-environ": ONE_THREAD | _KEEP_FREED_MEMORY,
    "distributed.worker.profile.enabled": False,
}


@contextmanager
def open_client(workers: int) -> Iterator[Client]:
    os.environ.update(ONE_THREAD)  # Snakemake exports the rule's thread count, which workers would inherit
    with (
        dask.config.set(_DASK_SETTINGS),
        tempfile.TemporaryDirectory(prefix="lrsweep-") as scratch,
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            memory_limit=0,  # the driver admits only as many cases as fit
            host=_LOOPBACK,
            dashboard_address=f"{_LOOPBACK}:0",
            worker_dashboard_address=f"{_LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            local_directory=scratch,
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client
