"""How the methods converge on one surface, and the eigenvalues that explain it."""

import warnings
from collections.abc import Iterable

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from lrsweep.arrays import Complexes
from lrsweep.errors import AccuracyWarning, positive, whole
from lrsweep.memory import require_memory
from lrsweep.methods.eigen import all_eigenvalues, iteration_matrix, leading_spectrum
from lrsweep.methods.names import DEFAULT_METHODS, method_list, most_arnoldi_steps
from lrsweep.methods.series import left_right_step
from lrsweep.scattering.settings import Settings, angle_list, study_accuracy
from lrsweep.study.case import analyse_case
from lrsweep.study.flags import warn_of_flags
from lrsweep.study.modes import modes_dataset
from lrsweep.study.options import Options
from lrsweep.study.problems import AnyProblem, AnySurface, make_problem
from lrsweep.study.variables import AMPLITUDE_VARIABLES, CASE_VARIABLES, labelled


def case_dataset(problem: AnyProblem, options: Options) -> xr.Dataset:
    case = labelled(analyse_case(problem, options), CASE_VARIABLES | AMPLITUDE_VARIABLES, options.coordinates)
    settings = problem.settings
    return case.assign_attrs(
        boundary=settings.boundary,
        wavelength=settings.wavelength,
        tolerance=options.tolerance,
        smoothing=problem.smoothing_note,
    )


def convergence(
    surface: AnySurface,
    grazing_angle: ArrayLike,
    methods: str | Iterable[str] = DEFAULT_METHODS,
    terms: int = 30,
    *,
    tolerance: float = 1e-3,
    boundary: str = "neumann",
    wavelength: float = 1.0,
    points_per_wavelength: float | None = None,
    beam_width: float | None = None,
    operator: str = "auto",
    accuracy: float | None = None,
) -> xr.Dataset:
    """Error and residual of each method at each term, with the other variables of one case of a sweep."""
    angles = angle_list("grazing_angle", grazing_angle)
    options = Options(
        tuple(angles), tuple(method_list(methods)), whole("terms", terms), positive("tolerance", tolerance)
    )
    accuracy = study_accuracy(tolerance, accuracy)
    settings = Settings(boundary, wavelength, points_per_wavelength, beam_width, operator, accuracy)
    problem = make_problem(surface, settings, vectors=options.vectors)
    case = case_dataset(problem, options)
    warn_of_flags(case["flags"].values, angles)
    return case


def modes(
    surface: AnySurface,
    grazing_angle: ArrayLike,
    terms: int = 30,
    *,
    boundary: str = "neumann",
    wavelength: float = 1.0,
    points_per_wavelength: float | None = None,
    beam_width: float | None = None,
    operator: str = "auto",
) -> xr.Dataset:
    """B's leading modes: where they live, how each angle excites them, and how they show in `terms` terms."""
    options = Options(tuple(angle_list("grazing_angle", grazing_angle)), ("series",), whole("terms", terms, 2))
    settings = Settings(boundary, wavelength, points_per_wavelength, beam_width, operator)
    found = modes_dataset(make_problem(surface, settings, vectors=options.vectors), options)
    _warn_of_missing(found["eigenvalue"].values)
    return found


def eigenvalues(
    surface: AnySurface,
    count: int | None = 6,
    *,
    boundary: str = "neumann",
    wavelength: float = 1.0,
    points_per_wavelength: float | None = None,
    operator: str = "auto",
) -> Complexes:
    """Eigenvalues of B = -R L⁻¹, largest modulus first. `count=None` gives them all, at cubic cost."""
    problem = make_problem(surface, Settings(boundary, wavelength, points_per_wavelength, operator=operator))
    size, wanted = problem.size, problem.size if count is None else whole("count", count)
    require_memory(
        64 * size * min(size, most_arnoldi_steps(wanted) / 2),
        f"finding {wanted:,} eigenvalues of {size:,}",
        "ask for a smaller count",
    )
    if count is None:
        return _checked_whole_spectrum(problem)
    values = leading_spectrum(left_right_step, problem.operator, wanted, tolerance=1e-8).values
    _warn_of_missing(values)
    return values


def _checked_whole_spectrum(problem: AnyProblem) -> Complexes:
    values = all_eigenvalues(iteration_matrix(left_right_step, problem.operator), problem.size)
    leading = leading_spectrum(left_right_step, problem.operator, 1)
    if not leading.radius_is_accurate or abs(abs(values[0]) - leading.radius) > leading.allowed_error:
        message = "these eigenvalues are too sensitive to be found all at once: ask for a count of them"
        warnings.warn(message, AccuracyWarning, stacklevel=3)
    return values


def _warn_of_missing(values: Complexes) -> None:
    if np.isnan(values).any():
        message = "the eigenvalues given as NaN are not known to 0.5% of the largest: use a shorter surface"
        warnings.warn(message, AccuracyWarning, stacklevel=3)
