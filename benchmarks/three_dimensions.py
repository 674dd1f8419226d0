"""The compressed operator in three dimensions: against direct summation and fmm3dpy, and at a million."""

import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import fmm3dpy
import numba
import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

import lrsweep
from benchmarks.measure import best_times, finish, peak_gigabytes, target
from lrsweep.physics.settings import Settings
from lrsweep.physics.three_d.problem import Problem3D
from lrsweep.physics.trigonometry import polar

ANGLE, WAVENUMBER, CHECKED_ROWS = 45.0, 2 * np.pi, 50


def surface_with(nodes: int) -> lrsweep.Surface3D:
    """Of rms height 0.25, with that many nodes each way."""
    side = (nodes - 0.5) / 5.08
    return lrsweep.Surface3D.random(side, side, 0.25, 2.0)


def warm_up() -> None:
    for form in ("compressed", "on_the_fly"):
        for tolerance in (1e-4, 1e-6):
            lrsweep.solve(lrsweep.Surface3D.random(8, 15.1, 0.05, 2), 90, tolerance=tolerance, operator=form)


@numba.njit(fastmath=True, error_model="numpy")
def dipole_sums(positions: np.ndarray, real: np.ndarray, imaginary: np.ndarray) -> np.ndarray:
    """Direct summation at its best: one vectorised loop, for this boundary alone. Lengths are multiplied by k."""
    x, y, z = positions[0], positions[1], positions[2]
    out = np.empty(x.size, dtype=np.complex128)
    for i in range(x.size):
        first, second = 0.0, 0.0
        for j in range(x.size):
            dx, dy, dz = x[i] - x[j], y[i] - y[j], z[i] - z[j]
            r = np.sqrt(dx * dx + dy * dy + dz * dz + 1e-30)
            cosine, sine = polar(1 / (r * r * r), r, 0.0)
            a, b = -cosine - r * sine, r * cosine - sine
            c = real[0, j] * dx + real[1, j] * dy + real[2, j] * dz
            d = imaginary[0, j] * dx + imaginary[1, j] * dy + imaginary[2, j] * dz
            first, second = first + a * c - b * d, second + a * d + b * c
        out[i] = complex(first, second)
    return out


def products_against_direct_summation() -> None:
    surface, settings = surface_with(256), Settings(accuracy=1e-7, operator="compressed")
    problem = Problem3D(surface, settings)
    grid, block = problem.grid, problem.right_hand_sides(np.array([ANGLE]))
    on_diagonal, products = problem.formulation.kernel().diagonal.ravel() * block, {}
    dipoles = WAVENUMBER**2 * np.prod(grid.steps) / (4 * np.pi) * block * grid.normals
    arguments = WAVENUMBER * grid.positions, dipoles.real.copy(), dipoles.imag.copy()
    sides = {
        "direct": lambda: products.update(direct=on_diagonal + dipole_sums(*arguments)),
        "compressed": lambda: products.update(compressed=problem.operator.multiply("whole", block)),
    }
    times = best_times(sides, 2)
    gap = np.linalg.norm(products["direct"] - products["compressed"]) / np.linalg.norm(products["direct"])
    print(f"{problem.heights.shape} nodes. A product: " + ", ".join(f"{name} {t:.3g} s" for name, t in times.items()))
    target("nodes along the shorter side", min(problem.heights.shape), least=256)
    target("difference of the products", gap, most=1e-7)
    target("product, times faster than direct summation", times["direct"] / times["compressed"], least=30)


def against_on_the_fly() -> None:
    surface, results = surface_with(256), {}
    sides = {
        form: lambda form=form: results.update({form: lrsweep.solve(surface, ANGLE, operator=form)})
        for form in ("on_the_fly", "compressed")
    }
    times = best_times(sides, 1)
    print(
        f"A solve in {results['compressed'].terms.item()} terms: "
        + ", ".join(f"{n} {t:.3g} s" for n, t in times.items())
    )
    fields = [result.surface_field.values for result in results.values()]
    target("difference of the fields", np.linalg.norm(fields[0] - fields[1]) / np.linalg.norm(fields[0]), most=2e-6)
    target("solve, times faster than on_the_fly", times["on_the_fly"] / times["compressed"], least=10)


def against_fast_multipoles() -> None:
    """Both in the same plain GMRES, to 1e-4. Multipoles need no set-up, and ours is counted."""
    problem = Problem3D(surface_with(128), Settings(accuracy=1e-5, operator="compressed"))
    grid, rhs, fields = problem.grid, problem.right_hand_sides(np.array([ANGLE]))[0], {}
    diagonal = problem.formulation.kernel().diagonal.ravel()

    def by_multipoles(field: np.ndarray) -> np.ndarray:
        dipoles = np.prod(grid.steps) * field * grid.normals
        return (
            diagonal * field
            - fmm3dpy.hfmm3d(eps=1e-4, zk=WAVENUMBER + 0j, sources=grid.positions, dipvec=dipoles, pg=1).pot
        )

    def solved(name: str, product: Callable[[np.ndarray], np.ndarray]) -> None:
        fields[name], failed = gmres(
            LinearOperator((rhs.size,) * 2, product, dtype=complex), rhs, rtol=1e-4, restart=100
        )
        assert not failed

    def ours() -> None:
        operator = Problem3D(problem.surface, problem.settings).operator
        solved("lrsweep", lambda field: operator.multiply("whole", field[None])[0])

    times = best_times({"fmm3dpy": lambda: solved("fmm3dpy", by_multipoles), "lrsweep": ours}, 1)
    print(f"{problem.heights.shape} nodes. A solve: " + ", ".join(f"{name} {t:.3g} s" for name, t in times.items()))
    gap = np.linalg.norm(fields["fmm3dpy"] - fields["lrsweep"]) / np.linalg.norm(fields["lrsweep"])
    target("difference of the fields", gap, most=3e-4)
    target("solve, times faster than with fmm3dpy", times["fmm3dpy"] / times["lrsweep"], least=40)


def direct_residual(surface: lrsweep.Surface3D, field: np.ndarray) -> float:
    """The relative residual, from rows summed in plain NumPy. They are drawn where the beam is."""
    problem, rng = (
        Problem3D(surface, replace(Settings(), operator="compressed", accuracy=1e-3)),
        np.random.default_rng(1),
    )
    grid, rhs = problem.grid, problem.right_hand_sides(np.array([ANGLE]))[0]
    diagonal, normals, squares = problem.formulation.kernel().diagonal.ravel(), grid.normals, []
    chance = (np.abs(rhs) ** 2 / np.vdot(rhs, rhs).real + 1 / rhs.size) / 2
    for i in rng.choice(rhs.size, CHECKED_ROWS, p=chance):
        offset = grid.positions[:, [i]] - grid.positions
        r = np.linalg.norm(offset, axis=0)
        r[i] = 1
        row = (1j * WAVENUMBER * r - 1) * np.exp(1j * WAVENUMBER * r) * (normals * offset).sum(axis=0) / r**3
        product = np.prod(grid.steps) / (4 * np.pi) * row @ field + diagonal[i] * field[i]
        squares.append(abs(product - rhs[i]) ** 2 / chance[i])
    return float(np.sqrt(np.mean(squares)) / np.linalg.norm(rhs))


def solve_one(side: float) -> dict[str, float]:
    warm_up()
    start, surface = time.perf_counter(), lrsweep.Surface3D.random(side, side, 0.25, 2.0)
    result = lrsweep.solve(surface, ANGLE, tolerance=1e-4).squeeze()
    figures = {"seconds": time.perf_counter() - start, "peak GB": peak_gigabytes()}
    figures |= {name: float(result[name]) for name in ("unknowns", "terms", "residual", "energy_ratio")}
    return figures | {"direct residual": direct_residual(surface, result.surface_field.values.ravel())}


def a_million_unknowns() -> None:
    runs = {}
    for side in (50, 200):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # a new process, for its own peak
            runs[side] = pool.submit(solve_one, side).result()
        print(f"side {side}:", ", ".join(f"{name} {value:.7g}" for name, value in runs[side].items()), flush=True)
    target("millions of unknowns", runs[200]["unknowns"] / 1e6, least=1)
    target("their peak GB", runs[200]["peak GB"], most=6)
    target("their residual, by direct summation", runs[200]["direct residual"], most=1e-4)
    target("time for sixteen times the unknowns", runs[200]["seconds"] / runs[50]["seconds"], most=30)


if __name__ == "__main__":
    warm_up()
    for part in (products_against_direct_summation, against_on_the_fly, against_fast_multipoles, a_million_unknowns):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
    finish()
