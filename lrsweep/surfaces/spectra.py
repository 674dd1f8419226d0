"""Roughness spectra W(K), two-sided: the variance of height is the integral of W over all K."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lrsweep.arrays import Reals
from lrsweep.errors import InputError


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


@dataclass(frozen=True)
class PiersonMoskowitz:
    """A fully developed sea, in metres: W = α/(4K³) exp(-β g²/(K² U⁴)), with U in m/s at a height of 19.5 m."""

    wind_speed: float
    cutoff_length: float

    @property
    def highest_wavenumber(self) -> float:
        return 2 * math.pi / self.cutoff_length

    def density(self, wavenumber: Reals) -> Reals:
        alpha, beta, gravity, k = 8.1e-3, 0.74, 9.81, np.maximum(wavenumber, 1e-12)
        sea = alpha / (4 * k**3) * np.exp(-beta * gravity**2 / (k**2 * self.wind_speed**4))
        return np.where(wavenumber <= self.highest_wavenumber, sea, 0)


@dataclass(frozen=True)
class Tabulated:
    """Pairs (K, W) joined by straight lines, and zero outside them; scaled if an rms height is given."""

    table: tuple[tuple[float, float], ...]
    rms_height: float | None = None

    def __post_init__(self) -> None:
        pairs = np.array(self.table)
        if len(pairs) < 2 or not (np.isfinite(pairs) & (pairs >= 0)).all() or not pairs[:, 1].any():
            raise InputError("table needs two or more pairs of wavenumber and density, none negative or missing")
        if (np.diff(pairs[:, 0]) <= 0).any():
            raise InputError("the wavenumbers in table must increase")

    @property
    def highest_wavenumber(self) -> float:
        return self.table[-1][0]

    def density(self, wavenumber: Reals) -> Reals:
        k, w = np.array(self.table).T
        scale = 1 if self.rms_height is None else self.rms_height**2 / (2 * np.trapezoid(w, k))
        return scale * np.interp(wavenumber, k, w, left=0, right=0)


def rms_derivative(spectrum: Spectrum, order: int) -> float:
    """The rms height (order 0), slope (1) or second derivative (2) of the ensemble."""
    wavenumber = spectrum.highest_wavenumber * np.geomspace(1e-7, 1, 4000)
    return math.sqrt(2 * np.trapezoid(wavenumber ** (2 * order) * spectrum.density(wavenumber), wavenumber))
