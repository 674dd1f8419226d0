"""One case: spectrum, reference solution, histories and regimes, as plain arrays."""

from typing import Any

import numpy as np

from lrsweep.arrays import Block, Reals
from lrsweep.methods.driver import BEST_SOLVER, histories, solve_system
from lrsweep.methods.eigen import iteration_matrix, leading_spectrum
from lrsweep.methods.series import left_right_step
from lrsweep.scattering.problem import Problem
from lrsweep.study.flags import physical_flags
from lrsweep.study.options import Options
from lrsweep.study.regimes import classify, least_term, terms_to_reach
from lrsweep.study.variables import Flag

_REFERENCE_TOLERANCE = 1e-13
_FLOOR_MARGIN = 10


def padded(values: Reals, count: int) -> Reals:
    """The first `count` entries along the last axis, with NaN for any that are lacking."""
    full = np.full((*values.shape[:-1], count), np.nan)
    full[..., : values.shape[-1]] = values[..., :count]
    return full


def analyse_case(problem: Problem, options: Options) -> dict[str, Any]:
    """The values of CASE_VARIABLES."""
    operator, angles, count = problem.operator, np.array(options.grazing_angle), options.eigenvalue_count
    spectrum = leading_spectrum(
        iteration_matrix(left_right_step, operator), operator.size, count, options.dilating_limit
    )
    radius = spectrum.radius
    rhs = problem.right_hand_sides(angles)
    resolved = max(operator.accuracy, _REFERENCE_TOLERANCE)
    reference = solve_system(operator, rhs, BEST_SOLVER, resolved)
    floor = _FLOOR_MARGIN * np.maximum(reference.residual, resolved)
    energy_ratio = problem.energy_ratio(reference.field, angles)
    flags = physical_flags(problem, angles, energy_ratio, options.energy_tolerance)
    flags[~(floor <= options.tolerance)] |= np.uint8(Flag.REFERENCE_UNCONVERGED)
    if not spectrum.radius_is_converged:
        flags |= np.uint8(Flag.RADIUS_UNCONVERGED)
    return {
        "operator_accuracy": operator.accuracy,
        "unknowns": operator.size,
        "spectral_radius": radius,
        "dilating_count": spectrum.dilating_count,
        "dilating_count_is_lower_bound": spectrum.is_cut_short,
        "eigenvalue_modulus": padded(np.abs(spectrum.values), count),
        "eigenvalue_phase": padded(np.angle(spectrum.values, deg=True), count),
        "error_floor": floor,
        "energy_ratio": energy_ratio,
        "flags": flags,
        "flagged": flags > 0,
        **_convergence(problem, options, rhs, reference.field, floor, radius),
    }


def _convergence(
    problem: Problem, options: Options, rhs: Block, reference: Block, floor: Reals, radius: float
) -> dict[str, Any]:
    methods = list(dict.fromkeys([*options.methods, "series"]))  # the regime always needs the series
    error, residual = np.maximum(
        histories(problem.operator, rhs, reference, methods, options.terms), floor[:, None, None]
    )
    regime = classify(radius, error[:, methods.index("series")])
    error, residual = error[:, : len(options.methods)], residual[:, : len(options.methods)]
    return {
        "error": error,
        "residual": residual,
        "best_term": least_term(error),
        "stopping_term": least_term(residual),
        "terms_to_tolerance": terms_to_reach(error, options.tolerance),
        "regime": regime,
    }
