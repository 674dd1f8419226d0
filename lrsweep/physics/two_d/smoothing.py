"""Keeps noise and quantisation far below the wavelength from dictating the number of nodes."""

import math
from typing import NamedTuple

import numpy as np
from scipy.fft import dst, idst
from scipy.interpolate import Akima1DInterpolator

from lrsweep.physics.resolution import POINTS_PER_WAVELENGTH
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.footprint import nodes_needed
from lrsweep.physics.two_d.nodes import measure_shape
from lrsweep.surfaces.surface import Surface

_FIRST_CUTOFF = 1 / 5  # wavelengths. Ripples of a third and more, which include all that radiate, pass untouched
_MOST_REMOVED = 1 / 100  # wavelengths, rms
_LEAST_SAVING = 1.3


class Resolved(NamedTuple):
    surface: Surface
    nodes: int
    removed_rms: float = 0.0
    cutoff: float = 0.0

    @property
    def note(self) -> str:
        words = f"smoothed away ripples shorter than about {self.cutoff:.3g}, of rms height {self.removed_rms:.2g}"
        return words if self.cutoff else ""


def low_pass(surface: Surface, cutoff: float) -> Surface:
    """Ripples longer than 5/3 of the cut-off are kept whole, and those shorter than it are removed."""
    x, height = surface.x, surface.height
    if np.ptp(np.diff(x)) > 1e-6 * surface.length / x.size:
        x = np.linspace(x[0], x[-1], 4 * x.size)
        height = Akima1DInterpolator(surface.x, surface.height, method="makima")(x)
    # A sine series pins the ends, so each is first moved to where a local fit puts it.
    near = min(x.size // 2, max(3, np.searchsorted(x, x[0] + cutoff)))
    ends = [
        np.polynomial.Polynomial.fit(x[part], height[part], 2)(x[at])
        for part, at in ((slice(near), 0), (slice(-near, None), -1))
    ]
    smooth = np.linspace(ends[0], ends[1], x.size)
    frequency = np.arange(1, x.size - 1) * cutoff / (2 * surface.length)
    gain = np.sin(math.pi / 2 * np.clip((1 - frequency) / 0.4, 0, 1)) ** 2
    smooth[1:-1] += idst(gain * dst((height - smooth)[1:-1], 1), 1)
    return Surface.from_samples(x, smooth)


def resolve(surface: Surface, settings: Settings) -> Resolved:
    """The surface as given, unless smoothing saves many nodes and removes next to nothing."""
    length, wavelength, points = (
        surface.length,
        settings.wavelength / max(1, (1 + settings.finest_index) / 2),  # ripples up to k + k₁ radiate
        settings.points_per_wavelength or POINTS_PER_WAVELENGTH,
    )
    as_given = nodes_needed(length, measure_shape(surface), settings)
    cutoff = min(length / 4, _FIRST_CUTOFF * wavelength * min(1, POINTS_PER_WAVELENGTH / points))
    may_save = not surface.is_synthetic and as_given > _LEAST_SAVING * points * length / wavelength
    while may_save and cutoff > np.median(np.diff(surface.x)) and surface.x.size >= 8:
        smooth = low_pass(surface, cutoff)
        removed = math.sqrt(np.mean((smooth.evaluate(surface.x) - surface.height) ** 2))
        if removed <= _MOST_REMOVED * wavelength:
            shape = measure_shape(smooth)
            band_limited = shape._replace(wavenumber=min(shape.wavenumber, 1.3 / cutoff))  # two nodes to the cut-off
            nodes = nodes_needed(length, band_limited, settings)
            if _LEAST_SAVING * nodes < as_given:
                return Resolved(smooth, nodes, removed, cutoff)
            break
        cutoff /= 2
    return Resolved(surface, as_given)
