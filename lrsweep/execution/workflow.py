"""What the Snakefile does as it loads.

Snakemake would delete a declared store before rerunning its rule, so the rules pass receipts in
work/steps instead. Whether those receipts still hold is decided here, from the store itself.
"""

import json
import math
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any, NamedTuple

from lrsweep.config.files import load_config, parse_config
from lrsweep.errors import InputError
from lrsweep.execution.lock import lock
from lrsweep.store.folder import Folder
from lrsweep.sweep.costs import refuse_if_impossible, worker_memory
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


def _output_folder(config_files: Sequence[Path], out: Any) -> Folder:
    name = config_files[-1].stem if config_files else "default"
    return Folder(Path("results", name) if out is None else str(out))


def open_run(config_files: Sequence[Path], overrides: Mapping[str, Any], *, is_main: bool) -> Run:
    """Validate and lock. `overrides` is Snakemake's --config, which may also hold `out` and `overwrite`."""
    config_files, overrides = [Path(path) for path in config_files], REQUEST or overrides
    try:
        if not is_main:  # a cluster job follows the run that submitted it, even if the config is edited meanwhile
            folder = _output_folder(config_files, os.environ.get("LRSWEEP_FOLDER", overrides.get("out")))
            return Run(folder.plan(), folder)
        if REQUEST:
            run = Run(Plan(parse_config(json.loads(REQUEST["config"]))), Folder(REQUEST["out"]))
        else:
            settings = {key: value for key, value in overrides.items() if key not in ("out", "overwrite")}
            run = checked_run(config_files, overrides.get("out"), settings)
        plan, folder = run
        os.environ["LRSWEEP_FOLDER"] = str(folder.root)  # for jobs, which start in various folders
        if folder.root not in _locks:
            _locks[folder.root] = lock(folder)
        folder.tidy()
        if str(overrides.get("overwrite")).lower() != "true":
            folder.check_physics(plan)
        _check_receipts(run)
        return run
    except InputError as error:
        sys.exit(f"Error: {error}")


def job_resources(plan: Plan) -> dict[str, Any]:
    cluster = plan.config.cluster
    resources = {
        "mem_mb": math.ceil(worker_memory(plan) / 1e6),
        "runtime": math.ceil(cluster.walltime_seconds / 60),
        "slurm_partition": cluster.queue,
        "slurm_account": cluster.account,
        "slurm_extra": " ".join(cluster.directives),
    }
    return {name: value for name, value in resources.items() if value}


def start_run(run: Run) -> None:
    """Called once Snakemake has work to do, and never in a dry run."""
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
