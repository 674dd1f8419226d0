"""Sums Σ values[n] exp(-i(n - count//2)t) at uneven t: an FFT on twice the points, and then a short window.

The window is that of FINUFFT (Barnett, Magland and af Klinteberg, 2019). That library evaluates it again for every
sum, where here dozens of sums share it.
"""

import math

import numpy as np
from scipy import fft
from scipy.sparse import csr_array
from scipy.special import roots_legendre

from lrsweep.support.arrays import Complexes, Reals

_OF_SINGLE_PRECISION = 1e-6


class Gridding:
    def __init__(self, count: int, accuracy: float) -> None:
        self._real = np.dtype(np.float32 if accuracy >= _OF_SINGLE_PRECISION else np.float64)
        self.dtype = np.result_type(self._real, np.complex64)
        self._taps = math.ceil(-math.log10(accuracy)) + 2
        self._length = fft.next_fast_len(2 * max(count, self._taps))
        self._places = np.arange(count) - count // 2
        roots, weights = roots_legendre(4 * self._taps)
        phases = math.pi * self._taps / self._length * np.outer(self._places, roots)
        self._gains = (2 / self._taps / (np.cos(phases) @ (weights * self._window(roots)))).astype(self._real)

    def spectrum(self, values: Complexes) -> Complexes:
        """Of each column."""
        padded = np.zeros((self._length, values.shape[1]), dtype=self.dtype)
        padded[self._places] = values * self._gains[:, None]
        return fft.fft(padded, axis=0, overwrite_x=True)

    def at(self, turns: Reals, spectrum: Complexes) -> Complexes:
        """The sums, at [t, column]."""
        place = turns[:, None] * (self._length / math.tau)
        near = np.ceil(place - self._taps / 2).astype(np.intp) + np.arange(self._taps)
        weights, starts = self._window((near - place) * (2 / self._taps)), np.arange(turns.size + 1) * self._taps
        matrix = csr_array(
            (weights.ravel().astype(self._real), near.ravel() % self._length, starts), (turns.size, self._length)
        )
        return (matrix @ spectrum.view(self._real)).view(self.dtype)

    def _window(self, place: Reals) -> Reals:
        return np.exp(2.3 * self._taps * (np.sqrt(np.maximum(1 - place**2, 0)) - 1))
