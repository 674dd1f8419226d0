"""How close the fill and the products come to the machine's limits, and where compression starts to pay."""

import warnings
from functools import partial

import numpy as np

import lrsweep
from benchmarks.measure import best_times
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.potentials.sole_layer import empty_matrix, fill_matrix
from lrsweep.physics.two_d.problem import Problem2D

# For each distant pair of nodes, counted in the source with a fused multiply-add as two: distance 6,
# modulus and phase 19, sine and cosine 40, and 7 for each of the two entries.
FILL_FLOPS_PER_PAIR = 79


def rate(amount: float, work: partial) -> float:
    return amount / best_times({"": work}, 8)[""] / 1e9


def rooflines() -> None:
    square, stream = np.ones((1500, 1500)), np.ones((4000, 16000))
    peak = rate(2 * 1500**3, partial(np.matmul, square, square))
    reading = rate(stream.nbytes, partial(np.matmul, stream, stream[0]))
    writing = rate(stream.nbytes, partial(stream.fill, 1))
    print(f"limits: {peak:.0f} GFlop/s (dgemm), reading {reading:.0f} GB/s (dgemv), writing {writing:.0f} GB/s")

    problem = Problem2D(lrsweep.Surface.random(192, 0.35, 1.6), Settings())
    fill = partial(fill_matrix, problem.system.kernel(), empty_matrix(problem.cost.unknowns))
    entries = rate(problem.cost.unknowns**2, fill)
    print(f"fill: {entries * FILL_FLOPS_PER_PAIR / 2 / peak:.0%} of peak, {16 * entries / writing:.0%} of writing")

    for length in (192, 10_000):
        operator = Problem2D(lrsweep.Surface.random(length, 0.35, 1.6), Settings()).operator
        numbers = operator.lower.factors.size + operator.lower.inverses.size
        for count in (1, 8):
            speed = rate(numbers, partial(operator.solve, "lower", np.ones((count, operator.size), dtype=complex)))
            shares = f"{8 * count * speed / peak:.0%} of peak, {16 * speed / reading:.0%} of reading"
            print(f"L⁻¹ on {operator.size} unknowns, {count} at once: {shares}")


def crossovers() -> None:
    warnings.simplefilter("ignore", lrsweep.AccuracyWarning)
    for name, task in (("solve", lrsweep.solve), ("convergence", lrsweep.convergence)):
        ratios = []
        for length in (15, 25, 40, 60, 100, 150):
            surface = lrsweep.Surface.random(length, 0.35, 1.6)
            times = best_times({form: partial(task, surface, 45, operator=form) for form in ("dense", "compressed")}, 5)
            ratios.append(f"{Problem2D(surface, Settings()).cost.unknowns}: {times['dense'] / times['compressed']:.2f}")
        print(f"{name}, dense time over compressed, by unknowns:", ", ".join(ratios))


if __name__ == "__main__":
    rooflines()
    crossovers()
