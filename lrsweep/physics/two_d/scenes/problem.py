"""The Problem of a scene, or of any surface that is lit by line sources. The unknowns are in order of x."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from lrsweep.arrays import Block, Complexes, Flags, Reals
from lrsweep.errors import InputError
from lrsweep.flags import Flag
from lrsweep.labels import ANGLE, FAR_FIELD_VARIABLES, LEAKAGE, Variable, decibels, labelled
from lrsweep.operators.protocol import SplitOperator
from lrsweep.physics.beams import energy_flag
from lrsweep.physics.boundaries import formulation_class, object_formulation_class
from lrsweep.physics.floors import floor_db
from lrsweep.physics.plausibility import beam_flags, material_flag, sparse_nodes_flag
from lrsweep.physics.resolution import FEWEST_TRUSTED_POINTS, POINTS_PER_WAVELENGTH
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.assembly import assemble
from lrsweep.physics.two_d.beam import Beam, Incident
from lrsweep.physics.two_d.footprint import cost_of, is_compressed, is_lean
from lrsweep.physics.two_d.formulations.base import Formulation
from lrsweep.physics.two_d.layers.system import System
from lrsweep.physics.two_d.radiation import Lit, Radiation
from lrsweep.physics.two_d.scenes.layout import Layout
from lrsweep.physics.two_d.scenes.leaks import leakage, noise_at
from lrsweep.physics.two_d.scenes.line_source import Cylindrical
from lrsweep.physics.two_d.scenes.near_field import field_in_the_open, scattered_field
from lrsweep.surfaces.scene import Scene
from lrsweep.surfaces.spectra.spectrum import LENGTH_UNIT

if TYPE_CHECKING:
    import xarray as xr

_RANGES, _PICTURE = 400, (900, 120)
_VARIABLES = {
    **FAR_FIELD_VARIABLES,
    "leakage": LEAKAGE,
    "z": Variable(("x",), "height of the node", LENGTH_UNIT),
    "curve": Variable(("x",), "the curve that the node is on"),
    "level": Variable((*ANGLE, "range"), "total field over the free-space one, at the source's z"),
    "floor": Variable((*ANGLE, "range"), "that level's numerical floor", "dB"),
}


class SceneProblem:
    def __init__(self, scene: Scene, settings: Settings) -> None:
        self.scene, self.settings, self.layout = scene, settings, Layout(scene, settings)
        self.walls, self._ground_settings = self.layout.walls, self.layout.settings_of("the ground")
        self._per_node = [self.layout.settings_of(wall.name).unknowns_per_node for wall in self.walls]
        unknowns = sum(wall.count * each for wall, each in zip(self.walls, self._per_node, strict=True))
        self.cost = cost_of(unknowns, self._ground_settings, curves=len(self.walls))

    @cached_property
    def formulations(self) -> list[Formulation]:
        found = []
        for wall in self.walls:
            settings, is_object = self.layout.settings_of(wall.name), wall.name.startswith("object")
            kind = (
                object_formulation_class(settings.boundary)
                if is_object
                else formulation_class(settings.boundary, "two_d", settings.material)
            )
            found.append(
                kind(wall.nodes, settings, self.layout.window_at(wall.nodes.x), is_one_of_several=len(self.walls) > 1)
            )
        return found

    @cached_property
    def _system(self) -> System | None:
        """None for a plain ground, whose unknowns are its nodes."""
        return System([each.piece for each in self.formulations]) if self._ground_settings.is_corrected else None

    @cached_property
    def _places(self) -> list[Any]:
        return self._system.places if self._system else [np.arange(self.cost.unknowns)]

    def _in_order(self, parts: list[Any]) -> Any:
        """From values for each wall's unknowns, along the last axis."""
        joined = np.concatenate(parts, axis=-1)
        return joined.take(self._system.order, axis=-1) if self._system else joined

    def _of_nodes(self, values: list[Any]) -> Any:
        return self._in_order(
            [np.repeat(each, count, axis=-1) for each, count in zip(values, self._per_node, strict=True)]
        )

    @cached_property
    def operator(self) -> SplitOperator:
        size, settings = self.cost.unknowns, self._ground_settings
        kernel = self._system.layers() if self._system else self.formulations[0].kernel()
        return assemble(kernel, is_compressed(size, settings), settings.accuracy, is_lean(size, settings))

    @cached_property
    def coordinates(self) -> dict[str, Any]:
        return {"x": self._of_nodes([wall.nodes.x for wall in self.walls]) + self.layout.frame.middle}

    @cached_property
    def heights(self) -> Reals:
        return self._of_nodes([wall.nodes.height for wall in self.walls])

    @property
    def rms_slope(self) -> float:
        """Of the ground as it was given, as the rms of its rise over the rms of its run."""
        ground = self.walls[0]
        normals = ground.normals[np.abs(ground.nodes.x) <= self.scene.length / 2]
        return math.sqrt(np.mean(normals.real**2) / np.mean(normals.imag**2))

    @property
    def attributes(self) -> dict[str, Any]:
        sources, notes = self.settings.sources, {wall.name: wall.note for wall in self.walls if wall.note}
        smoothing = "; ".join(note if len(self.walls) == 1 else f"{note}, on {name}" for name, note in notes.items())
        lighting = (
            {"source_x": sources.x, "margin": self.layout.margin} if sources else {"beam_width": self._beam_width}
        )
        return {**self.settings.attributes, **lighting, "smoothing": smoothing}

    def right_hand_sides(self, grazing_angle: Reals) -> Block:
        return self._in_order([each.data(self._incident(grazing_angle)) for each in self.formulations])

    def refined(self) -> "SceneProblem":
        points = 2 * (self.settings.points_per_wavelength or POINTS_PER_WAVELENGTH)
        return SceneProblem(self.scene, replace(self.settings, points_per_wavelength=points))

    def total_field(self, field: Complexes, incidence: float, points: Complexes) -> tuple[Complexes, Complexes]:
        """For one solution, at points in the user's coordinates: NaN behind a wall. Also the incident field there."""
        inner = self.layout.frame(points)
        incident = self._incident(np.array([incidence])).field(inner.real, inner.imag)[0]
        return incident + field_in_the_open(
            self.walls, self._lit(field[None]), self.settings.wavenumber, inner
        ), incident

    def noise(self, field: Complexes, incidence: float, points: Complexes) -> Reals:
        """Bare ends let the field round to the back of the walls, so they give NaN."""
        if not self.layout.margin:
            return np.full(points.size, np.nan)
        source = complex(self.layout.sources_at(np.array([incidence]))[0])
        receivers = self.layout.frame(points)
        noise = noise_at(self.walls[0], partial(self._leak, field, incidence), source, receivers, self.layout.unfaded)
        return noise * self.layout.reflections(np.abs(receivers - source))

    def ground_height(self, x: Reals) -> Reals:
        """In the user's coordinates, as the solver has it."""
        flat = self.layout.frame(x + 0j)
        return self.walls[0].height_at(flat.real) - flat.imag

    def case_results(self, field: Block, grazing_angle: Reals, scattering_angle: Reals | None) -> dict[str, Any]:
        if not self.settings.sources:
            return self._radiation(field, grazing_angle).results(grazing_angle, scattering_angle)
        leakage = [self._leakage(row, height) for row, height in zip(field, grazing_angle, strict=True)]
        return {"leakage": np.array(leakage), "energy_ratio": np.full(len(field), np.nan)}

    def solution_results(self, field: Block, grazing_angle: Reals, scattering_angle: Reals | None) -> "xr.Dataset":
        if self.settings.sources:
            values, axes = self._along_the_path(field, grazing_angle)
        else:
            values, axes = self._radiation(field, grazing_angle).cross_sections(grazing_angle, scattering_angle)
        ground = self.formulations[0]
        traces = [(lit.field, lit.derivative)[ground.unknown_trace] for lit in self._lit(field)]
        values |= {
            "surface_field": self._of_nodes(traces),
            "z": self.heights,
            "curve": self._of_nodes([np.full(wall.count, wall.name.removeprefix("the ")) for wall in self.walls]),
        }
        variables = {**_VARIABLES, "surface_field": Variable((*ANGLE, "x"), *ground.unknown)}
        return labelled(values, variables, {"grazing_angle": grazing_angle, **axes, **self.coordinates}).set_coords(
            ["z", "curve"]
        )

    def flags(
        self, results: Mapping[Any, Any], grazing_angle: Reals, scattering_angle: Reals | None, energy_tolerance: float
    ) -> Flags:
        if self.settings.sources:
            leaks = np.asarray(results["leakage"]) > energy_tolerance
            flags = Flag.FIELD_LEAKS.where(leaks) | Flag.ENDS_SHOW.where(self.layout.ends_may_show)
        else:
            flags = energy_flag(results["energy_ratio"], energy_tolerance)
            flags |= beam_flags(self.scene, self._ground_settings, grazing_angle, scattering_angle)
        flags |= sparse_nodes_flag(self.settings, FEWEST_TRUSTED_POINTS)
        return flags | material_flag(self._ground_settings, self.walls[0].nodes.strand.curvature)

    def picture(self, field: Complexes, incidence: float) -> "xr.DataArray":
        import xarray as xr

        curves = [wall.points + self.layout.frame.middle for wall in self.walls]
        marks = (
            self.layout.sources_at(np.array([incidence] if self.settings.sources else [])) + self.layout.frame.middle
        )
        z = np.concatenate([*curves, marks]).imag
        room = self.settings.wavelength / 2
        top = z.max() + (room if self.scene.ceiling else max(6 * room, np.ptp(z) / 2))
        x, z = (
            np.linspace(self.layout.limits[0], self.layout.limits[1], _PICTURE[0]),
            np.linspace(z.min() - room, top, _PICTURE[1]),
        )
        total, _ = self.total_field(field, incidence, (x[:, None] + 1j * z).ravel())
        level = decibels(np.abs(total.reshape(_PICTURE)) ** 2)
        return xr.DataArray(
            level,
            {"x": x, "z": z},
            attrs={"curves": curves, "sources": marks, "ends": self.scene.x[[0, -1]] if self.layout.margin else []},
        )

    @property
    def _beam_width(self) -> float:
        return self.settings.beam_width_on(self.scene.length)

    def _incident(self, incidence: Reals) -> Incident:
        if self.settings.sources:
            return Cylindrical(self.layout.sources_at(incidence), self.settings.wavenumber)
        if self.scene.ceiling:
            raise InputError("a beam cannot get under a ceiling: use a line source")
        return Beam(incidence, self.settings.wavenumber, self._beam_width)

    def _lit(self, field: Block) -> list[Lit]:
        return [each.lit(field[:, places]) for each, places in zip(self.formulations, self._places, strict=True)]

    def _radiation(self, field: Block, grazing_angle: Reals) -> Radiation:
        beam = Beam(grazing_angle, self.settings.wavenumber, self._beam_width)
        return Radiation(self._lit(field), self._ground_settings, beam, self.scene.length)

    def _leakage(self, field: Complexes, height: float) -> float:
        if not self.layout.margin:
            return np.nan
        return leakage(self.walls, partial(self._leak, field, height), self.scene.length)

    def _leak(self, field: Complexes, height: float, points: Complexes) -> Reals:
        """The power of the total field over the incident one's, at points behind the walls."""
        incident = self._incident(np.array([height])).field(points.real, points.imag)[0]
        scattered = scattered_field(self.walls, self._lit(field[None]), self.settings.wavenumber, points)
        return np.abs(1 + scattered / incident) ** 2

    def _along_the_path(self, field: Block, heights: Reals) -> tuple[dict[str, Any], dict[str, Any]]:
        x = self.scene.x[0] + self.scene.length * (np.arange(_RANGES) + 0.5) / _RANGES
        rows = list(zip(field, heights, x + 1j * self.layout.sources_at(heights).imag[:, None], strict=True))
        levels = np.abs([np.divide(*self.total_field(*row)) for row in rows])
        floors = floor_db(np.array([self.noise(*row) for row in rows]))
        return {**self.case_results(field, heights, None), "level": levels, "floor": floors}, {"range": x}
