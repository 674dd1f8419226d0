"""Handing over to Snakemake, from a checkout or an installed package."""

import json
import logging
import os
import sys
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

from lrsweep.config.cluster import SNAKEMAKE_SLURM
from lrsweep.config.files import read_yaml
from lrsweep.execution.lock import lock
from lrsweep.execution.workflow import REQUEST, Run

_ECHOES = ("lrsweep.commands.workflow_steps", "job execution failed", "job did not complete")


def bundled(name: str) -> Path:
    """A top-level file of the project: inside the wheel, or beside the package in a checkout."""
    package = Path(str(files("lrsweep")))
    return (package / "bundled" if (package / "bundled").exists() else package.parent) / name


def request_for(run: Run, cores: int, overwrite: bool) -> dict[str, Any]:
    """Refuses a run that cannot start. The request goes round Snakemake's YAML and the shell, so text stays text."""
    if not overwrite:
        run.folder.check_physics(run.plan)
    lock(run.folder).close()
    config = run.plan.config.model_dump_json()
    return {"config": config, "out": str(run.folder.root), "overwrite": overwrite, "cores": cores}


def run_snakemake(request: Mapping[str, Any]) -> None:
    """Run the workflow in this process, so that signals and the exit code are Snakemake's own."""
    from snakemake.cli import main
    from snakemake.logging import logger

    REQUEST.update(request)
    os.chdir(request["out"])  # or Snakemake leaves a .snakemake folder where the user stands
    profiles, extra = ["default"], ["--cores", str(request["cores"])]
    if json.loads(request["config"])["cluster"]["scheduler"] == SNAKEMAKE_SLURM:
        print("Submitting jobs through Snakemake. `lrsweep status` shows their progress", file=sys.stderr)
        profiles, extra = ["default", "slurm"], []
    logging.raiseExceptions = False  # on a full disk, Snakemake cannot write its own log either
    logger.addFilter(_is_news)
    arguments = ["--snakefile", str(bundled("Snakefile")), "--workflow-profile", "none"]
    for name in profiles:  # given as flags, or Snakemake would announce them at every run
        for key, value in read_yaml(bundled(f"profiles/{name}/config.yaml")).items():
            arguments += [f"--{key}"] if value is True else [f"--{key}", str(value)]
    main([*arguments, *extra, "--quiet", "rules"])


def _is_news(record: logging.LogRecord) -> bool:
    """The steps report their own progress and errors, so only Snakemake's own faults get through."""
    return record.levelno >= logging.ERROR and not any(echo in record.getMessage() for echo in _ECHOES)


if __name__ == "__main__":
    run_snakemake(json.load(sys.stdin))
