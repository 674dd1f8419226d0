"""A surface z = h(x, y)."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from lrsweep.arrays import Reals
from lrsweep.errors import InputError, whole
from lrsweep.surfaces.generation import checked_parameters, generated_map
from lrsweep.surfaces.patch import check_patch, patch_window
from lrsweep.surfaces.spectra.table import KINDS, kind_name
from lrsweep.surfaces.surface import Surface, finite_samples, increasing_samples, spline_degree
from lrsweep.units import METRE, as_length, has_unit, signed_length


@dataclass(frozen=True, eq=False)
class Surface3D:
    """The quintic tensor spline through height[i, j] at (x[i], y[j]). Waves travel in the x-z plane."""

    x: Reals
    y: Reals
    height: Reals
    notes: tuple[str, ...] = ()  # what was done to a map as it was read
    unit: str | None = None  # of its lengths, if that is known
    is_synthetic: bool = False  # if so, its finest detail is meant, and is never smoothed away as noise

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
        patch_length: float | str | None = None,
    ) -> Self:
        """A Gaussian surface centred on the origin. By default it is correlated across as it is along."""
        roughness = {
            "rms_height": rms_height,
            "correlation_length": correlation_length,
            "correlation_length_across": correlation_length_across,
        }
        return cls.from_spectrum("gaussian", length, width, seed, realization, patch_length, **roughness)

    @classmethod
    def from_spectrum(
        cls,
        spectrum: str,
        length: float | str,
        width: float | str,
        seed: int = 1,
        realization: int = 0,
        patch_length: float | str | None = None,
        **parameters: Any,
    ) -> Self:
        """The surface that a sweep with this seed uses. The spectrum and its parameters are named as in a config."""
        name, sides = kind_name(spectrum), (as_length("length", length), as_length("width", width))
        numbers = whole("seed", seed, 0), whole("realization", realization, 0)
        height = generated_map(name, checked_parameters(name, parameters, is_3d=True), sides, *numbers)
        unit = METRE if any(map(has_unit, (length, width, patch_length, *parameters.values()))) else KINDS[name].unit
        patch = None if patch_length is None else as_length("patch_length", patch_length)
        return replace(cls.centred(sides, height, patch), is_synthetic=True, unit=unit)

    @classmethod
    def centred(cls, sides: tuple[float, float], height: Reals, patch_length: float | None = None) -> Self:
        """A patch takes the same share of the width as of the length."""
        x, y = (np.linspace(-side / 2, side / 2, count) for side, count in zip(sides, height.shape, strict=True))
        if patch_length is not None:
            check_patch(patch_length, sides[0])
            height = height * np.outer(
                patch_window(x, patch_length), patch_window(y, patch_length * sides[1] / sides[0])
            )
        return cls.from_samples(x, y, height)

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
