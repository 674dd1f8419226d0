"""What the models need of a surface with Gaussian heights: its structure function, and Kirchhoff's integral.

Both are Fourier or Hankel transforms over many decades. They are taken by the trapezoidal rule in the logarithm, with
the oscillating factor faded out after some tens of radians, which for a smooth function leaves an error near rounding.
"""

import math
from functools import cache, cached_property, lru_cache
from typing import TypeAlias

import numpy as np
from scipy import special

from lrsweep.support.arrays import Reals
from lrsweep.surfaces.spectra.planar import Planar
from lrsweep.surfaces.spectra.spectrum import Spectrum

AnySpectrum: TypeAlias = Spectrum | Planar
_STEP = 0.015  # of the logarithm
_WAVENUMBERS = np.exp(np.arange(math.log(1e-8), math.log(1e6), _STEP))  # over k
_LAGS = np.exp(np.arange(math.log(1e-5), math.log(1e6), _STEP))  # times k
_FADED_AT, _FADING = 72, 12  # radians
_HARMONICS, _BEARINGS = 10, (np.arange(32) + 0.5) * math.pi / 64  # from the wind, for a directional spectrum
_ROUNDING = 1e-12  # of the integral of the modulus
_LONGEST_LAG = 600  # times k. The range of a model is judged on the heights within it
_AT_ONCE = 64


def _oscillation(x: Reals, harmonic: int, is_3d: bool) -> Reals:
    """cos x on a profile, and (-1)ᵐ J₂ₘ(x) on a map, faded out."""
    values, matters = np.zeros(x.shape), (x < _FADED_AT + 7 * _FADING) & (x >= 1e-8 * harmonic)
    near = x[matters]
    wave = (
        (-1) ** harmonic * special.jv(2 * harmonic, near) if harmonic else special.j0(near) if is_3d else np.cos(near)
    )
    values[matters] = wave * special.erfc((near - _FADED_AT) / _FADING) / 2
    return values


@cache
def _structure_kernel(harmonic: int, is_3d: bool) -> Reals:
    """It depends on the sum of the places of a wavenumber and a lag."""
    x = _WAVENUMBERS[0] * _LAGS[0] * np.exp(_STEP * np.arange(_WAVENUMBERS.size + _LAGS.size - 1))
    if harmonic:
        return -_oscillation(x, harmonic, is_3d)
    series = x**2 / 4 * (1 - x**2 / 16 * (1 - x**2 / 36)) if is_3d else 2 * np.sin(x / 2) ** 2
    return np.where(x < 0.03, series, 1 - _oscillation(x, 0, is_3d))


class Roughness:
    def __init__(self, spectrum: AnySpectrum, k: float) -> None:
        self._spectrum, self._k, self._lags = spectrum, k, _LAGS / k
        self._is_3d = isinstance(spectrum, Planar)

    @cached_property
    def _variances(self) -> Reals:
        """At [harmonic, wavenumber]. The last holds all that lies beyond it, as a power law."""
        wavenumber, spectrum = self._k * _WAVENUMBERS, self._spectrum
        if isinstance(spectrum, Planar):
            variances = math.tau * _STEP * wavenumber**2 * spectrum.harmonics(wavenumber, _HARMONICS)
        else:
            variances = 2 * _STEP * wavenumber * spectrum.density(wavenumber)[None]
        if variances[0, -2] > variances[0, -1] > 0:
            variances[:, -1] /= 1 - variances[0, -1] / variances[0, -2]
        return variances

    @cached_property
    def _structure(self) -> Reals:
        """D = s² - C, half the mean square difference of two heights, at [bearing, lag]."""
        parts = [np.correlate(_structure_kernel(m, self._is_3d), each) for m, each in enumerate(self._variances)]
        return np.cos(2 * np.outer(_BEARINGS if len(parts) > 1 else [0], range(len(parts)))) @ np.array(parts)

    @property
    def variance(self) -> float:
        return float(self._variances[0].sum())

    @property
    def rms_height(self) -> float:
        """Within about a hundred wavelengths, so that a spectrum without a longest wave has one too."""
        return math.sqrt(min(self.variance, self._structure.mean(axis=0)[_LAGS <= _LONGEST_LAG].max()))

    @property
    def correlation_length(self) -> float:
        """The lag at which the correlation has fallen to 1/e."""
        return float(self._lags[np.argmax(self._structure.max(axis=0) >= (1 - 1 / math.e) * self.rms_height**2)])

    @property
    def slope(self) -> float:
        """√2 s/l, or the rms slope over half a wavelength if that is more, as it is for a sea."""
        over_half = math.sqrt(2 * np.interp(math.pi, _LAGS, self._structure.max(axis=0))) * self._k / math.pi
        return max(over_half, math.sqrt(2) * self.rms_height / self.correlation_length)

    def density(self, transfer: Reals) -> Reals:
        """W at the horizontal part of Q."""
        spectrum = self._spectrum
        return (
            spectrum.density(*transfer[:2]) if isinstance(spectrum, Planar) else spectrum.density(np.abs(transfer[0]))
        )

    def apparent_density(self, transfer: Reals) -> Reals:
        """The transform of exp(-Qz² D) - exp(-Qz² s²), over Qz², which is W for low heights. 0 if lost in rounding."""
        square = transfer[2] ** 2
        first_order = np.exp(-square * self.variance) * self.density(transfer)
        batches = np.array_split(transfer, -(-square.size // _AT_ONCE), axis=1)
        higher_orders, rounding = np.hstack([self._higher_orders(each) for each in batches]) / square
        return np.where(first_order + higher_orders > rounding, first_order + higher_orders, 0)

    def _higher_orders(self, transfer: Reals) -> Reals:
        """Their transform, and its rounding error. The first order is left out, as its tail is long."""
        square, dims = transfer[2, :, None, None] ** 2, 2 if self._is_3d else 1
        exponent = square * (self.variance - self._structure)
        small, coherent = np.minimum(exponent, 1), np.exp(-square * self.variance)
        when_small = np.where(np.abs(small) < 1e-4, small**2 / 2 * (1 + small / 3), np.expm1(small) - small)
        moment = np.where(
            exponent < 1, coherent * when_small, np.exp(-square * self._structure) - coherent * (1 + exponent)
        )
        weights = _STEP * self._lags**dims / (math.tau if self._is_3d else math.pi)
        weights[0] /= -math.expm1(-dims * _STEP)  # for all shorter lags
        stretch, wind = 1.0, 0.0
        if isinstance(self._spectrum, Planar):
            stretch, wind = self._spectrum.stretch, math.radians(self._spectrum.wind_direction)
        phases = np.outer(np.hypot(transfer[0], stretch * transfer[1]), self._lags)
        bearing, total = np.arctan2(transfer[1], transfer[0]) - wind, np.zeros((2, len(phases)))
        for m in range(_HARMONICS + 1 if len(self._structure) > 1 else 1):
            harmonic = 2 * (np.cos(2 * m * _BEARINGS) @ moment) / _BEARINGS.size if m else moment.mean(axis=1)
            terms = stretch * weights * harmonic * _oscillation(phases, m, self._is_3d)
            total += np.cos(2 * m * bearing) * terms.sum(axis=1), _ROUNDING * np.abs(terms).sum(axis=1)
        return total


@lru_cache(64)
def roughness_of(spectrum: AnySpectrum, k: float) -> Roughness:
    return Roughness(spectrum, k)
