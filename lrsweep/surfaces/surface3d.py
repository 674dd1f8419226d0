"""A surface z = h(x, y)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from lrsweep.arrays import Reals
from lrsweep.errors import InputError, positive, whole
from lrsweep.surfaces.surface import finite_samples, increasing_samples, spline_degree
from lrsweep.surfaces.synthesis import gaussian_heights_3d


@dataclass(frozen=True, eq=False)
class Surface3D:
    """The quintic tensor spline through height[i, j] at (x[i], y[j]). Waves travel in the x-z plane."""

    x: Reals
    y: Reals
    height: Reals

    @classmethod
    def from_samples(cls, x: ArrayLike, y: ArrayLike, height: ArrayLike) -> Self:
        x, y, height = increasing_samples("x", x), increasing_samples("y", y), finite_samples("height", height)
        if height.shape != (x.size, y.size):
            raise InputError(f"height must have shape (len(x), len(y)) = {(x.size, y.size)}, not {height.shape}")
        return cls(x, y, height)

    @classmethod
    def random(
        cls,
        length: float = 10,
        width: float = 10,
        rms_height: float = 0.2,
        correlation_length: float = 1.5,
        correlation_length_across: float | None = None,
        seed: int = 1,
        realization: int = 0,
    ) -> Self:
        """A Gaussian surface centred on the origin. By default it is correlated across as it is along."""
        across = correlation_length if correlation_length_across is None else correlation_length_across
        sides = positive("length", length), positive("width", width)
        scales = positive("correlation_length", correlation_length), positive("correlation_length_across", across)
        height = gaussian_heights_3d(sides, scales, whole("seed", seed, 0), whole("realization", realization, 0))
        x, y = (np.linspace(-side / 2, side / 2, count) for side, count in zip(sides, height.shape, strict=True))
        return cls.from_samples(x, y, positive("rms_height", rms_height, zero=True) * height)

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
