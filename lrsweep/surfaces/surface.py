"""A one-dimensional surface z = h(x)."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from lrsweep.arrays import Reals
from lrsweep.errors import InputError, whole
from lrsweep.surfaces.generation import checked_parameters, generated_heights
from lrsweep.surfaces.patch import check_patch, patch_window
from lrsweep.surfaces.spectra.table import KINDS, kind_name
from lrsweep.units import METRE, as_length, has_unit

ABSURD_SLOPE = 20  # an rms slope above this is a sign of mixed units


def finite_samples(name: str, values: ArrayLike) -> Reals:
    """A read-only copy of `values`, which must be finite real numbers."""
    try:
        if np.iscomplexobj(values):
            raise TypeError
        samples = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of real numbers") from None
    if not np.isfinite(samples).all():
        bad = np.argwhere(~np.isfinite(np.atleast_1d(samples)))
        raise InputError(f"{name}{bad[0].tolist()} is not finite: drop or fill such samples first")
    samples.setflags(write=False)
    return samples


def increasing_samples(name: str, values: ArrayLike) -> Reals:
    samples = finite_samples(name, values)
    if samples.ndim != 1 or samples.size < 2:
        raise InputError(f"{name} must be one-dimensional with 2 samples or more, not of shape {samples.shape}")
    stalls = np.flatnonzero(samples[1:] <= samples[:-1])
    if stalls.size:
        at = stalls[0]
        raise InputError(
            f"{name} must increase, but {name}[{at}] = {samples[at]:g} is followed by {samples[at + 1]:g}: "
            "sort the samples and merge repeats"
        )
    return samples


def spline_degree(count: int) -> int:
    return 5 if count >= 6 else min(3, count - 1)


@dataclass(frozen=True, eq=False)
class Surface:
    """The quintic spline through `height` at `x`. Make one with `from_samples` or `random`."""

    x: Reals
    height: Reals
    notes: tuple[str, ...] = ()  # what was done to a profile as it was read
    is_synthetic: bool = False  # if so, its finest detail is meant, and is never smoothed away as noise
    unit: str | None = None  # of its lengths, if that is known

    @classmethod
    def from_samples(cls, x: ArrayLike, height: ArrayLike) -> Self:
        """Heights are used as given. `x` must increase, and need not be evenly spaced."""
        x, height = increasing_samples("x", x), finite_samples("height", height)
        if height.shape != x.shape:
            raise InputError(f"x has shape {x.shape} but height has {height.shape}: they must match")
        return cls(x, height)

    @classmethod
    def random(
        cls,
        length: float | str = 64,
        rms_height: float | str = 1,
        correlation_length: float | str = 2,
        seed: int = 1,
        realization: int = 0,
        patch_length: float | str | None = None,
    ) -> Self:
        """A Gaussian surface centred on x = 0: the one that a sweep with this seed uses."""
        roughness = {"rms_height": rms_height, "correlation_length": correlation_length}
        return cls.from_spectrum("gaussian", length, seed, realization, patch_length, **roughness)

    @classmethod
    def from_spectrum(
        cls,
        spectrum: str,
        length: float | str,
        seed: int = 1,
        realization: int = 0,
        patch_length: float | str | None = None,
        **parameters: Any,
    ) -> Self:
        """The surface that a sweep with this seed uses. The spectrum and its parameters are named as in a config."""
        name, size = kind_name(spectrum), as_length("length", length)
        numbers = whole("seed", seed, 0), whole("realization", realization, 0)
        height = generated_heights(name, checked_parameters(name, parameters), size, *numbers)
        unit = METRE if any(map(has_unit, (length, patch_length, *parameters.values()))) else KINDS[name].unit
        patch = None if patch_length is None else as_length("patch_length", patch_length)
        return replace(cls.centred(size, height, patch), unit=unit)

    @classmethod
    def centred(cls, length: float, height: Reals, patch_length: float | None = None) -> Self:
        x = np.linspace(-length / 2, length / 2, height.size)
        if patch_length is not None:
            check_patch(patch_length, length)
            height = height * patch_window(x, patch_length)
        return replace(cls.from_samples(x, height), is_synthetic=True)

    @property
    def length(self) -> float:
        return float(self.x[-1] - self.x[0])

    @property
    def middle(self) -> float:
        return float(self.x[0] + self.x[-1]) / 2

    def evaluate(self, x: ArrayLike, derivative: int = 0) -> Reals:
        """The height, or one of its derivatives, anywhere on the surface."""
        return self._spline(x, derivative)

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import make_interp_spline

        return make_interp_spline(self.x, self.height, k=spline_degree(self.x.size))

    def __repr__(self) -> str:
        return f"Surface(length={self.length:g}, samples={self.x.size}, rms_height={self.height.std():.3g})"
