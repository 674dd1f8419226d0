"""Today's code against release 0.1.0, taken from git: cases like the default sweep's, and a sweep of two cases."""

import json
import os
import subprocess
import sys
import tempfile
from itertools import count
from pathlib import Path

from benchmarks.measure import best_times, finish, target

RELEASE = "8384c78"
ROOT = Path(__file__).parent.parent
# The allocator's settings are those of a sweep's workers.
ENVIRONMENT = {**os.environ, "MALLOC_TRIM_THRESHOLD_": str(2**28), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
METHODS = ["series", "scalar_shanks_1", "vector_shanks_1", "vector_shanks_6", "gmres", "forward_backward"]
TWO_CASES = {"realizations": 1, "surface": {"rms_height": 0.5, "correlation_length": 1.5}, "methods": METHODS}
# One realization of every second cell of the default grid, with the boundaries taking turns.
CASES = f"""
import itertools, time, lrsweep
cells = list(itertools.product((0.125, 0.25, 0.5, 0.625, 0.75, 1), (1, 1.25, 1.5, 2)))
cells = [cell for n, cell in enumerate(cells) if (n + n // 4) % 2]
def case(n):
    surface = lrsweep.Surface.random(128, *cells[n], realization=n)
    return lrsweep.convergence(surface, [15, 20, 30, 45, 90, 135], {METHODS}, boundary=("tm", "te")[n % 2])
case(len(cells) - 2)
start = time.perf_counter()
radii = [case(n).spectral_radius.item() for n in range(len(cells))]
print((time.perf_counter() - start) / len(cells), *radii)
"""


def python(source: Path, *arguments: object) -> str:
    command = [sys.executable, "-P", *map(str, arguments)]
    return subprocess.check_output(
        command, env={**ENVIRONMENT, "PYTHONPATH": str(source)}, text=True, stderr=subprocess.DEVNULL
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        sources = {"release": Path(scratch, "release"), "today": ROOT}
        sources["release"].mkdir()
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE])
        subprocess.run(["tar", "-x", "-C", sources["release"]], input=archive, check=True)

        rounds = [
            {name: list(map(float, python(source, "-c", CASES).split())) for name, source in sources.items()}
            for _ in range(3)
        ]
        before, now = (min(found[name] for found in rounds) for name in sources)
        assert all(abs(old / new - 1) < 0.005 for old, new in zip(before[1:], now[1:], strict=True))
        print(f"a case: {before[0]:.3f} s at the release, {now[0]:.3f} s today")
        target("cases, times faster than the release", before[0] / now[0], least=2)

        config, folders = Path(scratch, "two.yaml"), (Path(scratch, f"out{n}") for n in count())
        config.write_text(json.dumps(TWO_CASES))
        sweeps = {
            name: lambda source=source: python(source, "-m", "lrsweep", "run", config, "--out", next(folders))
            for name, source in sources.items()
        }
        times = best_times(sweeps, 3)
        print(f"a sweep of two cases: {times['release']:.1f} s at the release, {times['today']:.1f} s today")
        target("that sweep, times faster than the release", times["release"] / times["today"], least=1.6)
    finish()


if __name__ == "__main__":
    main()
