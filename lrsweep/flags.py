"""Reasons to distrust a result, and what to do about each."""

import warnings
from collections.abc import Iterable, Mapping
from enum import IntFlag
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lrsweep.errors import AccuracyWarning
from lrsweep.support.arrays import Flags, Reals


class Flag(IntFlag):
    ENERGY_IMBALANCE = 1
    NARROW_BEAM = 2
    REFERENCE_UNCONVERGED = 4
    RADIUS_UNCONVERGED = 8
    FORWARD_BACKWARD_RADIUS_UNCONVERGED = 16
    TOO_FEW_NODES = 32
    IMPEDANCE_INVALID = 64
    FIELD_LEAKS = 128
    ENDS_SHOW = 256
    NEAR_FLOOR = 512
    NO_BRAGG_RIPPLES = 1024
    SURFACE_WAVES = 2048
    IMPRECISE = 4096
    OUTSIDE_RANGE = 8192
    SUSPECT_INPUT = 16384
    TRUNCATED = 32768
    INEXACT_INTEGRAL = 65536

    def where(self, is_raised: ArrayLike) -> Flags:
        return np.where(is_raised, self.value, 0).astype(np.uint32)


def flag_names(flags: int) -> str:
    return ", ".join(str(flag.name).lower().replace("_", " ") for flag in Flag(flags))


def union(flags: ArrayLike) -> Flag:
    """Gather every flag that is raised anywhere in an array."""
    return Flag(int(np.bitwise_or.reduce(np.ravel(flags), initial=0)))


class Doubt(NamedTuple):
    fault: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.fault}: {self.remedy}"


ADVICE = {
    Flag.ENERGY_IMBALANCE: Doubt(
        "energy is not balanced",
        "raise points_per_wavelength, or, if a finite surface loses power past its ends, use a longer one",
    ),
    Flag.NARROW_BEAM: Doubt("the beam is too narrow for its angle", "use a longer surface or a wider beam"),
    Flag.REFERENCE_UNCONVERGED: Doubt(
        "the reference solution did not converge, so errors are uncertain",
        "raise points_per_wavelength, or use a second-kind boundary",
    ),
    Flag.RADIUS_UNCONVERGED: Doubt(
        "the spectral radius is not known to 0.5%", "see spectral_radius_error, or use a shorter surface"
    ),
    Flag.FORWARD_BACKWARD_RADIUS_UNCONVERGED: Doubt(
        "Forward-Backward's spectral radius is not known to 0.5%",
        "see forward_backward_spectral_radius_error, or use a shorter surface",
    ),
    Flag.TOO_FEW_NODES: Doubt(
        "the nodes are too few to trust, or finer nodes move the result or the spectral radius",
        "raise points_per_wavelength",
    ),
    Flag.IMPEDANCE_INVALID: Doubt(
        "the impedance is too large, or the surface too curved, for it to stand for a real medium",
        "give the permittivity instead",
    ),
    Flag.FIELD_LEAKS: Doubt(
        "the field leaks through the walls", "raise points_per_wavelength or margin, and see whether the result moves"
    ),
    Flag.ENDS_SHOW: Doubt(
        "the margin is too short, or a duct has a mode near cut-off at its ends",
        "raise margin, and see whether the result moves",
    ),
    Flag.NEAR_FLOOR: Doubt(
        "a level is under the numerical floor, and may be noise",
        "raise points_per_wavelength, or lower any tolerance that you can set",
    ),
    Flag.NO_BRAGG_RIPPLES: Doubt(
        "the surface has no ripples at the Bragg wavenumber, so σ⁰ there is far too low",
        "shorten cutoff_length, extend the table, or measure in finer steps",
    ),
    Flag.SURFACE_WAVES: Doubt(
        "surface waves reach the ends and radiate there, which raises σ⁰ near the horizon",
        "use a larger surface, as length: auto does for a profile, or for a mean use periodic cells",
    ),
    Flag.IMPRECISE: Doubt("the precision was not reached", "raise max_realizations"),
    Flag.OUTSIDE_RANGE: Doubt(
        "a model of the scattering, the spectrum or the material is outside its range", "compare it with another"
    ),
    Flag.SUSPECT_INPUT: Doubt("an input is probably not what was meant", "check its unit and its meaning"),
    Flag.TRUNCATED: Doubt(
        "the size of the surfaces moves σ⁰ too far for the precision",
        "set a greater length, with periodic to keep periodic cells, or go by the small-slope model",
    ),
    Flag.INEXACT_INTEGRAL: Doubt(
        "a model's integral is lost in its own error, so its level, or the truncation of a full solution, is unknown",
        "see whether the spectrum scatters anything in that direction",
    ),
}
WARNING, NOTE = "Warning: ", "Note: "  # what a line in a dataset's list of doubts starts with


def statement(flag: Flag, where: str, details: Iterable[str] = ()) -> str:
    """Word a doubt as every output gives it. `where` counts the results that it touches."""
    fault, remedy = ADVICE[flag]
    sentences = [f"in {where}, {fault} (flag {flag:d}, {flag_names(flag)}): {remedy}"]
    sentences += [detail[0].upper() + detail[1:] for detail in details]
    return ". ".join(sentences)


def statements(flags: Flags, noun: str, details: Mapping[Flag, Iterable[str]]) -> list[str]:
    """Word a doubt for each flag that is raised among these results, which the noun names."""
    return [
        statement(flag, f"{np.count_nonzero(flags & flag):,} of {flags.size:,} {noun}", details.get(flag, ()))
        for flag in union(flags)
    ]


def warn_of_flags(flags: Flags, angles: Reals, of_sources: bool = False) -> None:
    for flag, advice in ADVICE.items():
        raised = angles[flags & flag > 0]
        if raised.size:
            where = f"source height {list_angles(raised, '')}" if of_sources else f"grazing angle {list_angles(raised)}"
            warnings.warn(f"at {where}, {advice}", AccuracyWarning, stacklevel=4)  # at the user's own call


def list_angles(angles: Reals, unit: str = "°") -> str:
    return ", ".join(f"{angle:g}{unit}" for angle in angles[:6]) + (" and others" if angles.size > 6 else "")
