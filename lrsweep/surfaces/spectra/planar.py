"""Spectra over x and y. The variance of height is the integral of W over the whole plane of wavevectors."""

import math
from dataclasses import dataclass

import numpy as np

from lrsweep.support.arrays import Reals
from lrsweep.surfaces.spectra.spectrum import Parameter, Spectrum

WIND_DIRECTION = Parameter("wind_direction", "wind direction", None, "degree", may_be_zero=True)
SPREADING = Parameter("spreading", "spreading exponent", None, "1", may_be_zero=True)


@dataclass(frozen=True)
class Planar:
    """Isotropic, unless it is stretched along y, or weighted by |cos|^(2 × spreading) of the angle from the wind."""

    radial: Spectrum
    stretch: float = 1.0
    wind_direction: float = 0.0  # degrees from +x towards +y
    spreading: float = 0.0

    @property
    def highest_wavenumbers(self) -> tuple[float, float]:
        return self.radial.highest_wavenumber, self.radial.highest_wavenumber / self.stretch

    def density(self, along: Reals, across: Reals) -> Reals:
        across = self.stretch * across
        off_wind = np.arctan2(across, along) - math.radians(self.wind_direction)
        mean_weight = math.exp(math.lgamma(self.spreading + 0.5) - math.lgamma(self.spreading + 1)) / math.sqrt(math.pi)
        weight = np.abs(np.cos(off_wind)) ** (2 * self.spreading) / mean_weight
        return self.stretch * weight * self.radial.isotropic_density(np.hypot(along, across))

    def rms_derivative(self, along: int, across: int) -> float:
        """Of the ensemble's height, differentiated so many times by x and by y."""
        radius = self.radial.highest_wavenumber * np.geomspace(1e-6, 1 - 1e-12, 800)[:, None]
        angle = (np.arange(48) + 0.5) * math.pi / 48
        x, y = radius * np.cos(angle), radius * np.sin(angle) / self.stretch
        rings = (x ** (2 * along) * y ** (2 * across) * self.density(x, y) * radius).mean(axis=1)
        return math.sqrt(math.tau / self.stretch * np.trapezoid(rings, radius[:, 0]))
