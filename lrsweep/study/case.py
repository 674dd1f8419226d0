"""One case: its spectrum, reference solution, histories and regimes. Each is computed once, when first needed."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import islice
from typing import Any

import numpy as np

from lrsweep.flags import Flag
from lrsweep.labels import complex_parts
from lrsweep.methods.deflation import dilating_modes
from lrsweep.methods.driver import BEST_SOLVER, Solution, solve_system
from lrsweep.methods.eigen.diagnosis import SeriesTail
from lrsweep.methods.eigen.spectrum import Spectrum, leading_spectrum
from lrsweep.methods.forward_backward import similar_step
from lrsweep.methods.histories import Histories, histories
from lrsweep.methods.iterate import Modes
from lrsweep.methods.series import left_right_step, stationary
from lrsweep.methods.table import family_and_order
from lrsweep.physics.control import cone_directions, control
from lrsweep.physics.protocol import Problem
from lrsweep.study.analyses import ANALYSES
from lrsweep.study.modes import mode_numbers, padded
from lrsweep.study.options import Options
from lrsweep.study.refinement import checked_finer, level_changes, radius_change
from lrsweep.study.regimes import classify, least_term, terms_to_reach, transient_growth
from lrsweep.support.arrays import Block, Flags, Reals

_REFERENCE_TOLERANCE = 1e-13
_FLOOR_MARGIN = 10
_STEADY_RADIUS = 0.5
_TERMS_AT_ONCE = 10
_SOLVED = 1e-6  # a residual that leaves any cross-section above its floor as it is
_OF_THE_OPERATOR = ("finer", "spectrum", "two_way_spectrum", "modes")
_OF_THE_FAR_FIELD = Flag.NO_BRAGG_RIPPLES | Flag.SURFACE_WAVES


@dataclass
class CaseStudy:
    problem: Problem
    options: Options
    eigenvalue_tolerance: float = 1e-5

    def at(self, options: Options) -> "CaseStudy":
        """For other incident waves, with what is already known of the operator."""
        other = replace(self, options=options)
        other.__dict__.update({name: value for name, value in vars(self).items() if name in _OF_THE_OPERATOR})
        return other

    @cached_property
    def incidence(self) -> Reals:
        return np.array(self.options.incidence)

    @cached_property
    def rhs(self) -> Block:
        return self.problem.right_hand_sides(self.incidence)

    @cached_property
    def finer(self) -> Problem:
        return checked_finer(self.problem)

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
        # This cannot climb back from far below the floor. The series can: its transient growth has no small bound.
        finished_at = {"forward_backward_gmres": self.floor / 100}
        has_spectrum = "spectrum" in self.options.whole_case
        if has_spectrum and "series" in self._methods and self.two_way_spectrum.radius < _STEADY_RADIUS:
            finished_at["forward_backward"] = self.floor / 100
        needs_modes = any(family_and_order(name)[0].needs_modes for name in self._methods)
        modes = self.modes if needs_modes or "diagnosis" in self.options.analyses else None
        operator, terms = self.problem.operator, self.options.terms
        return histories(operator, self.rhs, self.reference.field, self._methods, terms, modes, finished_at)

    def series_tail(self) -> SeriesTail:
        """Whether or not any mode dilates, and without the other methods."""
        tail = SeriesTail(self.rhs)
        with np.errstate(over="ignore", invalid="ignore"):
            for iterate in islice(stationary(left_right_step, self.problem.operator, self.rhs), self.options.terms):
                tail.add(iterate)
        return tail

    def record(self, analysis: str) -> dict[str, Any]:
        """The values of that analysis's variables, and of those that all share."""
        problem = self.problem
        return {
            "unknowns": problem.operator.size,
            "rms_slope": problem.rms_slope,
            "operator_accuracy": problem.operator.accuracy,
            **getattr(self, f"_of_{analysis}")(),
        }

    def values(self) -> dict[str, Any]:
        """Of all its analyses together."""
        records = [self.record(name) for name in self.options.analyses]
        flags = reduce(np.bitwise_or, (each.pop("flags", np.uint32(0)) for each in records))
        return {
            **{name: value for each in records for name, value in each.items()},
            "flags": flags,
            "flagged": flags > 0,
        }

    @property
    def _least_residual(self) -> float:
        """Errors are followed far below the accuracy that was asked of the operator. A cross-section is not."""
        share = 1e-3 if any(ANALYSES[name].needs_fine_operator for name in self.options.whole_case) else 10
        return max(self.problem.operator.accuracy, share * self.problem.settings.accuracy, _REFERENCE_TOLERANCE)

    @property
    def _methods(self) -> list[str]:
        asked = self.options.methods if "histories" in self.options.analyses else ()
        return list(dict.fromkeys([*asked, "series"] if "diagnosis" in self.options.analyses else asked))

    @cached_property
    def _resolved_histories(self) -> Reals:
        """array[error or residual, angle, method, term]."""
        return np.maximum(self.histories[:2], self.floor[:, None, None])

    @cached_property
    def _physical(self) -> tuple[dict[str, Any], Flags]:
        """What the reference solution scatters, and the reasons to doubt that it is the true solution."""
        problem, options, field = self.problem, self.options, self.reference.field
        directions = np.array(options.scattering_angle) if options.scattering_angle else None
        results = problem.case_results(field, self.incidence, directions)
        flags = problem.flags(results, self.incidence, directions, options.energy_tolerance)
        if not problem.settings.check_resolution:
            return results | dict.fromkeys(("bistatic_change", "change_db"), np.full(flags.size, np.nan)), flags
        changes, coarse = level_changes(problem, self.finer, field, self.incidence, self._least_residual)
        return results | changes, flags | coarse

    def _of_spectrum(self) -> dict[str, Any]:
        spectrum, two_way, count = self.spectrum, self.two_way_spectrum, self.options.eigenvalue_count
        change, flags = {"spectral_radius_change": np.nan}, self.problem.surface_flags
        if self.problem.settings.check_resolution:
            change, coarse = radius_change(self.problem, self.finer, spectrum.radius)
            flags = flags | coarse
        flags = flags | Flag.RADIUS_UNCONVERGED.where(not spectrum.radius_is_accurate)
        return {
            **spectral_summary(spectrum),
            "forward_backward_spectral_radius": two_way.radius,
            "forward_backward_spectral_radius_error": two_way.radius_error,
            "eigenvalue_modulus": padded(np.abs(spectrum.values), count),
            "eigenvalue_phase": padded(np.angle(spectrum.values, deg=True), count),
            **change,
            "flags": flags | Flag.FORWARD_BACKWARD_RADIUS_UNCONVERGED.where(not two_way.radius_is_accurate),
        }

    def _of_histories(self) -> dict[str, Any]:
        """What holds for all methods comes with the series, which a sweep always runs."""
        error, residual = self._resolved_histories[:, :, : len(self.options.methods)]
        values = {
            "error": error,
            "residual": residual,
            "error_floor": self.floor,
            "best_term": least_term(error),
            "stopping_term": least_term(residual),
            "terms_to_tolerance": terms_to_reach(error, self.options.tolerance),
            "flags": Flag.REFERENCE_UNCONVERGED.where(~(self.floor <= self.options.tolerance)),
        }
        if "series" in self._methods:
            values["transient_growth"] = transient_growth(self._resolved_histories[1, :, self._methods.index("series")])
            values["flags"] |= self._physical[1] & ~np.uint32(_OF_THE_FAR_FIELD)
        return values

    def _of_diagnosis(self) -> dict[str, Any]:
        series_error = self._resolved_histories[0, :, self._methods.index("series")]
        numbers = mode_numbers(self.problem, self.options, self.spectrum, self.modes, self.rhs, self.histories.tail)
        return {"regime": classify(self.spectrum.radius, series_error), **numbers}

    def _of_cross_sections(self) -> dict[str, Any]:
        results, flags = self._physical
        is_solved = self.reference.residual <= _FLOOR_MARGIN * max(_SOLVED, self._least_residual)
        return {**results, "flags": flags | Flag.REFERENCE_UNCONVERGED.where(~is_solved)}

    def _of_cone(self) -> dict[str, Any]:
        problem, solved, controls = self.problem, [], []
        is_random = getattr(problem.surface, "is_synthetic", False)
        for angle, field in zip(self.incidence, self.reference.field, strict=True):
            directions = cone_directions(angle, self.options.cone_angle)
            solved.append(problem.amplitudes(field[None], angle, directions)[0])
            controls.append(
                control(problem.surface, problem.settings, angle, directions) if is_random else directions * np.nan
            )
        return complex_parts("backscatter_cone", np.array(solved)) | complex_parts("control", np.array(controls))

    def _of_partial_sums(self) -> dict[str, Any]:
        problem, batches = self.problem, []
        sums = islice(stationary(left_right_step, problem.operator, self.rhs), self.options.terms)
        with np.errstate(over="ignore", invalid="ignore"):
            while batch := [each.solution for each in islice(sums, _TERMS_AT_ONCE)]:
                fields = zip(np.stack(batch, axis=1), self.incidence, strict=True)
                batches.append(
                    [problem.amplitudes(each, angle, np.array([180 - angle]))[:, 0] for each, angle in fields]
                )
        return complex_parts("series_backscatter", np.concatenate(batches, axis=1))


def spectral_summary(spectrum: Spectrum) -> dict[str, Any]:
    return {
        "spectral_radius": spectrum.radius,
        "spectral_radius_error": spectrum.radius_error,
        "dilating_count": spectrum.dilating_count,
        "dilating_count_is_lower_bound": spectrum.is_cut_short,
    }
