"""From the surface section of a config to surfaces."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

from lrsweep.scattering.resolution import Shape
from lrsweep.surfaces.spectra import Gaussian, rms_derivative
from lrsweep.surfaces.surface import Surface
from lrsweep.surfaces.synthesis import random_heights
from lrsweep.sweep.config import Config


class Recipe:
    def __init__(self, config: Config) -> None:
        self._seed, self._section = config.seed, config.surface
        self.axes: dict[str, tuple[float, ...]] = {
            name: getattr(config.surface, name) for name in ("length", "rms_height", "correlation_length")
        }

    def grid(self) -> Iterator[dict[str, float]]:
        return (dict(zip(self.axes, values, strict=True)) for values in itertools.product(*self.axes.values()))

    def identity(self, place: Mapping[str, float], realization: int) -> dict[str, Any]:
        """All that a surface depends on. Stored surfaces are found by it, so it is part of the format."""
        options = {"spectrum": self._section.spectrum, "patch_length": self._section.patch_length}
        given = {name: value for name, value in options.items() if value is not None}
        return {"seed": self._seed, "realization": realization, **given, **place}

    def make(self, place: Mapping[str, float], realization: int) -> Surface:
        length = place["length"]
        return Surface.centred(
            length, random_heights(self._spectrum(place), length, self._seed, realization), self._section.patch_length
        )

    def expected_shape(self, place: Mapping[str, float]) -> Shape:
        spectrum = self._spectrum(place)
        return Shape.expected(rms_derivative(spectrum, 1), rms_derivative(spectrum, 2))

    def _spectrum(self, place: Mapping[str, float]) -> Gaussian:
        return Gaussian(place["rms_height"], place["correlation_length"])
