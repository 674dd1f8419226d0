"""How wide a beam must be, and the checks that keep a fault of the set-up from passing for physics."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from lrsweep.errors import InputError
from lrsweep.flags import Flag
from lrsweep.support.arrays import Flags, Reals

BEAMS_PER_LENGTH = 5  # the default beam has fallen to 0.2% at the ends
_MOST_FOR_SURFACE_WAVES = 1000  # wavelengths


def share_on_the_surface(side: float, beam_width: float) -> float:
    """Give the share of the footprint exp(-x²/g²), in amplitude, that lies on a side. A plane wave ends with it."""
    return math.erf(side / (2 * beam_width)) if math.isfinite(beam_width) else 1.0


def narrowest_beam(grazing_angle: Reals, wavelength: float) -> Reals:
    """The width 9.4/(k α sin α) below which the beam stops being a wave; α is the angle to the horizon."""
    horizon = np.radians(np.minimum(grazing_angle, 180 - grazing_angle))
    return 9.4 * wavelength / (2 * math.pi * horizon * np.sin(horizon))


def narrowest_across(grazing_angle: Reals, wavelength: float) -> Reals:
    """Give the least width of a beam across its plane of incidence. Some waves of a narrower one pass the horizon."""
    return 6 * wavelength / (2 * math.pi * np.sin(np.radians(grazing_angle)))


def shortest_length(
    grazing_angle: Sequence[float], wavelength: float, beam_width: float | None, surface_waves: float = 0
) -> float:
    """The fewest whole wavelengths that hold a beam valid at every angle, and as many as surface waves need."""
    needed = float(narrowest_beam(np.array(grazing_angle), wavelength).max())
    if beam_width is not None and not needed <= beam_width < math.inf:
        raise InputError(
            f"surface.length: auto needs a finite incident.beam_width of at least {needed:.4g}, or none at all"
        )
    return wavelength * math.ceil(
        max(BEAMS_PER_LENGTH * (beam_width or needed) / wavelength, min(surface_waves, _MOST_FOR_SURFACE_WAVES))
    )


def energy_flag(energy_ratio: Any, tolerance: float) -> Flags:
    return Flag.ENERGY_IMBALANCE.where(~(np.abs(np.asarray(energy_ratio) - 1) <= tolerance))


def is_outside_band(band: Sequence[float], ripple: Reals, wavenumber: float) -> np.ndarray:
    """Tell whether a surface lacks ripples of these wavenumbers. `band` holds the ends of the ranges that have any."""
    is_in_a_gap = np.searchsorted(band, ripple * (1 - 1e-9)) % 2 == 0
    return is_in_a_gap & (ripple > 1e-9 * wavenumber)  # a specular wave needs none


def lacks_bragg_ripples(
    band: Sequence[float], wavenumber: float, grazing_angle: Reals, scattering_angle: Reals | None
) -> np.ndarray:
    """Tell, for each grazing angle α, whether ripples of the wavenumber k|cos α - cos β| are missing for some β.

    Beside the specular direction the ripples are long, and missing ones matter only to the backscatter.
    """
    ahead = np.cos(np.radians(grazing_angle))
    for_backscatter = is_outside_band(band, 2 * wavenumber * np.abs(ahead), wavenumber)
    if scattering_angle is None:
        return for_backscatter
    farthest = wavenumber * np.abs(np.cos(np.radians(scattering_angle)) - ahead[:, None]).max(axis=1)
    return for_backscatter | (farthest * (1 - 1e-9) > band[-1])


def sigma0_factor(grazing_angle: Any, full_angle: float = 2 * math.pi) -> Any:
    """Give the factor from a share of the incident power to σ⁰, which refers to the lit surface."""
    return full_angle * np.sin(np.radians(grazing_angle))
