"""The field on one surface, and what it scatters."""

import warnings

import xarray as xr
from numpy.typing import ArrayLike

from lrsweep.arrays import Reals
from lrsweep.errors import AccuracyWarning, InputError, positive, whole
from lrsweep.methods.driver import BEST_SOLVER, MOST_TERMS, solve_system
from lrsweep.methods.names import first_term, method_name
from lrsweep.scattering.settings import Settings, angle_list
from lrsweep.scattering3d.problem import Problem3D
from lrsweep.study.flags import list_angles, physical_flags, warn_of_flags
from lrsweep.study.options import ENERGY_TOLERANCE
from lrsweep.study.problems import AnyProblem, AnySurface, make_problem
from lrsweep.study.variables import ANGLE, BISTATIC, CASE_VARIABLES, LENGTH_UNIT, Variable, labelled

_VARIABLES = {
    **CASE_VARIABLES,
    "bistatic": Variable(BISTATIC, "bistatic cross-section", "1/radian"),
    "bistatic_hemisphere": Variable((*BISTATIC, "transverse_angle"), "bistatic cross-section", "1/steradian"),
    "residual": Variable(ANGLE, "relative residual"),
    "terms": Variable(ANGLE, "terms used"),
    "converged": Variable(ANGLE, "whether the residual is within the tolerance"),
}


def solve(
    surface: AnySurface,
    grazing_angle: ArrayLike,
    method: str = "auto",
    tolerance: float = 1e-6,
    scattering_angle: ArrayLike | None = None,
    *,
    boundary: str = "neumann",
    wavelength: float = 1.0,
    points_per_wavelength: float | None = None,
    beam_width: float | None = None,
    max_terms: int = MOST_TERMS,
    operator: str = "auto",
) -> xr.Dataset:
    """Surface field, bistatic cross-section and energy balance at each grazing angle.

    A method that misses `tolerance` gives its iterate of least residual, with `converged` false
    and an AccuracyWarning.
    """
    angles = angle_list("grazing_angle", grazing_angle)
    method = BEST_SOLVER if str(method).lower() == "auto" else method_name(method)
    tolerance = positive("tolerance", tolerance)
    if whole("max_terms", max_terms) < first_term(method):
        raise InputError(f"{method} needs {first_term(method)} terms: raise max_terms")
    directions = None if scattering_angle is None else angle_list("scattering_angle", scattering_angle, horizon=True)
    settings = Settings(boundary, wavelength, points_per_wavelength, beam_width, operator, tolerance / 10)
    problem = make_problem(surface, settings, vectors=60 * angles.size, single_solve=True)
    result = solution_dataset(problem, angles, method, tolerance, directions, max_terms)
    converged = result["converged"].values
    if not converged.all():
        advice = "raise max_terms or the tolerance" if method == BEST_SOLVER else 'try method="auto"'
        warnings.warn(
            f"{method} missed the tolerance {tolerance:g} at grazing angle {list_angles(angles[~converged])} "
            f"(residual up to {result['residual'].values.max():.1e}): {advice}",
            AccuracyWarning,
            stacklevel=2,
        )
    warn_of_flags(result["flags"].values[converged], angles[converged])
    return result


def solution_dataset(
    problem: AnyProblem,
    angles: Reals,
    method: str = BEST_SOLVER,
    tolerance: float = 1e-6,
    directions: Reals | None = None,
    max_terms: int = MOST_TERMS,
) -> xr.Dataset:
    directions = problem.scattering_angles if directions is None else directions
    operator, rhs = problem.operator, problem.right_hand_sides(angles)
    # Compression's share of the residual cannot be seen from inside, so it is set aside and added back.
    field, residual, terms = solve_system(
        operator, rhs, method, tolerance - min(operator.accuracy, tolerance / 2), max_terms
    )
    residual += operator.accuracy
    energy_ratio = problem.energy_ratio(field, angles)
    flags = physical_flags(problem, angles, energy_ratio, ENERGY_TOLERANCE)
    settings, positions = problem.settings, problem.coordinates
    values = {
        "surface_field": field.reshape(len(angles), *map(len, positions.values())),
        "bistatic": problem.bistatic(field, angles, directions),
        "energy_ratio": energy_ratio,
        "residual": residual,
        "terms": terms,
        "converged": residual <= tolerance,
        "flags": flags,
        "flagged": flags > 0,
        "unknowns": problem.size,
        "operator_accuracy": problem.operator.accuracy,
    }
    axes = {"grazing_angle": angles, "scattering_angle": directions, **positions}
    if isinstance(problem, Problem3D):
        values["bistatic_hemisphere"] = problem.hemisphere(field, angles, directions)
        axes["transverse_angle"] = problem.transverse_angles
    meaning = ("total field", "1") if settings.boundary == "neumann" else ("(∂z - ∇h·∇) ψ", f"1/{LENGTH_UNIT}")
    variables = {**_VARIABLES, "surface_field": Variable((*ANGLE, *positions), *meaning)}
    result = labelled(values, variables, axes)
    return result.assign_attrs(
        boundary=settings.boundary,
        wavelength=settings.wavelength,
        beam_width=problem.beam_width,
        method=method,
        smoothing=problem.smoothing_note,
    )
