"""One solve of 10,000 unknowns to 1e-6, against pyfmmlib's fast multipole method inside SciPy's GMRES."""

import numpy as np
import pyfmmlib
from scipy.sparse.linalg import LinearOperator, gmres

import lrsweep
from benchmarks.measure import best_times, finish, target
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.problem import Problem2D

SURFACE, ANGLE, WAVENUMBER = lrsweep.Surface.random(985, 0.2, 1.6), 10.0, 2 * np.pi


def multipole() -> np.ndarray:
    problem = Problem2D(SURFACE, Settings())
    nodes, diagonal = problem.walls[0].nodes, problem.system.kernel().diagonal
    points, normals = (
        np.stack([nodes.x, nodes.height], 1),
        np.stack([-nodes.velocity.imag, np.ones(problem.cost.unknowns)], 1),
    )
    kernel, products = pyfmmlib.HelmholtzKernel(WAVENUMBER), []

    def apply(field: np.ndarray) -> np.ndarray:
        products.append(1)
        # Precision level 2 is 0.5e-6: the loosest that can meet the tolerance.
        layer = pyfmmlib.fmm_part("p", 2, kernel, points, dip_charge=nodes.step * field, dipvec=normals)
        return diagonal * field - layer

    matrix = LinearOperator((problem.cost.unknowns,) * 2, apply, dtype=complex)
    field, failed = gmres(matrix, problem.right_hand_sides(np.array([ANGLE]))[0], rtol=1e-6, restart=500)
    assert not failed
    print(f"{problem.cost.unknowns} unknowns, {len(products)} multipole products")
    return field


def main() -> None:
    fields = {}
    lrsweep.solve(SURFACE, ANGLE)
    sides = {"pyfmmlib": multipole, "lrsweep": lambda: lrsweep.solve(SURFACE, ANGLE).surface_field.values[0]}
    times = best_times({name: lambda name=name: fields.update({name: sides[name]()}) for name in sides}, 3)
    print(", ".join(f"{name} {seconds:.3f} s" for name, seconds in times.items()))
    gap = np.linalg.norm(fields["pyfmmlib"] - fields["lrsweep"]) / np.linalg.norm(fields["lrsweep"])
    target("difference of the two fields", gap, most=1e-4)
    target("times faster than pyfmmlib", times["pyfmmlib"] / times["lrsweep"], least=50)
    finish()


if __name__ == "__main__":
    main()
