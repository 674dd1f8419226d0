"""One solve of 10,000 unknowns to 1e-6, by pyfmmlib's fast multipole method and by the compressed operator.

Both run inside the same plain GMRES, so the ratio is that of the operators, with their set-up. Forward-Backward needs
solves with a triangle, which a multipole product cannot give, and what it adds is stated apart.
"""

from collections.abc import Callable

import numpy as np
import pyfmmlib
from scipy.sparse.linalg import LinearOperator, gmres

from benchmarks.measure import best_times, finish, target
from lrsweep import Surface
from lrsweep.methods.driver import BEST_SOLVER, solve_system
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.problem import Problem2D

SURFACE, ANGLE, WAVENUMBER, TOLERANCE = Surface.random(985, 0.2, 1.6), np.array([10.0]), 2 * np.pi, 1e-6
Product = Callable[[np.ndarray], np.ndarray]


def new_problem() -> Problem2D:
    return Problem2D(SURFACE, Settings(accuracy=TOLERANCE / 10, single_solve=True))


def by_multipoles(problem: Problem2D) -> Product:
    nodes, diagonal = problem.walls[0].nodes, problem.system.kernel().diagonal
    points = np.column_stack([nodes.x, nodes.height])
    normals = np.column_stack([-nodes.velocity.imag, np.ones(len(points))])
    kernel = pyfmmlib.HelmholtzKernel(WAVENUMBER)

    def apply(field: np.ndarray) -> np.ndarray:
        # Precision level 2 is 0.5e-6: the loosest that can meet the tolerance.
        return diagonal * field - pyfmmlib.fmm_part(
            "p", 2, kernel, points, dip_charge=nodes.step * field, dipvec=normals
        )

    return apply


def by_compression(problem: Problem2D) -> Product:
    return lambda field: problem.operator.multiply("whole", field[None])[0]


def in_plain_gmres(product_of: Callable[[Problem2D], Product]) -> np.ndarray:
    problem = new_problem()
    matrix = LinearOperator((problem.cost.unknowns,) * 2, product_of(problem), dtype=complex)
    field, failed = gmres(matrix, problem.right_hand_sides(ANGLE)[0], rtol=TOLERANCE, restart=500)
    assert not failed
    return field


def with_forward_backward() -> np.ndarray:
    problem = new_problem()
    return solve_system(problem.operator, problem.right_hand_sides(ANGLE), BEST_SOLVER, TOLERANCE).field[0]


def main() -> None:
    fields = {}
    sides = {
        "pyfmmlib": lambda: in_plain_gmres(by_multipoles),
        "compressed": lambda: in_plain_gmres(by_compression),
        "with Forward-Backward": with_forward_backward,
    }
    times = best_times({name: lambda name=name: fields.update({name: sides[name]()}) for name in sides}, 2)
    print(", ".join(f"{name} {seconds:.3f} s" for name, seconds in times.items()))
    gaps = np.linalg.norm(np.array(list(fields.values())) - fields["pyfmmlib"], axis=1)
    target("difference of the fields", gaps.max() / np.linalg.norm(fields["pyfmmlib"]), most=1e-4)
    target("times faster than pyfmmlib, in the same solver", times["pyfmmlib"] / times["compressed"], least=40)
    print(f"Forward-Backward gains a further {times['compressed'] / times['with Forward-Backward']:.2g} times")
    finish()


if __name__ == "__main__":
    main()
