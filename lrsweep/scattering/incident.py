"""Thorsos's tapered beam, centred on the origin. An infinite width gives a plane wave."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lrsweep.arrays import Block, Reals
from lrsweep.errors import InputError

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


@dataclass(frozen=True, eq=False)
class Beam:
    """ψ = exp[ik(x sinθ - z cosθ)(1 + (2u² - 1)/(kg cosθ)²) - u²], with u = (x + z tanθ)/g."""

    grazing_angle: Reals
    wavenumber: float
    width: float

    def field(self, x: Reals, z: Reals) -> Block:
        _, _, path, u, spread = self._terms(x, z)
        return np.exp(1j * path * (1 + (2 * u**2 - 1) * spread) - u**2)

    def normal_derivative(self, x: Reals, z: Reals, slope: Reals) -> Block:
        """(∂z - h' ∂x) ψ."""
        sine, cosine, path, u, spread = self._terms(x, z)
        path_rate = -self.wavenumber * (cosine + slope * sine)
        u_rate = (sine / cosine - slope) / self.width
        phase_rate = path_rate * (1 + (2 * u**2 - 1) * spread) + 4 * path * u * u_rate * spread
        return (1j * phase_rate - 2 * u * u_rate) * self.field(x, z)

    def power(self, length: float) -> Reals:
        """The downward flux, over k. NaN where the beam is so narrow that the formula gives none."""
        theta = np.radians(90 - self.grazing_angle)
        if math.isinf(self.width):
            return length * np.cos(theta)
        correction = 1 - (1 + 2 * np.tan(theta) ** 2) / (2 * (self.wavenumber * self.width * np.cos(theta)) ** 2)
        return self.width * math.sqrt(math.pi / 2) * np.cos(theta) * np.where(correction > 0, correction, np.nan)

    def _terms(self, x: Reals, z: Reals) -> tuple[Reals, ...]:
        theta = np.radians(90 - self.grazing_angle)[:, None]
        sine, cosine = np.sin(theta), np.cos(theta)
        path = self.wavenumber * (x * sine - z * cosine)
        u = (x + z * sine / cosine) / self.width
        return sine, cosine, path, u, (self.wavenumber * self.width * cosine) ** -2.0
