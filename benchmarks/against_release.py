"""Today's code against release 0.2.0, taken from git: small cases, a sweep of two cases, and large height maps."""

import json
import os
import subprocess
import sys
import tempfile
from itertools import count
from pathlib import Path

from benchmarks.measure import best_times, finish, target

RELEASE = "856c443"
ROOT = Path(__file__).parent.parent
TWO_CASES = {"realizations": 1, "surface": {"rms_height": 0.5, "correlation_length": 1.5}}
# Each script prints its seconds, a number that both sides must agree on, and its peak memory in GB.
TIMED = """
import pathlib, time, lrsweep
{work}
start = time.perf_counter()
answer = work()
seconds = time.perf_counter() - start
print(seconds, answer, int(pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024e-9)
"""
SMALL_CASES = """
surfaces = [lrsweep.Surface.random(12, height, length) for height in (0.05, 0.2, 0.35, 0.5) for length in (1, 2, 3, 4)]
def work():
    cases = (lrsweep.convergence(each, [60, 90], ["series", "vector_shanks_1"], 10) for each in surfaces)
    return sum(case.spectral_radius.item() for case in cases)
work()
"""
MAP = """
def work(side={side}):
    result = lrsweep.solve(lrsweep.Surface3D.random(side, side, 0.25, 2.0), 45, tolerance=1e-4)
    return result.backscatter_db.item()
work(31)
"""


def python(source: Path, *arguments: object, threads: int = 1) -> str:
    limits = {f"{name}_NUM_THREADS": str(threads) for name in ("OMP", "OPENBLAS", "MKL")}
    environment = {**os.environ, **limits, "PYTHONPATH": str(source), "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, "-P", *map(str, arguments)]
    return subprocess.check_output(command, env=environment, text=True, stderr=subprocess.DEVNULL)


def raced(work: str, sides: dict[str, tuple[Path, int]], rounds: int) -> tuple[dict[str, float], float]:
    """Each side is a source and its threads. Gives their least seconds, and the last side's memory."""
    script, runs = TIMED.format(work=work), {name: [] for name in sides}
    for _ in range(rounds):
        for name, (source, threads) in sides.items():
            runs[name].append([*map(float, python(source, "-c", script, threads=threads).split())])
    seconds, answers, memories = zip(*map(min, runs.values()), strict=True)
    assert all(abs(answer / answers[0] - 1) < 0.005 for answer in answers)
    print(", ".join(f"{name} {each:.3g} s" for name, each in zip(sides, seconds, strict=True)))
    return dict(zip(sides, seconds, strict=True)), memories[-1]


def small_work(release: Path) -> None:
    times, _ = raced(SMALL_CASES, {"release": (release, 1), "today": (ROOT, 1)}, 3)
    target("the smallest cases, times faster", times["release"] / times["today"], least=1.3, goal=2)
    config, folders = release / "two.yaml", (release / f"out{n}" for n in count())
    config.write_text(json.dumps(TWO_CASES))
    sweeps = {
        name: lambda source=source: python(source, "-m", "lrsweep", "run", config, "--out", next(folders))
        for name, source in (("release", release), ("today", ROOT))
    }
    times = best_times(sweeps, 4)
    print(", ".join(f"{name} {each:.3g} s" for name, each in times.items()))
    target("a sweep of two cases, times faster", times["release"] / times["today"], least=1, goal=1.3)


def large_maps(release: Path) -> None:
    both = {"release": (release, 2), "today": (ROOT, 2)}
    times, _ = raced(MAP.format(side=90), {"today on one thread": (ROOT, 1), **both}, 2)
    gain = times["today on one thread"] / times["today"]
    target("209,000 unknowns, two threads over one", gain, least=1.25, goal=1.6)
    target("the same on two threads, times faster", times["release"] / times["today"], least=1.4, goal=1.8)
    times, memory = raced(MAP.format(side=200), both, 1)
    target("a million unknowns on two threads, times faster", times["release"] / times["today"], least=1.7, goal=2)
    target("their peak GB", memory, most=6)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE])
        subprocess.run(["tar", "-x", "-C", scratch], input=archive, check=True)
        for part in (small_work, large_maps):
            if part.__name__ in sys.argv or len(sys.argv) == 1:
                part(Path(scratch))
    finish()
