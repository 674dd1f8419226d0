"""Real runs to disturb, and faults planted in their workers."""

import fcntl
import json
import os
import signal
import subprocess
import time
from contextlib import suppress

import psutil

from lrsweep.store.journal import Journal
from tests.helpers import LRSWEEP, write_config

_PRELOAD = """
import os, signal, time
from lrsweep.study.case import CaseStudy

def faulty(study, options, at=CaseStudy.at):
    problem = study.problem
    rough = problem.scene.height.std() > 0.4
    {fault}
    return at(study, options)

if CaseStudy.at.__name__ != "faulty":  # Dask may load this twice
    CaseStudy.at = faulty
"""


def with_fault(folder, fault):
    """An environment in which Dask's workers run `fault` before each case."""
    path = folder / "planted.py"
    path.write_text(_PRELOAD.format(fault=fault))
    return {**os.environ, "DASK_DISTRIBUTED__WORKER__PRELOAD": json.dumps([str(path)])}


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def records(out):
    """How many results were ever written, repeats included."""
    return sum(path.read_bytes().count(b"energy_ratio") for path in Journal.files(out / "work/cases"))


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def is_unlocked(out):
    with (out / "work/lock").open() as file, suppress(BlockingIOError):
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return True
    return False


class Run:
    """`lrsweep run` in a process group of its own, which is ended on the way out."""

    def __init__(self, folder, config, environment=None, flags=()):
        self.out = folder / "out"
        self.arguments = ["run", write_config(folder / "sweep.yaml", config), "--out", self.out, "--cores", "2", *flags]
        self._before, self._log = records(self.out), folder / "screen.txt"
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [*LRSWEEP, *self.arguments], env=environment, start_new_session=True, stdout=log, stderr=log
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    @property
    def screen(self):
        return self._log.read_text()

    def until(self, condition):
        wait_for(lambda: condition() or self.process.poll() is not None)

    def wait_for_a_result(self):
        self.until(lambda: records(self.out) > self._before)

    def interrupt(self):
        os.killpg(self.process.pid, signal.SIGINT)
        self.process.wait(60)

    def stops_with(self, number, whole_group, seconds=15):
        """Sends the signal. Every process of the run must then end, and none may write once the lock is free."""
        processes = self.descendants()
        (os.killpg if whole_group else os.kill)(self.process.pid, number)
        self.process.wait(seconds)
        wait_for(lambda: is_unlocked(self.out), seconds)
        written = records(self.out)
        wait_for(lambda: not any(map(is_alive, processes)), seconds)
        assert records(self.out) == written

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)
