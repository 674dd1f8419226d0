"""Filling the whole matrix, against scipy.special.hankel1 alone on ready-made distances."""

import numpy as np
from scipy.special import hankel1

from benchmarks.measure import best_times, finish, target
from lrsweep import Surface
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.potentials.sole_layer import empty_matrix, fill_matrix
from lrsweep.physics.two_d.problem import Problem2D

KERNEL = Problem2D(Surface.random(192, 0.3, 1.6), Settings()).system.kernel()
SIZE = KERNEL.x.size


def main() -> None:
    kernel = KERNEL
    distances = np.hypot(kernel.x[:, None] - kernel.x, kernel.z[:, None] - kernel.z) + np.eye(SIZE)
    theirs, ours = np.empty((SIZE, SIZE), dtype=complex), empty_matrix(SIZE)
    sides = {
        "hankel1": lambda: hankel1(1, distances, out=theirs),
        "lrsweep": lambda: fill_matrix(kernel, ours),
        "hankel1, new memory": lambda: hankel1(1, distances),
        "lrsweep, new memory": lambda: fill_matrix(kernel),
    }
    times = best_times(sides, 12)
    for name, seconds in times.items():
        print(f"{name}: {seconds / SIZE**2 * 1e9:.1f} ns an entry")
    target("fill, times faster than hankel1", times["hankel1"] / times["lrsweep"], least=60)
    fresh = times["hankel1, new memory"] / times["lrsweep, new memory"]
    print(f"the same, when the system must first clear new pages: {fresh:.3g}")
    finish()


if __name__ == "__main__":
    main()
