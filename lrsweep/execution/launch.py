"""Starting the workflow in a process of its own, and saying how that process ended.

Its standard input is a lifeline: when this process closes it, or dies in any way, the workflow stops. Its
workers and its janitor share its standard output, so that closes only when they have all ended.
"""

import json
import signal
import sys
from collections.abc import Mapping
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from subprocess import PIPE, STDOUT, Popen, TimeoutExpired
from typing import Any, Self

from lrsweep.errors import InputError

_SECONDS_TO_STOP = 30


def bundled(name: str) -> Path:
    """A top-level file of the project: inside the wheel, or beside the package in a checkout."""
    package = Path(str(files("lrsweep")))
    return (package / "bundled" if (package / "bundled").exists() else package.parent) / name


class Launch:
    """The process starts at once, and loads Snakemake while the caller checks the config.

    With `relay`, its messages go through sys.stderr, where a notebook shows them, and are kept in `messages`.
    """

    def __init__(self, relay: bool = False) -> None:
        command = [sys.executable, "-P", "-m", "lrsweep.execution.engine"]
        pipes: dict[str, Any] = {"stdin": PIPE, "stdout": PIPE, "stderr": STDOUT if relay else None}
        self._process = Popen(command, text=True, errors="replace", **pipes)
        self._has_request = False
        self.messages: list[str] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if not self._has_request:
            self._process.kill()  # it has touched nothing
        try:
            self._process.communicate(timeout=_SECONDS_TO_STOP)
        except TimeoutExpired:
            self._process.kill()

    def run(self, request: Mapping[str, Any]) -> int:
        """Returns the workflow's exit code. The request goes round Snakemake's YAML, so text stays text."""
        assert self._process.stdout
        self._has_request = True
        with suppress(BrokenPipeError):
            print(json.dumps(request), file=self._process.stdin, flush=True)
        for line in self._process.stdout:
            self.messages.append(line)
            sys.stderr.write(line)
        if (code := self._process.wait()) < 0:
            raise InputError(_describe_kill(signal.Signals(-code), Path(request["out"])))
        return code


def _describe_kill(cause: signal.Signals, root: Path) -> str:
    hint = ", most likely for lack of memory" if cause == signal.SIGKILL else ""
    logs = sorted((root / "work" / "logs").glob("*.log"), key=lambda path: path.stat().st_mtime_ns)
    if not logs:
        return f"the workflow was killed by {cause.name} as it started{hint}"
    message = f"the {logs[-1].stem} step was killed by {cause.name}{hint}. The same command carries on from here"
    with suppress(OSError), logs[-1].open("a") as log:
        print(f"Error: {message}", file=log)
    return f"{message}. See {logs[-1]}"
