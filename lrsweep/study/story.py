"""All that is drawn about one case at one angle."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from lrsweep.arrays import Complexes
from lrsweep.methods.eigen import all_eigenvalues, iteration_matrix, leading_spectrum
from lrsweep.methods.series import left_right_step
from lrsweep.study.convergence import case_dataset
from lrsweep.study.modes import modes_dataset
from lrsweep.study.options import Options
from lrsweep.study.problems import AnyProblem
from lrsweep.study.solution import solution_dataset

_WHOLE_SPECTRUM_UP_TO = 1500  # unknowns; it takes seconds there, and grows as their cube
_LEADING = 40


class Story(NamedTuple):
    case: xr.Dataset
    modes: xr.Dataset
    solution: xr.Dataset
    height: xr.DataArray
    eigenvalues: Complexes


def tell_story(problem: AnyProblem, options: Options, grazing_angle: float) -> Story:
    options = replace(options, grazing_angle=(grazing_angle,), terms=max(2, options.terms))
    if problem.size <= _WHOLE_SPECTRUM_UP_TO:
        eigenvalues = all_eigenvalues(iteration_matrix(left_right_step, problem.operator), problem.size)
    else:
        eigenvalues = leading_spectrum(left_right_step, problem.operator, _LEADING).values
    parts = (
        case_dataset(problem, options),
        modes_dataset(problem, options),
        solution_dataset(problem, np.array([grazing_angle])),
    )
    case, modes, solution = (part.squeeze("grazing_angle") for part in parts)
    return Story(case, modes, solution, xr.DataArray(problem.heights, problem.coordinates), eigenvalues)
