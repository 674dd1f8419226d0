"""Checks that keep a fault of the set-up from passing for behaviour of the series."""

import warnings

import numpy as np
from numpy.typing import NDArray

from lrsweep.arrays import Reals
from lrsweep.errors import AccuracyWarning
from lrsweep.study.problems import AnyProblem
from lrsweep.study.variables import Flag

ADVICE = {
    Flag.ENERGY_IMBALANCE: "energy is not balanced: raise points_per_wavelength, or, if power is being lost "
    "past the ends, use a longer surface",
    Flag.NARROW_BEAM: "the beam is too narrow for its angle: use a longer surface or a wider beam",
    Flag.REFERENCE_UNCONVERGED: "the reference solution did not converge, so errors are uncertain: "
    "raise points_per_wavelength, or use a second-kind boundary",
    Flag.RADIUS_UNCONVERGED: "the spectral radius is not known to 0.5%: see spectral_radius_error, "
    "or use a shorter surface",
    Flag.FORWARD_BACKWARD_RADIUS_UNCONVERGED: "Forward-Backward's spectral radius is not known to 0.5%: "
    "see forward_backward_spectral_radius_error, or use a shorter surface",
}


def physical_flags(problem: AnyProblem, angles: Reals, energy_ratio: Reals, tolerance: float) -> NDArray[np.uint8]:
    imbalance = ~(np.abs(energy_ratio - 1) <= tolerance)
    return (imbalance * Flag.ENERGY_IMBALANCE + problem.beam_is_too_narrow(angles) * Flag.NARROW_BEAM).astype(np.uint8)


def warn_of_flags(flags: NDArray[np.uint8], angles: Reals) -> None:
    for flag, advice in ADVICE.items():
        raised = angles[flags & flag > 0]
        if raised.size:
            warnings.warn(f"at grazing angle {list_angles(raised)}, {advice}", AccuracyWarning, stacklevel=3)


def list_angles(angles: Reals) -> str:
    return ", ".join(f"{angle:g}°" for angle in angles[:6]) + (" and others" if angles.size > 6 else "")
