"""Whole runs of `lrsweep run`: a second worker, time outside the numerics, and ten times the cases."""

import json
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from benchmarks.measure import finish, target

SMALL = {
    "boundary": "neumann",
    "surface": {
        "length": 12,
        "rms_height": {"start": 0.05, "stop": 0.5, "count": 10},
        "correlation_length": [1, 2, 3, 4],
    },
    "incident": {"grazing_angle": [60, 90]},
    "series": {"terms": 10},
    "methods": ["series", "vector_shanks_1"],
}


class Measured(NamedTuple):
    seconds: float
    numerics: float
    peak_gigabytes: float  # of the process that drives, collects and plots
    files: int
    disk_bytes: int


def run(config: dict[str, Any], cores: int, watch_memory: bool = False) -> Measured:
    with tempfile.TemporaryDirectory() as scratch:
        out, path = Path(scratch, "out"), Path(scratch, "sweep.yaml")
        path.write_text(json.dumps(config))
        peak, start = 0.0, time.perf_counter()
        command = [sys.executable, "-m", "lrsweep", "run", path, "--out", out, "--cores", str(cores)]
        process = psutil.Popen(command, stderr=subprocess.DEVNULL)
        while watch_memory and process.poll() is None:  # watching takes time from the workers
            with suppress(psutil.Error):
                peak = max([peak, *(child.memory_info().rss / 1e9 for child in process.children())])
            time.sleep(0.2)
        process.wait()
        seconds = time.perf_counter() - start
        assert process.returncode == 0
        (numerics,) = re.findall(r"Seconds in the numerics: (\S+)", (out / "work/logs/sweep.log").read_text())
        files = sum(path.is_file() for path in (out / "sweep.zarr").rglob("*"))
        measured = Measured(seconds, float(numerics), peak, files, sum(path.stat().st_size for path in out.rglob("*")))
    print(f"{config.get('realizations')} realizations on {cores} cores: {measured}", flush=True)
    return measured


def second_worker() -> None:
    one, two = (run({"realizations": 20}, cores) for cores in (1, 2))
    print(f"the machine's own limit, from the time in the numerics alone: {2 * one.numerics / two.numerics:.3g}")
    target("two workers over one", one.seconds / two.seconds, least=1.6, goal=1.8)
    target("share of the time outside the numerics", 1 - two.numerics / (2 * two.seconds), most=0.12, goal=0.05)


def many_cases() -> None:
    few, many = (run({**SMALL, "realizations": cases // 40}, 2, watch_memory=True) for cases in (2_000, 20_000))
    target("time for 20,000 cases over 2,000", many.seconds / few.seconds, most=11)
    target("peak GB outside the workers", many.peak_gigabytes, most=1)
    target("files in the store", many.files, most=1999)


if __name__ == "__main__":
    run({**SMALL, "realizations": 1, "numerics": {"operator": "compressed"}}, 2)  # fills the cache of compiled code
    for part in (second_worker, many_cases):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
    finish()
