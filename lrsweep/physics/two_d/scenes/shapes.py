"""From a user's samples to smooth shapes: corners rounded rather than rung, and open ends continued."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.ndimage import gaussian_filter1d

from lrsweep.arrays import Complexes, Reals
from lrsweep.physics.two_d.layers.quadrature import Strand
from lrsweep.surfaces.scene import Curve
from lrsweep.surfaces.surface import Surface, spline_degree

_ROUNDING = 0.3  # wavelengths: the standard deviation of the Gaussian that rounds a ground's corners
_CORNER = math.radians(30)


def _rounded(along: Reals, values: Any, width: float, closed: bool = False) -> tuple[Reals, Any]:
    """Straight lines between the values, smoothed over `width`. An open line keeps its end points."""
    even = np.linspace(along[0], along[-1], math.ceil(2 * np.ptp(along) / width) + 1)
    lines, steps = np.interp(even, along, values), width / (even[1] - even[0])
    if closed:
        return even[:-1], gaussian_filter1d(lines[:-1], steps, mode="wrap", truncate=6)
    padding = math.ceil(6 * steps) + 1
    padded = np.pad(lines, padding, mode="reflect", reflect_type="odd")
    return even, gaussian_filter1d(padded, steps, truncate=6)[padding:-padding]


def without_ringing(surface: Surface, wavelength: float) -> Surface:
    """Samples more than a wavelength apart are a survey's, and a spline through them would invent hills."""
    if surface.is_synthetic or np.diff(surface.x).max() <= wavelength:
        return surface
    return replace(
        Surface.from_samples(*_rounded(surface.x, surface.height, _ROUNDING * wavelength)), is_synthetic=True
    )


def _levelling(end: complex, direction: complex, reach: float, step: float, wavelength: float) -> Complexes:
    """Points that carry on from an end for `reach` in x, turning level within about a wavelength."""
    if reach < step / 2:
        return np.empty(0, dtype=complex)
    run = np.linspace(0, reach, math.ceil(reach / step) + 1)[1:]
    slope = direction.imag / max(abs(direction.real), abs(direction) / 10)
    return end + math.copysign(1, direction.real) * run + 0.5j * slope * wavelength * np.tanh(2 * run / wavelength)


def continued(points: Complexes, directions: tuple[complex, complex], limits: Reals, wavelength: float) -> Complexes:
    """`directions` are the tangents at the two ends, from left to right."""
    step = float(np.clip(np.median(np.abs(np.diff(points))), wavelength / 20, wavelength / 8))
    left, right = (complex(max(each.real, 1e-9 * abs(each)), each.imag) for each in directions)
    before = _levelling(points[0], -left, points[0].real - limits[0], step, wavelength)
    return np.concatenate(
        [before[::-1], points, _levelling(points[-1], right, limits[1] - points[-1].real, step, wavelength)]
    )


def _looped(points: Complexes, closed: bool) -> tuple[Reals, Complexes]:
    """The distance along the chords, and the points, with the first repeated if they close."""
    points = np.append(points, points[0]) if closed else points
    return np.append(0, np.abs(np.diff(points)).cumsum()), points


def smooth_points(curve: Curve, wavelength: float) -> Complexes:
    """Those of a polygon are replaced by many more, with its corners rounded."""
    along, points = _looped(curve.points, curve.closed)
    chords = np.diff(points)
    turns = np.abs(np.angle(chords / np.roll(chords, 1)))[int(not curve.closed) :]
    is_coarse = not curve.closed and np.abs(chords).max() > wavelength
    if not is_coarse and turns.max(initial=0) <= _CORNER:
        return curve.points
    width = _ROUNDING * wavelength if turns.max(initial=0) <= _CORNER else min(wavelength / 8, along[-1] / 100)
    return _rounded(along, points, width, curve.closed)[1]


class Path:
    """The spline through points, by its arc length."""

    def __init__(self, points: Complexes, closed: bool) -> None:
        self.closed = closed
        along, looped = _looped(points, closed)
        by_chords = self._spline(along, looped)
        fine = np.interp(np.arange(4 * along.size - 3) / 4, np.arange(along.size), along)
        arc = make_interp_spline(fine, np.abs(by_chords(fine, 1)), 3).antiderivative()(fine)
        fine_points = by_chords(fine)
        fine_points[-1] = looped[-1]
        self.length, self._at = float(arc[-1] - arc[0]), self._spline(arc - arc[0], fine_points)
        self.sharpest_turn = float(np.abs(self._at(arc - arc[0], 2)).max())

    def _spline(self, along: Reals, points: Complexes) -> Any:
        pairs = np.column_stack([points.real, points.imag])
        spline = make_interp_spline(
            along, pairs, spline_degree(along.size), bc_type="periodic" if self.closed else None
        )
        return lambda at, derivative=0: spline(at, derivative) @ np.array([1, 1j])

    def strand(self, count: int) -> Strand:
        step = self.length / count
        point, velocity, acceleration, jerk = (self._at(step * (np.arange(count) + 0.5), order) for order in range(4))
        return Strand(point, velocity, acceleration, jerk, step, self.closed)
