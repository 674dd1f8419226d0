"""Handing over to Snakemake, from a checkout or an installed package."""

import json
import logging
import os
from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

_ECHOES = ("lrsweep.steps", "job execution failed", "job did not complete")


def bundled(name: str) -> Path:
    """A top-level file of the project: inside the wheel, or beside the package in a checkout."""
    package = Path(str(files("lrsweep")))
    return (package / "bundled" if (package / "bundled").exists() else package.parent) / name


def run_snakemake(request: Mapping[str, Any], profiles: Sequence[str], extra: Sequence[str] = ()) -> None:
    """Run the workflow in this process, so that signals and the exit code are Snakemake's own.

    The request travels in the environment, where no path is parsed as YAML or by a shell.
    """
    from snakemake.cli import main
    from snakemake.logging import logger

    from lrsweep.sweep.config_file import read_yaml

    os.environ["LRSWEEP_REQUEST"] = json.dumps(request)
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
