"""From the surface section of a config to surfaces."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lrsweep.config.schema import Config
from lrsweep.config.surface import ReaderConfig, segments
from lrsweep.physics.protocol import Outline
from lrsweep.physics.resolution import Shape
from lrsweep.surfaces.generation import generated_heights
from lrsweep.surfaces.scene import Curve, Scene
from lrsweep.surfaces.spectra.spectrum import Spectrum, rms_derivative
from lrsweep.surfaces.spectra.table import KINDS
from lrsweep.surfaces.surface import Surface
from lrsweep.surfaces.surface3d import Surface3D

Place = Mapping[str, float]
_CEILING_STREAM = 2**31  # added to the realization, so that a ceiling is unlike any ground


class Recipe:
    """Random surfaces with a spectrum. Subclasses make the other kinds."""

    def __init__(self, config: Config) -> None:
        self.seed, self.section, self.axes = config.seed, config.surface, config.surface.axes

    def grid(self) -> Iterator[dict[str, float]]:
        return (dict(zip(self.axes, values, strict=True)) for values in itertools.product(*self.axes.values()))

    def identity(self, place: Place, realization: int) -> dict[str, Any]:
        """All that a surface depends on. Stored surfaces are found by it, so it is part of the format."""
        options = {
            name: getattr(self.section, name)
            for name in ("spectrum", "patch_length", "table", "width", "correlation_length_across")
        }
        given = {name: value for name, value in options.items() if value is not None}
        return {**self.origin(place, realization), **given, **place}

    def origin(self, place: Place, realization: int) -> dict[str, Any]:
        return {"seed": self.seed, "realization": realization}

    def parameters(self, place: Place) -> dict[str, Any]:
        table = {"table": self.section.table} if self.section.table else {}
        return {**{name: value for name, value in place.items() if name != "length"}, **table}

    def spectrum(self, place: Place) -> Spectrum | None:
        make = KINDS[self.section.spectrum].spectrum
        return make(**self.parameters(place)) if make else None

    def make(self, place: Place, realization: int) -> Surface | Surface3D | Scene:
        heights = generated_heights(
            self.section.spectrum, self.parameters(place), place["length"], self.seed, realization
        )
        return Surface.centred(place["length"], heights, self.section.patch_length)

    def expected_shape(self, place: Place) -> Shape:
        spectrum = self.spectrum(place)
        assert spectrum is not None
        return Shape.expected(rms_derivative(spectrum, 1), rms_derivative(spectrum, 2))

    def outline(self, place: Place) -> Outline:
        return Outline((place["length"],), (self.expected_shape(place),))


class GratingRecipe(Recipe):
    def expected_shape(self, place: Place) -> Shape:
        wavenumber = 2 * math.pi / place["period"]
        slope = place["amplitude"] * wavenumber
        return Shape(slope / math.sqrt(2), slope, slope * wavenumber, wavenumber)


class MeasuredRecipe(Recipe):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._sources, self._reader = config.surface.sources or (), config.surface.reader or ReaderConfig()
        self._segments = {length: segments(self._sources, length) for length in self.axes["length"]}

    def origin(self, place: Place, realization: int) -> dict[str, Any]:
        source, number = self._segments[place["length"]][realization]
        return {"file": source.digest, "segment": number, "reader": self._reader.model_dump(exclude_defaults=True)}

    def make(self, place: Place, realization: int) -> Surface:
        from lrsweep.config.sources import cut_segment

        source, number = self._segments[place["length"]][realization]
        return cut_segment(
            source, self._reader, number, place["length"], place.get("rms_height"), self.section.patch_length
        )

    def expected_shape(self, place: Place) -> Shape:
        scale = np.array(
            [place.get("rms_height", source.rms_height) / (source.rms_height or 1) for source in self._sources]
        )
        shapes = np.array([source.shape for source in self._sources])
        rms_slope, steepest_slope, sharpest_turn = (shapes[:, :3] * scale[:, None]).max(axis=0)
        return Shape(rms_slope, steepest_slope, sharpest_turn, 0)


class Recipe3D(Recipe):
    def make(self, place: Place, realization: int) -> Surface3D:
        assert self.section.width is not None
        height, along, across = place["rms_height"], place["correlation_length"], self.section.correlation_length_across
        return Surface3D.random(place["length"], self.section.width, height, along, across, self.seed, realization)

    def outline(self, place: Place) -> Outline:
        across = {**place, "correlation_length": self.section.correlation_length_across or place["correlation_length"]}
        return Outline((place["length"], self.section.width or 0), tuple(map(self.expected_shape, (place, across))))


class SceneRecipe(Recipe):
    """Another recipe's surface as the ground, under a circle or a ceiling."""

    def __init__(self, config: Config, ground: Recipe) -> None:
        super().__init__(config)
        self._ground, self._scene, self.axes = ground, config.scene, {**ground.axes, **config.scene.axes}

    def _of_ground(self, place: Place) -> Place:
        return {name: place[name] for name in self._ground.axes}

    def identity(self, place: Place, realization: int) -> dict[str, Any]:
        fixed = {"circle_x": self._scene.circle_x, "rough_ceiling": self._scene.rough_ceiling}
        return {**self._ground.identity(self._of_ground(place), realization), **place, **fixed}

    def spectrum(self, place: Place) -> None:
        return None

    def _profile(self, place: Place, realization: int) -> Surface:
        surface = self._ground.make(self._of_ground(place), realization)
        assert isinstance(surface, Surface)
        return surface

    def make(self, place: Place, realization: int) -> Scene:
        ground, objects, ceiling = self._profile(place, realization), [], None
        if "circle_radius" in place:
            objects = [Curve.circle(self._scene.circle_x, place["circle_height"], place["circle_radius"])]
        if "gap" in place:
            is_rough = self._scene.rough_ceiling and not self.section.files
            roughness = self._profile(place, realization + _CEILING_STREAM).height if is_rough else 0 * ground.height
            ceiling = replace(Surface.from_samples(ground.x, place["gap"] + roughness), is_synthetic=True)
        return Scene(ground, objects, ceiling)

    def outline(self, place: Place) -> Outline:
        rims = (math.tau * place["circle_radius"],) if "circle_radius" in place else ()
        return self._ground.outline(self._of_ground(place))._replace(others=rims, gap=place.get("gap"))


def recipe_for(config: Config) -> Recipe:
    if config.surface.width:
        return Recipe3D(config)
    ground = {"grating": GratingRecipe, "measured": MeasuredRecipe}.get(config.surface.spectrum, Recipe)(config)
    return SceneRecipe(config, ground) if config.scene.axes else ground
