"""How wide a beam must be, and the checks that keep a fault of the set-up from passing for physics."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lrsweep.arrays import Flags, Reals
from lrsweep.errors import InputError
from lrsweep.flags import Flag

BEAMS_PER_LENGTH = 5  # the default beam has fallen to 0.2% at the ends


def narrowest_beam(grazing_angle: Reals, wavelength: float) -> Reals:
    """The width 9.4/(k α sin α) below which the beam stops being a wave; α is the angle to the horizon."""
    horizon = np.radians(np.minimum(grazing_angle, 180 - grazing_angle))
    return 9.4 * wavelength / (2 * math.pi * horizon * np.sin(horizon))


def shortest_length(grazing_angle: Sequence[float], wavelength: float, beam_width: float | None) -> float:
    """The fewest whole wavelengths that hold a beam valid at every angle."""
    needed = float(narrowest_beam(np.array(grazing_angle), wavelength).max())
    if beam_width is not None and not needed <= beam_width < math.inf:
        raise InputError(
            f"surface.length: auto needs a finite incident.beam_width of at least {needed:.4g}, or none at all"
        )
    return wavelength * math.ceil(BEAMS_PER_LENGTH * (beam_width or needed) / wavelength)


def beam_flags(energy_ratio: Any, tolerance: float, grazing_angle: Reals, attributes: Mapping[str, Any]) -> Flags:
    imbalance = ~(np.abs(np.asarray(energy_ratio) - 1) <= tolerance)
    is_narrow = attributes["beam_width"] < narrowest_beam(grazing_angle, attributes["wavelength"])
    return (imbalance * Flag.ENERGY_IMBALANCE + is_narrow * Flag.NARROW_BEAM).astype(np.uint8)


def sigma0_factor(grazing_angle: Any, full_angle: float = 2 * math.pi) -> Any:
    """From a share of the incident power to σ⁰, which refers to the lit surface rather than to the beam."""
    return full_angle * np.sin(np.radians(grazing_angle))
