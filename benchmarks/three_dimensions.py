"""256 × 256 unknowns: the on-the-fly product against blocked NumPy, and the peak memory of a solve."""

import time
from functools import partial

import numpy as np

import lrsweep
from benchmarks.long_surface import peak_gigabytes
from benchmarks.measure import best_times, finish, target
from lrsweep.physics.settings import Settings
from lrsweep.physics.three_d.kernel import Kernel3D, couple
from lrsweep.physics.three_d.problem import Problem3D

SURFACE = lrsweep.Surface3D.random(50.6, 50.6, 0.2, 2.0)
ANGLES = np.array([20.0, 45])
ROWS = slice(32_768, 33_792)  # every row costs the same, and NumPy would take minutes over all of them


def blocked_numpy(kernel: Kernel3D, block: np.ndarray, side: int = 128) -> np.ndarray:
    """In tiles that stay in the cache."""
    out = np.zeros((len(block), ROWS.stop - ROWS.start), dtype=complex)
    for top in range(ROWS.start, ROWS.stop, side):
        for left in range(0, block.shape[1], side):
            columns = slice(left, left + side)
            x, y, z = kernel.positions[:, top : top + side, None] - kernel.positions[:, None, columns]
            r = np.sqrt(x * x + y * y + z * z)
            r[r == 0] = 1
            p, q = kernel.column_slopes[:, columns]
            tile = (1j * r - 1) * np.exp(1j * r) * (kernel.scale * (z - p * x - q * y) / (r * r * r))
            out[:, top - ROWS.start : top - ROWS.start + side] += block[:, columns] @ tile.T
    return out + kernel.diagonal[ROWS] * block[:, ROWS]


def main() -> None:
    problem = Problem3D(SURFACE, Settings())
    kernel, block = problem.formulation.kernel(), problem.right_hand_sides(ANGLES)
    sides = {
        "NumPy": partial(blocked_numpy, kernel, block),
        "lrsweep": partial(couple, kernel, ROWS, slice(0, problem.cost.unknowns), block, False),
    }
    assert np.allclose(*(side() for side in sides.values()), rtol=0, atol=1e-11)
    times = best_times(sides, 3)
    entries = (ROWS.stop - ROWS.start) * problem.cost.unknowns
    print(", ".join(f"{name} {seconds / entries * 1e9:.1f} ns an entry" for name, seconds in times.items()))
    target("product, times faster than blocked NumPy", times["NumPy"] / times["lrsweep"], least=8)

    start = time.perf_counter()
    result = lrsweep.solve(SURFACE, ANGLES)
    print(f"{result.sizes['x']} × {result.sizes['y']} unknowns in {time.perf_counter() - start:.0f} s:")
    print(f"  terms {result.terms.values}, residual {result.residual.values}, energy {result.energy_ratio.values}")
    assert result.converged.all()
    target("nodes along the shorter side", min(result.sizes["x"], result.sizes["y"]), least=256)
    target("peak GB", peak_gigabytes(), most=2)
    finish()


if __name__ == "__main__":
    main()
