"""run_sweep."""

import json
import os
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from lrsweep.config.files import plain_values
from lrsweep.errors import InputError, whole
from lrsweep.execution.launch import request_for
from lrsweep.execution.workflow import checked_run
from lrsweep.machine import usable_cores
from lrsweep.store.format import open_sweep


def run_sweep(
    config: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    cores: int | None = None,
) -> xr.Dataset:
    """Run, resume or extend a sweep, as `lrsweep run` does, and return its dataset.

    `config` is the path of a config, or a dictionary with the same keys. `out` is by default results/<the config's
    name>, or results/sweep for a dictionary, and `cores` is all of them.
    """
    if isinstance(config, Mapping):
        run = checked_run([], Path("results", "sweep") if out is None else out, plain_values(config))
    else:
        run = checked_run([Path(config)], out, {})
    request = request_for(run, usable_cores() if cores is None else whole("cores", cores), overwrite=False)
    # In a process of its own, as Snakemake takes over signals, logging and the working folder.
    command = [sys.executable, "-P", "-m", "lrsweep.execution.launch"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert process.stdin and process.stderr
        try:
            with process.stdin:
                json.dump(request, process.stdin)
            lines = []
            for line in process.stderr:
                lines.append(line)
                sys.stderr.write(line)
        except BaseException:
            process.terminate()
            raise
    if process.returncode:
        _, marker, cause = "".join(lines).partition("Error: ")
        raise InputError(cause.strip() if marker else f"the sweep stopped: see {run.folder.work / 'logs'}")
    return open_sweep(run.folder.root)
