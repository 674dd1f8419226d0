"""Starting the workflow in a process of its own, and saying how that process ended.

Its standard input is a lifeline: when this process closes it, or dies in any way, the workflow stops.
"""

import json
import signal
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import Any, Self

from lrsweep.errors import InputError
from lrsweep.execution.lock import wait_until_free

_SECONDS_TO_STOP = 10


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
        screen = subprocess.PIPE if relay else None
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=screen, text=True, errors="replace")
        self._root: Path | None = None
        self.messages: list[str] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        assert self._process.stdin
        if self._root is None:
            self._process.kill()  # it has touched nothing
        with suppress(BrokenPipeError):
            self._process.stdin.close()
        try:
            self._process.wait(_SECONDS_TO_STOP)
        except subprocess.TimeoutExpired:
            self._process.kill()
        if self._root:
            wait_until_free(self._root)  # batch jobs may still be being cancelled

    def run(self, request: Mapping[str, Any]) -> int:
        """Returns the workflow's exit code. The request goes round Snakemake's YAML, so text stays text."""
        assert self._process.stdin
        self._root = Path(request["out"])
        with suppress(BrokenPipeError):
            print(json.dumps(request), file=self._process.stdin, flush=True)
        for line in self._process.stderr or ():
            self.messages.append(line)
            sys.stderr.write(line)
        if (code := self._process.wait()) < 0:
            raise InputError(_describe_kill(signal.Signals(-code), self._root))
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
