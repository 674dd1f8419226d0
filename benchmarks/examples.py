"""Each example's dry run against the time that it then takes. Names on the command line choose among them."""

import re
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.measure import finish, target

ROOT = Path(__file__).parent.parent
_TOO_LONG = ("soil_table",)


def lrsweep_run(name: str, *flags: str) -> str:
    """The results are kept, so that their figures can be looked at."""
    arguments = ["run", ROOT / "config" / f"{name}.yaml", "--out", Path("results", "examples", name), *flags]
    return subprocess.check_output([sys.executable, "-m", "lrsweep", *arguments], text=True, stderr=subprocess.DEVNULL)


def compare(name: str) -> None:
    forecast = lrsweep_run(name, "--dry-run")
    if "of which 0 are" in forecast:
        print(f"{name} is already done: remove results/examples/{name} to time it again")
        return
    hours, minutes, seconds = map(int, re.search(r"time +(\d+):(\d+):(\d+)", forecast).groups())
    estimate, start = 3600 * hours + 60 * minutes + seconds, time.perf_counter()
    lrsweep_run(name)
    taken = time.perf_counter() - start
    factor = max(taken / estimate, estimate / taken)
    target(f"{name}, estimated at {estimate} s and run in {taken:.0f} s, is off by", factor, most=2)


if __name__ == "__main__":
    examples = sorted(path.stem for path in (ROOT / "config").glob("*.yaml") if path.stem not in _TOO_LONG)
    for example in sys.argv[1:] or examples:
        compare(example)
    finish()
