"""Power-law spectra."""

import math
from dataclasses import dataclass

import numpy as np

from lrsweep.arrays import Reals
from lrsweep.surfaces.spectra.spectrum import Parameter

EXPONENT = Parameter("exponent", "spectral exponent", 3, "1")


@dataclass(frozen=True)
class PowerLaw:
    """W ∝ (1 + K² correlation_length²)^(-exponent/2), up to the cut-off. Exponent 2 is exponential correlation.

    It is scaled so that what remains below the cut-off has the stated rms height.
    """

    rms_height: float
    correlation_length: float
    cutoff_length: float
    exponent: float

    @property
    def highest_wavenumber(self) -> float:
        return 2 * math.pi / self.cutoff_length

    def density(self, wavenumber: Reals) -> Reals:
        # With K l = sinh u, the area under the shape is a smooth integral.
        u = np.linspace(0, math.asinh(self.highest_wavenumber * self.correlation_length), 2001)
        area = 2 * np.trapezoid(np.cosh(u) ** (1 - self.exponent), u) / self.correlation_length
        shape = (1 + (wavenumber * self.correlation_length) ** 2) ** (-self.exponent / 2)
        return np.where(wavenumber <= self.highest_wavenumber, self.rms_height**2 * shape / area, 0)

    def isotropic_density(self, wavenumber: Reals) -> Reals:
        """One power steeper, so that a cut through the surface has the profile's spectrum, but for the cut-off."""
        # With 1 + K²l² = exp u, the volume under the shape is a smooth integral.
        u = np.linspace(0, math.log1p((self.highest_wavenumber * self.correlation_length) ** 2), 2001)
        volume = math.pi * np.trapezoid(np.exp((1 - self.exponent) / 2 * u), u) / self.correlation_length**2
        shape = (1 + (wavenumber * self.correlation_length) ** 2) ** (-(self.exponent + 1) / 2)
        return np.where(wavenumber <= self.highest_wavenumber, self.rms_height**2 * shape / volume, 0)
