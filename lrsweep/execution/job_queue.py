"""Dask workers as jobs of a batch system, one core each. Paths are relative to the output folder."""

import asyncio
import math
import os
import shlex
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dask_jobqueue
from distributed import Security

from lrsweep.config.cluster import ClusterConfig
from lrsweep.errors import InputError

_KINDS = {"slurm": "SLURMCluster", "pbs": "PBSCluster", "sge": "SGECluster"}
JOB_LOGS = "work/logs/jobs"


@contextmanager
def temporary_credentials() -> Iterator[Security]:
    """In files that only this user can read. dask-jobqueue's own would go into the script by unquoted path."""
    made = Security.temporary()
    with tempfile.TemporaryDirectory(prefix="tls-", dir="work") as folder:
        certificate, key = (os.path.relpath(Path(folder, name)) for name in ("certificate.pem", "key.pem"))
        Path(certificate).write_text(made.tls_worker_cert)
        Path(key).write_text(made.tls_worker_key)
        roles = ("scheduler", "worker", "client")
        files = {f"tls_{role}_{part}": path for role in roles for part, path in (("cert", certificate), ("key", key))}
        yield Security(require_encryption=True, tls_ca_file=certificate, **files)


def job_options(config: ClusterConfig, memory: float, environment: Mapping[str, str]) -> dict[str, Any]:
    # A worker retires before its walltime, so that its unfinished cases are not blamed for a crash.
    margin = min(120, config.walltime_seconds // 6)
    lifetime = ["--lifetime", f"{config.walltime_seconds - margin}s", "--lifetime-stagger", f"{margin // 4}s"]
    exports = [f"export {name}={value}" for name, value in environment.items()]
    options = {
        "cores": 1,
        "processes": 1,
        "memory": f"{math.ceil(memory / 2**20)}MiB",
        "walltime": config.walltime,
        "queue": config.queue,
        "project" if config.scheduler == "sge" else "account": config.account,
        "interface": config.interface,
        "job_name": "lrsweep",
        "python": f"{shlex.quote(sys.executable)} -P",
        "log_directory": JOB_LOGS,
        "local_directory": '"${TMPDIR:-/tmp}"',
        "job_script_prologue": [*config.prologue, f"cd {shlex.quote(os.getcwd())}", *exports],
        "job_extra_directives": list(config.directives),
        "worker_extra_args": [*lifetime, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    }
    if config.scheduler == "sge":
        options["resource_spec"] = f"m_mem_free={math.ceil(memory / 2**20)}M"
    return options


@contextmanager
def job_queue_cluster(
    config: ClusterConfig, workers: int, memory: float, environment: Mapping[str, str], security: Security | None
) -> Iterator[Any]:
    kind = getattr(dask_jobqueue, _KINDS[config.scheduler])
    if not shutil.which(submit := kind.job_cls.submit_command.split()[0]):
        raise InputError(f"cluster.scheduler is {config.scheduler}, but there is no {submit} here: run on a login node")
    options = job_options(config, memory, environment)
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    try:
        cluster = kind(security=security, scheduler_options=scheduler, **options)
    except ValueError as error:
        raise InputError(f"cluster: {error}") from None
    with cluster:
        try:
            asyncio.run(
                _submit_and_cancel(kind.job_cls(cluster.scheduler_address, "trial", security=security, **options))
            )
        except RuntimeError as error:
            raise InputError(f"{submit} refused the job: {str(error).split('stderr:')[-1].strip()}") from None
        cluster.adapt(minimum=workers, maximum=workers)  # unlike a fixed size, this replaces jobs that end
        yield cluster


async def _submit_and_cancel(job: Any) -> None:
    """The cluster would swallow a refusal by the batch system, and wait for ever."""
    await job.start()
    await job.close()
