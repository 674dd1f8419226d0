"""Filling the whole matrix, against SciPy's j1 and y1 on one triangle of ready-made distances."""

import numpy as np
from scipy.spatial.distance import pdist
from scipy.special import j1, y1

from benchmarks.measure import best_times, finish, target
from lrsweep import Surface
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.potentials.sole_layer import empty_matrix, fill_matrix
from lrsweep.physics.two_d.problem import Problem2D

KERNEL = Problem2D(Surface.random(192, 0.3, 1.6), Settings()).system.kernel()
SIZE = KERNEL.x.size


def main() -> None:
    distances = pdist(np.column_stack([KERNEL.x, KERNEL.z]))
    theirs, ours = np.empty((2, distances.size)), empty_matrix(SIZE)
    sides = {
        "j1 and y1": lambda: (j1(distances, out=theirs[0]), y1(distances, out=theirs[1])),
        "lrsweep": lambda: fill_matrix(KERNEL, ours),
    }
    times = best_times(sides, 12)
    for name, seconds in times.items():
        print(f"{name}: {seconds / SIZE**2 * 1e9:.1f} ns for each entry of the whole matrix")
    target("fill, times faster than j1 and y1", times["j1 and y1"] / times["lrsweep"], least=4)
    finish()


if __name__ == "__main__":
    main()
