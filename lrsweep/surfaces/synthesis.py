"""Seeded random profiles, by filtering white noise with a spectrum."""

import math

import numpy as np

from lrsweep.arrays import Complexes, Reals
from lrsweep.errors import InputError
from lrsweep.surfaces.spectra.gaussian import Gaussian
from lrsweep.surfaces.spectra.spectrum import Spectrum

_SAMPLES_PER_SHORTEST_WAVE = 8
_MOST_SAMPLES_A_SIDE = 2000
MOST_SAMPLES = 50_000_000


def white_noise(seed: int, realization: int, count: int, stream: int = 0) -> Complexes:
    """Unit-variance complex noise. Asking for more values leaves the first ones as they were."""
    entropy = np.random.SeedSequence(seed, spawn_key=(realization, stream))
    pairs = np.random.Generator(np.random.PCG64(entropy)).standard_normal((count, 2))
    return (pairs / math.sqrt(2)).view(np.complex128)[:, 0]


def sample_count(length: float, highest_wavenumber: float) -> int:
    intervals = _SAMPLES_PER_SHORTEST_WAVE * length * highest_wavenumber / (2 * math.pi)
    if intervals > MOST_SAMPLES:
        raise InputError(
            f"this surface needs {intervals:.2g} samples, and the limit is {MOST_SAMPLES:,}: "
            "shorten its length, or lengthen its finest scale"
        )
    return max(64, math.ceil(intervals)) + 1


def random_heights(spectrum: Spectrum, length: float, seed: int, realization: int) -> Reals:
    """Evenly spaced heights over `length`, both ends included.

    The Fourier series has period 2 × length, so that the two ends are not correlated. Its noise
    ignores the spectrum, so one realization keeps its shape as the parameters change.
    """
    intervals = sample_count(length, spectrum.highest_wavenumber) - 1
    step = math.pi / length
    wavenumber = step * np.arange(math.floor(spectrum.highest_wavenumber / step) + 1)
    amplitude = np.sqrt(spectrum.density(wavenumber) * step) * white_noise(seed, realization, wavenumber.size)
    amplitude[0] = math.sqrt(2) * amplitude[0].real
    return np.fft.irfft(amplitude, 2 * intervals, norm="forward")[: intervals + 1]


def grating_heights(amplitude: float, period: float, length: float, seed: int, realization: int) -> Reals:
    """A cosine with a crest in the middle for realization 0, and a random phase for the others."""
    wavenumber = 2 * math.pi / period
    phase = np.angle(white_noise(seed, realization, 1)[0]) if realization else 0
    x = np.linspace(-length / 2, length / 2, sample_count(length, 4 * wavenumber))
    return amplitude * np.cos(wavenumber * x + phase)


def _waves_along(side: float, correlation_length: float) -> Complexes:
    """waves[sample, n] for wavenumbers 0, +1, -1, +2, … times π/side, weighted to unit variance."""
    spectrum, step = Gaussian(1, correlation_length), math.pi / side
    index = np.arange(1, 2 * math.floor(spectrum.highest_wavenumber / step) + 2)
    wavenumber = step * (index // 2) * (-1.0) ** index
    position = np.linspace(0, side, sample_count(side, spectrum.highest_wavenumber / 2))
    if position.size > _MOST_SAMPLES_A_SIDE:
        raise InputError(f"a side of {side / correlation_length:,.0f} correlation lengths is too long: shorten it")
    return np.sqrt(spectrum.density(wavenumber) * step) * np.exp(1j * np.outer(position, wavenumber))


def gaussian_heights_3d(sides: tuple[float, float], scales: tuple[float, float], seed: int, realization: int) -> Reals:
    """Unit rms height, on an even grid. Each transverse wavenumber has a noise stream of its own."""
    along, across = map(_waves_along, sides, scales)
    noise = np.array([white_noise(seed, realization, along.shape[1], 1 + n) for n in range(across.shape[1])])
    # einsum, as BLAS would round differently with another number of threads.
    return math.sqrt(2) * np.einsum("xn,yn->xy", np.einsum("xm,nm->xn", along, noise), across).real
