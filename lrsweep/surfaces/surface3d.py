"""A surface z = h(x, y)."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from lrsweep.arrays import Reals
from lrsweep.errors import InputError, whole
from lrsweep.surfaces.surface import Surface, finite_samples, increasing_samples, spline_degree
from lrsweep.surfaces.synthesis import gaussian_heights_3d
from lrsweep.units import METRE, as_length, has_unit, signed_length


@dataclass(frozen=True, eq=False)
class Surface3D:
    """The quintic tensor spline through height[i, j] at (x[i], y[j]). Waves travel in the x-z plane."""

    x: Reals
    y: Reals
    height: Reals
    notes: tuple[str, ...] = ()  # what was done to a map as it was read
    unit: str | None = None  # of its lengths, if that is known

    @classmethod
    def from_samples(cls, x: ArrayLike, y: ArrayLike, height: ArrayLike) -> Self:
        x, y, height = increasing_samples("x", x), increasing_samples("y", y), finite_samples("height", height)
        if height.shape != (x.size, y.size):
            raise InputError(f"height must have shape (len(x), len(y)) = {(x.size, y.size)}, not {height.shape}")
        return cls(x, y, height)

    @classmethod
    def random(
        cls,
        length: float | str = 10,
        width: float | str = 10,
        rms_height: float | str = 0.2,
        correlation_length: float | str = 1.5,
        correlation_length_across: float | str | None = None,
        seed: int = 1,
        realization: int = 0,
    ) -> Self:
        """A Gaussian surface centred on the origin. By default it is correlated across as it is along."""
        across = correlation_length if correlation_length_across is None else correlation_length_across
        sides = as_length("length", length), as_length("width", width)
        scales = as_length("correlation_length", correlation_length), as_length("correlation_length_across", across)
        height = gaussian_heights_3d(sides, scales, whole("seed", seed, 0), whole("realization", realization, 0))
        x, y = (np.linspace(-side / 2, side / 2, count) for side, count in zip(sides, height.shape, strict=True))
        surface = cls.from_samples(x, y, as_length("rms_height", rms_height, zero=True) * height)
        is_in_metres = any(map(has_unit, (length, width, rms_height, correlation_length, across)))
        return replace(surface, unit=METRE if is_in_metres else None)

    def profile(self, *, x: float | str | None = None, y: float | str | None = None) -> Surface:
        """The cut along x at the given y, or along y at the given x."""
        if (x is None) == (y is None):
            raise InputError("give either x or y, for the line to cut along")
        name, axis = ("y", self.y) if x is None else ("x", self.x)
        where, slack = signed_length(name, y if x is None else x), 1e-9 * np.ptp(axis)
        if not axis[0] - slack <= where <= axis[-1] + slack:
            raise InputError(f"{name} = {where:g} is off the map, which runs from {axis[0]:g} to {axis[-1]:g}")
        lines = (self.x, np.array([where])) if x is None else (np.array([where]), self.y)
        cut = Surface.from_samples(self.x if x is None else self.y, self.evaluate(*lines).ravel())
        return replace(cut, notes=self.notes, unit=self.unit)

    @property
    def length(self) -> float:
        return float(self.x[-1] - self.x[0])

    @property
    def width(self) -> float:
        return float(self.y[-1] - self.y[0])

    def evaluate(self, x: Reals, y: Reals, along: int = 0, across: int = 0) -> Reals:
        """The height, or a derivative of it, on the grid of x and y."""
        from scipy.interpolate import make_interp_spline

        lines = make_interp_spline(self.x, self.height, spline_degree(self.x.size))(x, along)
        return make_interp_spline(self.y, lines, spline_degree(self.y.size), axis=1)(y, across)

    def __repr__(self) -> str:
        return f"Surface3D(length={self.length:g}, width={self.width:g}, rms_height={self.height.std():.3g})"
