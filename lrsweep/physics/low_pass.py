"""Taking the finest ripples out of sampled heights."""

import math
from typing import Any, TypeVar

import numpy as np
from numpy.polynomial.polynomial import polyfit
from scipy.fft import dst, idst
from scipy.interpolate import Akima1DInterpolator

from lrsweep.support.arrays import Reals
from lrsweep.surfaces.surface import Surface
from lrsweep.surfaces.surface3d import Surface3D

Sampled = TypeVar("Sampled", Surface, Surface3D)
_FEWEST_SAMPLES = 8
_MOST_REMOVED = 1 / 100  # wavelengths, rms
LEAST_SAVING = 1.3  # of nodes along a side


def low_passed(x: Reals, height: Reals, cutoff: float) -> tuple[Reals, Reals]:
    """Along the first axis, at even x. Ripples over 5/3 of the cut-off stay whole, and those under it go."""
    length = x[-1] - x[0]
    if np.ptp(np.diff(x)) > 1e-6 * length / x.size:
        even = np.linspace(x[0], x[-1], 4 * x.size)
        x, height = even, Akima1DInterpolator(x, height, method="makima")(even)
    # A sine series pins the ends, so each is first moved to where a local fit puts it.
    near = np.arange(min(x.size // 2, max(3, int(np.searchsorted(x, x[0] + cutoff)))))
    first, last = (polyfit(near, height[end], 2)[0] for end in (near, -1 - near))
    smooth = np.linspace(first, last, x.size)
    frequency = np.arange(1, x.size - 1) * cutoff / (2 * length)
    gain = np.sin(math.pi / 2 * np.clip((1 - frequency) / 0.4, 0, 1)) ** 2
    smooth[1:-1] += idst(gain * dst((height - smooth)[1:-1].T, 1), 1).T
    return x, smooth


def _smoothed(surface: Sampled, axes: list[Reals], cutoff: float) -> Sampled:
    height, samples = surface.height, list[Any]()
    for axis in axes:
        positions, height = low_passed(axis, height, cutoff)
        samples.append(positions)
        height = height.T
    samples.append(height)
    return surface.from_samples(*samples)


def without_noise(surface: Sampled, cutoff: float, wavelength: float) -> tuple[Sampled, float, str] | None:
    """Halves the cut-off until next to nothing is removed. Gives the result, that cut-off and a note, or None."""
    axes = [getattr(surface, name) for name in "xy"[: surface.height.ndim]]
    spacing = min(np.median(np.diff(axis)) for axis in axes)
    cutoff = min(cutoff, *(np.ptp(axis) / 4 for axis in axes))
    while not surface.is_synthetic and cutoff > spacing and min(surface.height.shape) >= _FEWEST_SAMPLES:
        smooth = _smoothed(surface, axes, cutoff)
        removed = math.sqrt(np.mean((smooth.evaluate(*axes) - surface.height) ** 2))
        if removed <= _MOST_REMOVED * wavelength:
            return smooth, cutoff, f"smoothed away ripples shorter than about {cutoff:.3g}, of rms height {removed:.2g}"
        cutoff /= 2
    return None
