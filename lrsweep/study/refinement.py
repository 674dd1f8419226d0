"""Checking a result by solving again on finer nodes."""

from typing import Any

import numpy as np

from lrsweep.arrays import Block, Flags, Reals
from lrsweep.flags import Flag
from lrsweep.machine import require_memory
from lrsweep.methods.driver import BEST_SOLVER, solve_system
from lrsweep.methods.eigen.spectrum import leading_spectrum
from lrsweep.methods.series import left_right_step
from lrsweep.methods.table import most_arnoldi_steps
from lrsweep.physics.protocol import Problem

_MOST_BISTATIC_CHANGE, _MOST_RADIUS_CHANGE = 0.01, 0.02
_FAINTEST = 1e-8  # per radian. A surface that scatters less is compared with this
_SMALLEST_RADIUS = 0.5  # a change in a smaller one is compared with this


def _radius(problem: Problem) -> float:
    return leading_spectrum(left_right_step, problem.operator, 1, tolerance=1e-4).radius


def refinement_changes(
    problem: Problem, field: Block, angles: Reals, tolerance: float, radius: float | None = None
) -> tuple[dict[str, Any], Flags]:
    """`field` solves `problem` to `tolerance`. Its spectral radius is found here unless it is given."""
    finer = problem.refined()
    require_memory(finer.cost.memory(most_arnoldi_steps(3)), "the check on finer nodes", "check a shorter surface")
    coarse = problem.solution_results(field, angles, None)
    solution = solve_system(finer.operator, finer.right_hand_sides(angles), BEST_SOLVER, tolerance)
    name, directions = ("bistatic", coarse["scattering_angle"].values) if "bistatic" in coarse else ("level", None)
    fine = finer.solution_results(solution.field, angles, directions)
    before, after = (each[name].values.reshape(angles.size, -1) for each in (coarse, fine))
    size = np.maximum(np.sqrt(np.nanmean(after**2, axis=1)), _FAINTEST)
    change = np.sqrt(np.nanmean((after - before) ** 2, axis=1)) / size
    radius = _radius(problem) if radius is None else radius
    shift = _radius(finer) - radius
    is_coarse = (change > _MOST_BISTATIC_CHANGE) | (abs(shift) > _MOST_RADIUS_CHANGE * max(radius, _SMALLEST_RADIUS))
    return {"bistatic_change": change, "spectral_radius_change": shift}, (is_coarse * Flag.TOO_FEW_NODES).astype(
        np.uint8
    )
