"""True low grazing: time, peak memory and checked accuracy, from 2,500 wavelengths to a million unknowns."""

import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from scipy.special import j1, y1

import lrsweep
from benchmarks.measure import finish, peak_gigabytes, target
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.problem import Problem2D

ANGLE, CHECKED_ROWS = 1.0, 100


def direct_residual(surface: lrsweep.Surface, field: np.ndarray) -> float:
    """The relative residual, from sampled rows summed with SciPy's Bessel functions."""
    problem, k = Problem2D(surface, Settings()), 2 * np.pi
    nodes, rhs, misses = problem.walls[0].nodes, problem.right_hand_sides(np.array([ANGLE]))[0], []
    for i in np.random.default_rng(1).choice(field.size, CHECKED_ROWS, replace=False):
        run, rise = nodes.x[i] - nodes.x, nodes.height[i] - nodes.height
        r = np.hypot(run, rise)
        r[i] = 1
        row = -0.25j * k * nodes.step * (j1(k * r) + 1j * y1(k * r)) * (rise - nodes.velocity.imag * run) / r
        row[i] = 0.5 - nodes.step * nodes.acceleration.imag[i] / (4 * np.pi * (1 + nodes.velocity.imag[i] ** 2))
        misses.append(row @ field - rhs[i])
    return float(np.sqrt(np.mean(np.abs(misses) ** 2) / np.mean(np.abs(rhs) ** 2)))


def solve_one(length: float) -> dict[str, float]:
    warnings.simplefilter("ignore", lrsweep.AccuracyWarning)  # the beam is too narrow on the shorter surfaces
    lrsweep.solve(lrsweep.Surface.random(200, 0.2, 1.6), 30)  # loads the compiled code
    at_rest, start = peak_gigabytes(), time.perf_counter()
    surface = lrsweep.Surface.random(length, 0.2, 1.6)
    result = lrsweep.solve(surface, ANGLE, tolerance=1e-6).squeeze()
    figures = {"seconds": time.perf_counter() - start, "peak GB": peak_gigabytes()}
    figures["added GB"] = figures["peak GB"] - at_rest
    figures |= {name: float(result[name]) for name in ("unknowns", "terms", "residual", "energy_ratio")}
    return figures | {"direct residual": direct_residual(surface, result.surface_field.values)}


def main() -> None:
    runs: dict[int, dict[str, float]] = {}
    for length in 2 * (2_500, 25_000, 10_000, 100_000):  # the faster of two rounds
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # a new process, for its own peak
            run = pool.submit(solve_one, length).result()
        runs[length] = min(run, runs.get(length, run), key=lambda figures: figures["seconds"])
    for length, figures in runs.items():
        print(f"length {length}:", ", ".join(f"{name} {value:.7g}" for name, value in figures.items()))
    grazing, million = runs[25_000], runs[100_000]
    target("peak GB at 25,000 wavelengths", grazing["peak GB"], most=4)
    target("its residual, by direct summation", grazing["direct residual"], most=1e-6)
    target("its energy imbalance", abs(grazing["energy_ratio"] - 1), most=0.02)
    for short in (2_500, 10_000):
        for name in ("seconds", "added GB"):
            target(
                f"{name}, ten times {short} wavelengths",
                runs[10 * short][name] / runs[short][name],
                most=24 if name == "seconds" else 16,
                goal=13 if name == "seconds" else None,
            )
    target("millions of unknowns", million["unknowns"] / 1e6, least=1)
    target("their peak GB", million["peak GB"], most=4)
    target("their residual, by direct summation", million["direct residual"], most=1e-6)
    finish()


if __name__ == "__main__":
    main()
