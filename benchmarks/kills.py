"""Kills a sweep at 100 random moments, and checks that it always ends with an undisturbed run's numbers.

The signal is TERM or KILL, sent to the process or to its group. A folder takes four kills, one of each kind, at
moments drawn over the length of a whole run. It is then finished, and its store compared byte for byte.
A kill seldom falls between the records of one case's analyses, so after each the last few records are cut off too.
"""

import itertools
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.measure import finish, target

KILLS = 100
WAYS = list(itertools.product((signal.SIGTERM, signal.SIGKILL), (os.kill, os.killpg)))
CONFIG = {
    "realizations": 16,
    "boundary": "neumann",
    "surface": {"length": 32, "rms_height": [0.2, 0.9], "correlation_length": 1.2},
    "incident": {"grazing_angle": 60},
    "plots": {"dpi": 30},
}


def start(config: Path, out: Path) -> psutil.Popen:
    command = [sys.executable, "-m", "lrsweep", "run", config, "--out", out, "--cores", "2"]
    return psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, start_new_session=True)


def store_bytes(out: Path) -> dict[Path, bytes]:
    return {path.relative_to(out): path.read_bytes() for path in (out / "sweep.zarr").rglob("*") if path.is_file()}


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def seconds_to_stop(process: psutil.Popen, way: tuple) -> float:
    number, send = way
    family, sent = [process, *process.children(recursive=True)], time.perf_counter()
    send(process.pid, number)
    while any(map(is_alive, family)) and time.perf_counter() - sent < 60:
        time.sleep(0.01)
    process.wait()
    return time.perf_counter() - sent


def cut_between_analyses(out: Path, records: int) -> None:
    for path in sorted(out.glob("work/cases/*.journal"))[-1:]:
        path.write_bytes(b"LRS1".join(path.read_bytes().split(b"LRS1")[: -records or None]))


def main() -> None:
    rng, stops, sound = random.Random(1), [], 0
    with tempfile.TemporaryDirectory() as scratch:
        config, calm = Path(scratch, "sweep.yaml"), Path(scratch, "calm")
        config.write_text(json.dumps(CONFIG))
        start(config, Path(scratch, "compiling")).wait()
        began = time.perf_counter()
        assert start(config, calm).wait() == 0
        duration = time.perf_counter() - began
        for round_ in itertools.count():
            out, before = Path(scratch, str(round_)), len(stops)
            for moment, way in zip(
                sorted(rng.uniform(0, duration) for _ in WAYS), rng.sample(WAYS, len(WAYS)), strict=True
            ):
                process = start(config, out)
                time.sleep(moment)
                if process.poll() is None and len(stops) < KILLS:  # a run that has ended is not counted
                    stops.append(seconds_to_stop(process, way))
                    cut_between_analyses(out, rng.randrange(4))
                process.wait()
            if start(config, out).wait() == 0 and store_bytes(out) == store_bytes(calm):
                sound += len(stops) - before
            if len(stops) == KILLS:
                break
    print(f"a whole run takes {duration:.1f} s; {round_ + 1} folders")
    target("kills that ended with the undisturbed numbers", sound, least=KILLS)
    target("most seconds until every process had ended", max(stops), most=10)
    finish()


if __name__ == "__main__":
    main()
