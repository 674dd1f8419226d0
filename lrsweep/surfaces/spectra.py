"""Roughness spectra W(K), two-sided: the variance of height is the integral of W over all K."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lrsweep.arrays import Reals


class Spectrum(Protocol):
    @property
    def highest_wavenumber(self) -> float:
        """W is zero, or negligible, above this."""

    def density(self, wavenumber: Reals) -> Reals: ...


@dataclass(frozen=True)
class Gaussian:
    """Correlation rms_height² exp(-x²/correlation_length²)."""

    rms_height: float
    correlation_length: float

    @property
    def highest_wavenumber(self) -> float:
        return 12 / self.correlation_length  # W has fallen by exp(-36)

    def density(self, wavenumber: Reals) -> Reals:
        peak = self.rms_height**2 * self.correlation_length / (2 * math.sqrt(math.pi))
        return peak * np.exp(-((wavenumber * self.correlation_length / 2) ** 2))


def rms_derivative(spectrum: Spectrum, order: int) -> float:
    """The rms height (order 0), slope (1) or second derivative (2) of the ensemble."""
    wavenumber = spectrum.highest_wavenumber * np.geomspace(1e-7, 1, 4000)
    return math.sqrt(2 * np.trapezoid(wavenumber ** (2 * order) * spectrum.density(wavenumber), wavenumber))
