"""How the methods converge on one surface, and the eigenvalues that explain it."""

from collections.abc import Iterable

import xarray as xr
from numpy.typing import ArrayLike

from lrsweep.arrays import Complexes
from lrsweep.errors import positive, whole
from lrsweep.memory import require_memory
from lrsweep.methods.eigen import all_eigenvalues, iteration_matrix, leading_eigenvalues
from lrsweep.methods.names import DEFAULT_METHODS, method_list
from lrsweep.methods.series import left_right_step
from lrsweep.scattering.problem import Problem
from lrsweep.scattering.resolution import POINTS_PER_WAVELENGTH
from lrsweep.scattering.settings import Settings, angle_list
from lrsweep.study.case import analyse_case
from lrsweep.study.flags import warn_of_flags
from lrsweep.study.options import Options
from lrsweep.study.variables import CASE_VARIABLES, labelled
from lrsweep.surfaces.surface import Surface


def case_dataset(problem: Problem, options: Options) -> xr.Dataset:
    case = labelled(analyse_case(problem, options), CASE_VARIABLES, options.coordinates)
    settings = problem.settings
    return case.assign_attrs(boundary=settings.boundary, wavelength=settings.wavelength, tolerance=options.tolerance)


def convergence(
    surface: Surface,
    grazing_angle: ArrayLike,
    methods: str | Iterable[str] = DEFAULT_METHODS,
    terms: int = 30,
    *,
    tolerance: float = 1e-3,
    boundary: str = "neumann",
    wavelength: float = 1.0,
    points_per_wavelength: float = POINTS_PER_WAVELENGTH,
    beam_width: float | None = None,
) -> xr.Dataset:
    """Error and residual of each method at each term, with the other variables of one case of a sweep."""
    angles = angle_list("grazing_angle", grazing_angle)
    options = Options(
        tuple(angles), tuple(method_list(methods)), whole("terms", terms), positive("tolerance", tolerance)
    )
    problem = Problem(surface, Settings(boundary, wavelength, points_per_wavelength, beam_width))
    case = case_dataset(problem, options)
    warn_of_flags(case["flags"].values, angles)
    return case


def eigenvalues(
    surface: Surface,
    count: int | None = 6,
    *,
    boundary: str = "neumann",
    wavelength: float = 1.0,
    points_per_wavelength: float = POINTS_PER_WAVELENGTH,
) -> Complexes:
    """Eigenvalues of B = -R L⁻¹, largest modulus first. `count=None` gives them all, at cubic cost."""
    problem = Problem(surface, Settings(boundary, wavelength, points_per_wavelength))
    size, wanted = problem.size, problem.size if count is None else whole("count", count)
    require_memory(
        64 * size * min(size, 3 * wanted), f"finding {wanted:,} eigenvalues of {size:,}", "ask for a smaller count"
    )
    apply = iteration_matrix(left_right_step, problem.operator)
    return all_eigenvalues(apply, size) if count is None else leading_eigenvalues(apply, size, wanted)
