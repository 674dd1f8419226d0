"""Classical approximations to the incoherent cross-section per radian. Rows are grazing angles."""

import math
from typing import Any

import numpy as np
from scipy.fft import dct

from lrsweep.physics.boundaries import formulation_class
from lrsweep.physics.settings import Settings
from lrsweep.support.arrays import Reals
from lrsweep.support.loading import load
from lrsweep.surfaces.spectra.planar import Planar
from lrsweep.surfaces.spectra.spectrum import Spectrum, rms_derivative

_MOST_LAGS = 2**15


def _formulation(settings: Settings) -> Any:
    return formulation_class(settings.boundary, "two_d", settings.material)


def perturbation(spectrum: Spectrum, settings: Settings, grazing: Reals, scattering: Reals) -> Reals:
    """First order in height: each direction sees the one ripple that meets the Bragg condition."""
    alpha, beta = np.radians(grazing)[:, None], np.radians(scattering)
    coupling = np.abs(_formulation(settings).bragg_coupling(settings, alpha, beta))
    wavenumber = settings.wavenumber
    ripple = wavenumber * np.abs(np.cos(beta) - np.cos(alpha))
    return 4 * wavenumber**3 * coupling**2 / np.sin(alpha) * spectrum.density(ripple)


def kirchhoff(spectrum: Spectrum, settings: Settings, grazing: Reals, scattering: Reals, beam_width: float) -> Reals:
    """The tangent-plane approximation for Gaussian heights, without shadowing. Each facet reflects as a plane does."""
    wavenumber = settings.wavenumber
    step = 1 / max(spectrum.highest_wavenumber, 4 * wavenumber * (1 + rms_derivative(spectrum, 1)))
    lag = step * np.arange(min(_MOST_LAGS, math.ceil(5 * beam_width / step)))
    ripples = np.linspace(0, math.pi / step, 8 * _MOST_LAGS + 1)
    correlation = ripples[1] * dct(spectrum.density(ripples), 1)[: lag.size]
    variance = correlation[0]
    matters = np.flatnonzero(np.abs(correlation) >= 1e-9 * variance)[-1] + 1
    lag, correlation = lag[:matters], correlation[:matters]
    weights = step * np.exp(-(lag**2) / (2 * beam_width**2)) * np.where(lag > 0, 2, 1)
    beta, rows = np.radians(scattering)[:, None], []
    for alpha in np.radians(grazing):
        along, up = wavenumber * (np.cos(beta) - np.cos(alpha)), wavenumber * (np.sin(alpha) + np.sin(beta))
        moment = np.exp(-(up**2) * (variance - correlation)) - np.exp(-(up**2) * variance)
        tilt = (1 - np.cos(alpha + beta)) / (np.sin(alpha) + np.sin(beta))
        tilt = tilt * _formulation(settings).reflection(settings, (alpha + beta) / 2)
        rows.append(wavenumber / (2 * math.pi * np.sin(alpha)) * (tilt**2 * moment * np.cos(along * lag)) @ weights)
    return np.maximum(rows, 0)


def theories(spectrum: Spectrum | Planar, settings: Settings, grazing: Reals, scattering: Reals, width: float) -> Reals:
    """Perturbation theory, and then Kirchhoff for a beam of that width. The second is NaN in three dimensions."""
    if isinstance(spectrum, Planar):
        first = load("physics.three_d.theory:perturbation")(spectrum, settings, grazing, scattering)
        return np.array([first, np.nan * first])
    angles = grazing, scattering
    return np.array([perturbation(spectrum, settings, *angles), kirchhoff(spectrum, settings, *angles, width)])
