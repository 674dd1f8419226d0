"""A process that draws most of a sweep's figures, on a core that would be idle.

It loads its libraries while the store is collected, or while a few cases run. It writes no file, and ends when its
standard input closes.
"""

import os
import pickle
import sys
import threading
from contextlib import suppress
from importlib import import_module
from subprocess import DEVNULL, PIPE, Popen
from typing import Any

from lrsweep.support.loading import collect_garbage_seldom

_LOADED_LATER = ("lrsweep.report.histories", "lrsweep.report.maps", "dask.array", "matplotlib.backends.backend_agg")


class Assistant:
    def __init__(self) -> None:
        command = [sys.executable, "-P", "-m", __name__]
        self._process = Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, start_new_session=True)

    def ask(self, *job: Any) -> None:
        """`job` is the arguments of `shared_figures`."""
        assert self._process.stdin
        with suppress(BrokenPipeError):
            self._process.stdin.write(pickle.dumps(job))
            self._process.stdin.flush()

    def answer(self) -> dict[str, bytes]:
        """Empty if it failed. The caller then draws those figures itself, and meets the cause."""
        assert self._process.stdout
        with suppress(BrokenPipeError), self._process:
            files = self._process.stdout.read()
        return pickle.loads(files) if self._process.returncode == 0 else {}


def main() -> None:
    collect_garbage_seldom()
    answers, jobs = os.fdopen(os.dup(1), "wb"), []
    os.dup2(2, 1)  # so that nothing else is printed among the answers
    has_job = threading.Event()

    def listen() -> None:
        try:
            jobs.append(pickle.load(sys.stdin.buffer))
            has_job.set()
            sys.stdin.buffer.read()
        finally:
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    for name in _LOADED_LATER:  # now, while there is nothing to draw
        import_module(name)
    from lrsweep.report.outputs import shared_figures

    has_job.wait()
    answers.write(pickle.dumps(shared_figures(*jobs[0])))
    answers.flush()
    os._exit(0)


if __name__ == "__main__":
    main()
