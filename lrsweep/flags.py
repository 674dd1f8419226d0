"""Reasons to distrust a result, and what to do about each."""

import warnings
from enum import IntFlag

from lrsweep.arrays import Flags, Reals
from lrsweep.errors import AccuracyWarning


class Flag(IntFlag):
    ENERGY_IMBALANCE = 1
    NARROW_BEAM = 2
    REFERENCE_UNCONVERGED = 4
    RADIUS_UNCONVERGED = 8
    FORWARD_BACKWARD_RADIUS_UNCONVERGED = 16
    TOO_FEW_NODES = 32
    IMPEDANCE_INVALID = 64
    ENDS_OR_NODES_SHOW = 128


def flag_names(flags: int) -> str:
    return ", ".join(str(flag.name).lower().replace("_", " ") for flag in Flag(flags))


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
    Flag.TOO_FEW_NODES: "finer nodes move the cross-section by over 1%, or the spectral radius by over 2%: "
    "raise points_per_wavelength",
    Flag.IMPEDANCE_INVALID: "the impedance is too large, or the surface too curved, for it to stand for a real medium: "
    "give the permittivity instead",
    Flag.ENDS_OR_NODES_SHOW: "the field leaks through the walls, or a duct has a mode near cut-off at its ends: "
    "raise points_per_wavelength or margin, and see whether the result moves",
}


def warn_of_flags(flags: Flags, angles: Reals, of_sources: bool = False) -> None:
    for flag, advice in ADVICE.items():
        raised = angles[flags & flag > 0]
        if raised.size:
            where = f"source height {list_angles(raised, '')}" if of_sources else f"grazing angle {list_angles(raised)}"
            warnings.warn(f"at {where}, {advice}", AccuracyWarning, stacklevel=4)


def list_angles(angles: Reals, unit: str = "°") -> str:
    return ", ".join(f"{angle:g}{unit}" for angle in angles[:6]) + (" and others" if angles.size > 6 else "")
