"""Reading a CSV of 96 MB as a profile, against pandas parsing the same file, which it does on several cores."""

import logging
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

import lrsweep
from benchmarks.measure import best_times, finish, peak_gigabytes, target

ROWS = 4_500_000
# As an instrument writes it: the step has more digits than are printed, and a few heights are missing.
STEP, MISSING = 0.156253, [1000, 2_000_000, 4_000_000]


def write(path: Path) -> None:
    x = STEP * np.arange(ROWS)
    height = np.sin(x / 7) + 0.01 * np.random.default_rng(0).standard_normal(ROWS)
    height[MISSING] = np.nan
    with path.open("w") as file:
        file.write("Scan 12\nx (um),z (um)\n")
        file.writelines(map("{:.3f},{:.7f}\n".format, x.tolist(), height.tolist()))


def whole_peak(path: Path) -> float:
    lrsweep.read_profile(path)
    return peak_gigabytes()


def main() -> None:
    logging.disable()
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        pool.submit(write, path := Path(scratch, "scan.csv")).result()
        peak, size = pool.submit(whole_peak, path).result(), path.stat().st_size
        sides = {"pandas": lambda: pd.read_csv(path, skiprows=1), "lrsweep": lambda: lrsweep.read_profile(path)}
        times = best_times(sides, 3)
        surface = lrsweep.read_profile(path, detrend=False)
        assert np.abs(1e6 * surface.height - sides["pandas"]().iloc[:, 1]).max() < 1e-9
    print(f"{size / 1e6:.0f} MB: pandas {times['pandas']:.2f} s, lrsweep {times['lrsweep']:.2f} s, peak {peak:.2f} GB")
    target("time over pandas'", times["lrsweep"] / times["pandas"], most=5)
    target("the whole process's peak memory over the file's size", 1e9 * peak / size, most=5)
    finish()


if __name__ == "__main__":
    main()
