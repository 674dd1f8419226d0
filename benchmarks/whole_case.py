"""One case of a sweep, against a plain script and against SciPy used well.

About 2,000 unknowns, 8 angles and 30 terms. Every side finds the errors and residuals of the series and of first-order
scalar and vector Shanks against a converged solution, and the six leading eigenvalues to 1e-5.
"""

from collections.abc import Callable

import numpy as np
from scipy import linalg, special
from scipy.sparse.linalg import LinearOperator, eigs
from scipy.spatial.distance import pdist, squareform

import lrsweep
from benchmarks.measure import best_times, finish, target
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.problem import Problem2D
from lrsweep.study.case import CaseStudy
from lrsweep.study.options import Options

SURFACE = lrsweep.Surface.random(192, 0.35, 1.6)
ANGLES = np.array([15.0, 20, 30, 45, 60, 90, 120, 150])
METHODS = ["series", "scalar_shanks_1", "vector_shanks_1"]
TERMS = 30
PROBLEM = Problem2D(SURFACE, Settings())
Result = tuple[float, np.ndarray]  # the spectral radius, and error[angle, method, term] from the third term


def matrix(hankel: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    nodes, k = PROBLEM.walls[0].nodes, 2 * np.pi
    r, slope = pdist(np.column_stack([nodes.x, nodes.height])), nodes.velocity.imag  # one triangle
    normal_offset = nodes.height - np.outer(slope, nodes.x) - (nodes.height - slope * nodes.x)[:, None]
    a = (squareform(hankel(k * r) * (-0.25j * k * nodes.step / r)) * normal_offset).T
    np.fill_diagonal(a, 0.5 - nodes.step * nodes.acceleration.imag / (4 * np.pi * (1 + nodes.velocity.imag**2)))
    return a


def errors(a: np.ndarray, rhs: np.ndarray, exact: np.ndarray, upper: Callable[..., np.ndarray]) -> np.ndarray:
    """For right-hand sides in columns. Residuals are formed too, as lrsweep forms them."""
    residuals, terms = [rhs], []
    for _ in range(TERMS):
        terms.append(linalg.solve_triangular(a, residuals[-1], lower=True, check_finite=False))
        residuals.append(-upper(terms[-1]))
    steps, left = np.array(terms), np.array(residuals[1:])
    sums, earlier, later = steps.cumsum(axis=0), steps[1:-1], steps[2:]
    scalar = sums[2:] - later**2 / (later - earlier)
    weight = 1 / (1 - np.vecdot(earlier, later, axis=1) / np.vecdot(earlier, earlier, axis=1))[:, None]
    vector = sums[:-2] + weight * earlier
    np.linalg.norm([left[2:], left[:-2] + weight * (left[1:-1] - left[:-2])], axis=2)
    np.linalg.norm(np.tile(rhs, TERMS - 2) - a @ np.hstack(list(scalar)), axis=0)
    misses = np.linalg.norm(np.array([sums[2:], scalar, vector]) - exact, axis=2)
    return (misses / np.linalg.norm(exact, axis=0)).transpose(2, 0, 1)


def plain_script() -> Result:
    a, rhs = matrix(lambda x: special.hankel1(1, x)), PROBLEM.right_hand_sides(ANGLES)
    factors, upper = linalg.lu_factor(a), np.triu(a, 1)
    histories = [errors(a, b[:, None], linalg.lu_solve(factors, b[:, None]), upper.__matmul__) for b in rhs]
    radius = np.abs(linalg.eigvals(linalg.solve_triangular(a, upper, lower=True))).max()
    return radius, np.concatenate(histories)


def scipy_used_well() -> Result:
    a, rhs = matrix(lambda x: special.j1(x) + 1j * special.y1(x)), PROBLEM.right_hand_sides(ANGLES).T
    exact = linalg.lu_solve(linalg.lu_factor(a, check_finite=False), rhs)

    def apply_b(vector: np.ndarray) -> np.ndarray:
        term = linalg.blas.ztrsv(a, vector, lower=1)
        return term - linalg.blas.ztrmv(a, term, diag=1)

    b = LinearOperator(a.shape, apply_b, dtype=complex)
    radius = np.abs(eigs(b, 6, ncv=30, tol=1e-5, return_eigenvectors=False, rng=0)).max()
    return radius, errors(a, rhs, exact, lambda block: linalg.blas.ztrmm(1, a, block, diag=1) - block)


def ours(operator: str = "auto") -> Result:
    """Not `convergence`, which adds Forward-Backward's radius, the regimes and the far field."""
    options = Options(tuple(ANGLES), tuple(METHODS), TERMS, whole_case=("histories",))
    case = CaseStudy(Problem2D(SURFACE, Settings(operator=operator)), options)
    return case.spectrum.radius, case.histories[0][:, :, 2:]


def main() -> None:
    radius, error = ours()

    def checked(side: Callable[[], Result]) -> Callable[[], None]:
        def run() -> None:
            other_radius, other_error = side()
            assert abs(other_radius / radius - 1) < 1e-4
            assert np.allclose(other_error, error, rtol=1e-2, atol=1e-8)

        return run

    sides = {"SciPy used well": scipy_used_well, "lrsweep, dense": lambda: ours("dense"), "lrsweep": ours}
    times = best_times({"plain script": checked(plain_script)}, 2)
    times |= best_times({name: checked(side) for name, side in sides.items()}, 7)
    print(f"{PROBLEM.cost.unknowns} unknowns:", ", ".join(f"{name} {seconds:.3f} s" for name, seconds in times.items()))
    target("dense, times faster than the plain script", times["plain script"] / times["lrsweep, dense"], least=8)
    target("times faster than the plain script", times["plain script"] / times["lrsweep"], least=30)
    target("times faster than SciPy used well", times["SciPy used well"] / times["lrsweep"], least=11, goal=20)
    finish()


if __name__ == "__main__":
    main()
