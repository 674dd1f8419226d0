"""What the Snakefile does as it loads.

Snakemake would delete a declared store before rerunning its rule, so the rules pass receipts in
work/steps instead. Whether those receipts still hold is decided here, from the store itself.
"""

import json
import logging
import os
import re
import signal
import sys
import threading
from collections.abc import Mapping, Sequence
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import IO, Any, NamedTuple

from lrsweep.config.cluster import JOB_QUEUES
from lrsweep.config.files import load_config, parse_config
from lrsweep.errors import InputError
from lrsweep.execution.clusters.batch_commands import Queue
from lrsweep.execution.clusters.watch import watch_slurm_jobs
from lrsweep.execution.janitor import Janitor
from lrsweep.execution.lock import join_writers, lock, prepare
from lrsweep.execution.stopping import stop_on_signals
from lrsweep.store.folder import Folder
from lrsweep.sweep.cautions import cautions
from lrsweep.sweep.costs import refuse_if_impossible
from lrsweep.sweep.plan import Plan

_locks: dict[Path, IO[str]] = {}
REQUEST: dict[str, Any] = {}  # set by the launcher, in place of Snakemake's own config


class Run(NamedTuple):
    plan: Plan
    folder: Folder


def checked_run(config_files: Sequence[Path], out: Any, overrides: Mapping[str, Any]) -> Run:
    plan = Plan(load_config(config_files, overrides))
    refuse_if_impossible(plan)
    return Run(plan, _output_folder(config_files, out))


def request_for(run: Run, cores: int, overwrite: bool) -> dict[str, Any]:
    """What the launcher hands over. A run that cannot start is refused here."""
    if not overwrite:
        run.folder.check_physics(run.plan)
    prepare(run.folder.root)
    _caution(run)
    config = run.plan.config.model_dump_json()
    return {"config": config, "out": str(run.folder.root), "overwrite": overwrite, "cores": cores}


def _caution(run: Run) -> None:
    for line in [] if run.folder.is_finished(run.plan) else cautions(run.plan):
        print(line, file=sys.stderr)


@cache
def janitor_of(root: Path) -> Janitor:
    """It lasts as long as this process."""
    return Janitor(_locks[root])


def _note_slurm_jobs(run: Run, record: logging.LogRecord) -> bool:
    """The Slurm plugin announces the name that it gives to all of its jobs, and cancels them only at Ctrl-C."""
    if found := re.match(r"SLURM run ID: (\S+)", record.getMessage()):
        janitor_of(run.folder.root).cancel_later(Queue("slurm"), found[1])
        most_wait = run.plan.config.cluster.max_wait_seconds
        threading.Thread(target=watch_slurm_jobs, args=(found[1], most_wait), daemon=True).start()
    return True


def _output_folder(config_files: Sequence[Path], out: Any) -> Folder:
    name = config_files[-1].stem if config_files else "default"
    return Folder(Path("results", name) if out is None else str(out))


def open_run(config_files: Sequence[Path], overrides: Mapping[str, Any], *, is_main: bool) -> Run:
    """Validate and lock. `overrides` is Snakemake's --config, which may also hold `out` and `overwrite`."""
    config_files, overrides = [Path(path) for path in config_files], REQUEST or overrides
    try:
        if not is_main:  # a cluster job follows the run that submitted it, even if the config is edited meanwhile
            folder = _output_folder(config_files, os.environ.get("LRSWEEP_FOLDER", overrides.get("out")))
            _locks[folder.root] = join_writers(folder.root)
            return _prepared(Run(folder.plan(), folder))
        if REQUEST:
            run = Run(Plan(parse_config(json.loads(REQUEST["config"]))), Folder(REQUEST["out"]))
        else:
            settings = {key: value for key, value in overrides.items() if key not in ("out", "overwrite")}
            run = checked_run(config_files, overrides.get("out"), settings)
            _caution(run)
        plan, folder = run
        os.environ["LRSWEEP_FOLDER"] = str(folder.root)  # for jobs, which start in various folders
        if folder.root not in _locks:
            _locks[folder.root] = lock(folder.root)
        folder.tidy()
        if str(overrides.get("overwrite")).lower() != "true":
            folder.check_physics(plan)
        _check_receipts(run)
        logging.getLogger("snakemake.logging").filters.insert(0, partial(_note_slurm_jobs, run))
        return _prepared(run)
    except InputError as error:
        sys.exit(f"Error: {error}")


def _prepared(run: Run) -> Run:
    """dask-jobqueue sets a signal handler as it loads, which it cannot do in the thread of a step."""
    if run.plan.config.cluster.scheduler in JOB_QUEUES:
        handler = signal.getsignal(signal.SIGINT)
        import_module("dask_jobqueue")
        signal.signal(signal.SIGINT, handler)
    return run


def start_run(run: Run) -> None:
    """Called once Snakemake has work to do, and never in a dry run."""
    stop_on_signals()
    if run.folder.physics_conflict(run.plan):  # open_run lets this through only with overwrite
        run.folder.delete_results()
    run.folder.record_run(run.plan)


def _check_receipts(run: Run) -> None:
    plan, folder = run
    if folder.is_finished(plan):
        for name in ("generated", "swept", "collected"):
            if not (folder.steps / name).exists():
                (folder.steps / name).touch()
    else:  # every step skips the work that is already done
        for receipt in folder.steps.iterdir():
            receipt.unlink()
