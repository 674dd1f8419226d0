"""A small process that outlives a run, however it ends, to cancel its batch jobs and remove its scratch folders.

It is told of each before that comes to exist, and acts when its standard input closes. It has a session of its
own, so a signal to the run's process group misses it, and it keeps the run's lock until the jobs are gone.
"""

import json
import shutil
import signal
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path
from typing import IO, Self

from lrsweep.execution.clusters.batch_commands import Queue, cancel, living_jobs

_SECONDS_TO_CANCEL = 300


class Janitor:
    def __init__(self, lock: IO[str]) -> None:
        command = [sys.executable, "-P", "-m", __name__]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, text=True, start_new_session=True, pass_fds=[lock.fileno()]
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.communicate()

    def remove_later(self, folder: str) -> None:
        self._tell(folder=str(Path(folder).absolute()))

    def cancel_later(self, queue: Queue, name: str, number: str | None = None) -> None:
        """All jobs of this name. Their numbers serve if the batch system will not list them."""
        self._tell(system=queue.system, cluster=queue.cluster, name=name, number=number)

    def _tell(self, **task: str | None) -> None:
        print(json.dumps(task), file=self._process.stdin, flush=True)


def _cancel_all(queue: Queue, name: str, numbers: list[str]) -> None:
    cancel(queue, numbers)
    deadline, empty_listings = time.monotonic() + _SECONDS_TO_CANCEL, 0
    while empty_listings < 2:  # a submission may have been under way at the first
        jobs = living_jobs(queue, name) or {}
        cancel(queue, jobs)
        empty_listings = 0 if jobs else empty_listings + 1
        if jobs and time.monotonic() > deadline:
            sys.exit(f"Error: {queue.system} has not ended the jobs {', '.join(jobs)}, which were cancelled")
        time.sleep(0.5)


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    tasks = [json.loads(line) for line in sys.stdin if line.endswith("\n")]
    jobs: dict[tuple[Queue, str], list[str]] = defaultdict(list)
    for task in tasks:
        if "folder" in task:
            shutil.rmtree(task["folder"], ignore_errors=True)
        else:
            jobs[Queue(task["system"], task["cluster"]), task["name"]].extend(filter(None, [task["number"]]))
    for (queue, name), numbers in jobs.items():
        _cancel_all(queue, name, numbers)


if __name__ == "__main__":
    main()
