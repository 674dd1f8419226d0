"""One case: its spectrum, reference solution, histories and regimes. Each is computed once, when first needed."""

from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from lrsweep.flags import Flag
from lrsweep.methods.deflation import dilating_modes
from lrsweep.methods.driver import BEST_SOLVER, Solution, solve_system
from lrsweep.methods.eigen.diagnosis import SeriesTail
from lrsweep.methods.eigen.spectrum import Spectrum, leading_spectrum
from lrsweep.methods.forward_backward import similar_step
from lrsweep.methods.histories import Histories, histories
from lrsweep.methods.iterate import Modes
from lrsweep.methods.series import left_right_step, stationary
from lrsweep.physics.protocol import Problem
from lrsweep.study.modes import mode_numbers, padded
from lrsweep.study.options import Options
from lrsweep.study.refinement import refinement_changes
from lrsweep.study.regimes import classify, least_term, terms_to_reach, transient_growth
from lrsweep.support.arrays import Block, Reals

_REFERENCE_TOLERANCE = 1e-13
_FLOOR_MARGIN = 10
_STEADY_RADIUS = 0.5


@dataclass
class CaseStudy:
    problem: Problem
    options: Options
    eigenvalue_tolerance: float = 1e-5

    @cached_property
    def angles(self) -> Reals:
        return np.array(self.options.incidence)

    @cached_property
    def rhs(self) -> Block:
        return self.problem.right_hand_sides(self.angles)

    @cached_property
    def spectrum(self) -> Spectrum:
        counts = self.options.eigenvalue_count, self.options.dilating_limit
        return leading_spectrum(left_right_step, self.problem.operator, *counts, self.eigenvalue_tolerance)

    @cached_property
    def two_way_spectrum(self) -> Spectrum:
        return leading_spectrum(similar_step, self.problem.operator, 1, tolerance=1e-3)

    @cached_property
    def modes(self) -> Modes:
        return dilating_modes(self.problem.operator, self.spectrum)

    @cached_property
    def reference(self) -> Solution:
        return solve_system(self.problem.operator, self.rhs, BEST_SOLVER, self._least_residual)

    @property
    def floor(self) -> Reals:
        """The least error that can be resolved, at each angle."""
        return _FLOOR_MARGIN * np.maximum(self.reference.residual, self._least_residual)

    @cached_property
    def histories(self) -> Histories:
        # These cannot climb back from far below the floor. The series can: its transient growth has no small bound.
        steady = ["forward_backward_gmres"]
        if self.two_way_spectrum.radius < _STEADY_RADIUS:
            steady.append("forward_backward")
        finished_at = dict.fromkeys(steady, self.floor / 100)
        operator, terms = self.problem.operator, self.options.terms
        return histories(operator, self.rhs, self.reference.field, self._methods, terms, self.modes, finished_at)

    def series_tail(self) -> SeriesTail:
        """Whether or not any mode dilates, and without the other methods."""
        tail = SeriesTail(self.rhs)
        with np.errstate(over="ignore", invalid="ignore"):
            for iterate in islice(stationary(left_right_step, self.problem.operator, self.rhs), self.options.terms):
                tail.add(iterate)
        return tail

    def values(self) -> dict[str, Any]:
        """Those of CASE_VARIABLES."""
        problem = self.problem
        return {
            "unknowns": problem.operator.size,
            "rms_slope": problem.rms_slope,
            "operator_accuracy": problem.operator.accuracy,
            **self._spectral_values(),
            **self._history_values(),
            **self._physical_values(),
            **mode_numbers(problem, self.options, self.spectrum, self.modes, self.rhs, self.histories.tail),
        }

    @property
    def _least_residual(self) -> float:
        return max(self.problem.operator.accuracy, self.problem.settings.accuracy / 1000, _REFERENCE_TOLERANCE)

    @property
    def _methods(self) -> list[str]:
        return list(dict.fromkeys([*self.options.methods, "series"]))  # the regime always needs the series

    def _spectral_values(self) -> dict[str, Any]:
        spectrum, count = self.spectrum, self.options.eigenvalue_count
        return {
            **spectral_summary(spectrum),
            "forward_backward_spectral_radius": self.two_way_spectrum.radius,
            "forward_backward_spectral_radius_error": self.two_way_spectrum.radius_error,
            "eigenvalue_modulus": padded(np.abs(spectrum.values), count),
            "eigenvalue_phase": padded(np.angle(spectrum.values, deg=True), count),
        }

    def _history_values(self) -> dict[str, Any]:
        all_errors, all_residuals = np.maximum(self.histories[:2], self.floor[:, None, None])
        of_series, asked = self._methods.index("series"), slice(len(self.options.methods))
        error, residual = all_errors[:, asked], all_residuals[:, asked]
        return {
            "error": error,
            "residual": residual,
            "error_floor": self.floor,
            "best_term": least_term(error),
            "stopping_term": least_term(residual),
            "terms_to_tolerance": terms_to_reach(error, self.options.tolerance),
            "transient_growth": transient_growth(all_residuals[:, of_series]),
            "regime": classify(self.spectrum.radius, all_errors[:, of_series]),
        }

    def _physical_values(self) -> dict[str, Any]:
        options = self.options
        directions = np.array(options.scattering_angle) if options.scattering_angle else None
        results = self.problem.case_results(self.reference.field, self.angles, directions)
        flags = self.problem.flags(results, self.angles, directions, options.energy_tolerance)
        flags |= Flag.REFERENCE_UNCONVERGED.where(~(self.floor <= options.tolerance))
        flags |= Flag.RADIUS_UNCONVERGED.where(not self.spectrum.radius_is_accurate)
        flags |= Flag.FORWARD_BACKWARD_RADIUS_UNCONVERGED.where(not self.two_way_spectrum.radius_is_accurate)
        changes: dict[str, Any] = dict.fromkeys(("bistatic_change", "change_db"), np.full(flags.size, np.nan))
        changes["spectral_radius_change"] = np.nan
        if self.problem.settings.check_resolution:
            solved = self.reference.field, self.angles, self._least_residual, self.spectrum.radius
            changes, coarse = refinement_changes(self.problem, *solved)
            flags |= coarse
        return {**results, **changes, "flags": flags, "flagged": flags > 0}


def spectral_summary(spectrum: Spectrum) -> dict[str, Any]:
    return {
        "spectral_radius": spectrum.radius,
        "spectral_radius_error": spectrum.radius_error,
        "dilating_count": spectrum.dilating_count,
        "dilating_count_is_lower_bound": spectrum.is_cut_short,
    }
