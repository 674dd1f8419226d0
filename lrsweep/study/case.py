"""One case: spectrum, reference solution, histories and regimes, as plain arrays."""

from typing import Any

import numpy as np

from lrsweep.methods.deflation import dilating_modes
from lrsweep.methods.driver import BEST_SOLVER, solve_system
from lrsweep.methods.eigen import leading_spectrum
from lrsweep.methods.forward_backward import forward_backward_step
from lrsweep.methods.histories import histories
from lrsweep.methods.series import left_right_step
from lrsweep.scattering.problem import Problem
from lrsweep.study.flags import physical_flags
from lrsweep.study.modes import mode_numbers, padded
from lrsweep.study.options import Options
from lrsweep.study.problems import AnyProblem
from lrsweep.study.regimes import classify, least_term, terms_to_reach, transient_growth
from lrsweep.study.variables import Flag

_REFERENCE_TOLERANCE = 1e-13
_FLOOR_MARGIN = 10
_STEADY_RADIUS = 0.5


def analyse_case(problem: AnyProblem, options: Options) -> dict[str, Any]:
    """The values of CASE_VARIABLES."""
    operator, angles, count = problem.operator, np.array(options.grazing_angle), options.eigenvalue_count
    two_way = leading_spectrum(forward_backward_step, operator, 1, tolerance=1e-3)
    spectrum = leading_spectrum(left_right_step, operator, count, options.dilating_limit)
    modes = dilating_modes(operator, spectrum)

    rhs = problem.right_hand_sides(angles)
    resolved = max(operator.accuracy, problem.settings.accuracy / 1000, _REFERENCE_TOLERANCE)
    reference = solve_system(operator, rhs, BEST_SOLVER, resolved)
    floor = _FLOOR_MARGIN * np.maximum(reference.residual, resolved)
    energy_ratio = problem.energy_ratio(reference.field, angles)
    flags = physical_flags(problem, angles, energy_ratio, options.energy_tolerance)
    flags[~(floor <= options.tolerance)] |= np.uint8(Flag.REFERENCE_UNCONVERGED)
    if not spectrum.radius_is_accurate:
        flags |= np.uint8(Flag.RADIUS_UNCONVERGED)
    if not two_way.radius_is_accurate:
        flags |= np.uint8(Flag.FORWARD_BACKWARD_RADIUS_UNCONVERGED)

    methods = list(dict.fromkeys([*options.methods, "series"]))  # the regime always needs the series
    # These cannot climb back from far below the floor. The series can: its transient growth has no small bound.
    steady = ["forward_backward_gmres", *["forward_backward"] * (two_way.radius < _STEADY_RADIUS)]
    finished_at = dict.fromkeys(steady, floor / 100)
    history = histories(operator, rhs, reference.field, methods, options.terms, modes, finished_at)
    error, residual = np.maximum(history[:2], floor[:, None, None])
    regime = classify(spectrum.radius, error[:, methods.index("series")])
    growth = transient_growth(residual[:, methods.index("series")])
    error, residual = error[:, : len(options.methods)], residual[:, : len(options.methods)]
    far_field = {}
    if options.scattering_angle and isinstance(problem, Problem):
        amplitude = problem.amplitude(reference.field, angles, np.array(options.scattering_angle))
        far_field = {"amplitude_real": amplitude.real, "amplitude_imaginary": amplitude.imag}
    return {
        **far_field,
        "unknowns": operator.size,
        "rms_slope": problem.rms_slope,
        "operator_accuracy": operator.accuracy,
        "spectral_radius": spectrum.radius,
        "spectral_radius_error": spectrum.radius_error,
        "forward_backward_spectral_radius": two_way.radius,
        "forward_backward_spectral_radius_error": two_way.radius_error,
        "dilating_count": spectrum.dilating_count,
        "dilating_count_is_lower_bound": spectrum.is_cut_short,
        "eigenvalue_modulus": padded(np.abs(spectrum.values), count),
        "eigenvalue_phase": padded(np.angle(spectrum.values, deg=True), count),
        "error": error,
        "residual": residual,
        "error_floor": floor,
        "best_term": least_term(error),
        "stopping_term": least_term(residual),
        "terms_to_tolerance": terms_to_reach(error, options.tolerance),
        "transient_growth": growth,
        "regime": regime,
        "energy_ratio": energy_ratio,
        "flags": flags,
        "flagged": flags > 0,
        **mode_numbers(problem, options, spectrum, modes, rhs, history.tail),
    }
