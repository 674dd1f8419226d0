"""The Problem of a scene under a beam. A profile is a scene of one curve. The unknowns are in order of x."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from lrsweep.errors import InputError
from lrsweep.labels import ANGLE, FAR_FIELD_VARIABLES, NORMAL_DERIVATIVE, TOTAL_FIELD, Variable, labelled, laid_out
from lrsweep.operators.protocol import SplitOperator
from lrsweep.physics.beams import energy_flag, share_on_the_surface, sigma0_factor
from lrsweep.physics.boundaries import formulation_class, object_formulation_class
from lrsweep.physics.plausibility import beam_flags, material_flag, settings_flags
from lrsweep.physics.resolution import FEWEST_TRUSTED_POINTS, POINTS_PER_WAVELENGTH
from lrsweep.physics.settings import Settings
from lrsweep.physics.split import SplitProblem
from lrsweep.physics.two_d.assembly import assemble
from lrsweep.physics.two_d.beam import Beam, Incident
from lrsweep.physics.two_d.cost import cost_of, is_compressed, is_lean
from lrsweep.physics.two_d.formulations.base import Formulation
from lrsweep.physics.two_d.potentials.system import System
from lrsweep.physics.two_d.radiation import Lit, Radiation
from lrsweep.physics.two_d.scenes.layout import Layout
from lrsweep.physics.two_d.scenes.walls import Wall
from lrsweep.support.arrays import Block, Complexes, Flags, Reals
from lrsweep.surfaces.scene import Scene
from lrsweep.surfaces.spectra.spectrum import LENGTH_UNIT
from lrsweep.surfaces.surface import Surface

if TYPE_CHECKING:
    import xarray as xr

_OF_NODES = {
    "surface_derivative": Variable((*ANGLE, "x"), *NORMAL_DERIVATIVE),
    "z": Variable(("x",), "height of the node", LENGTH_UNIT),
    "curve": Variable(("x",), "the curve that the node is on"),
}


class Problem2D(SplitProblem):
    dimensions = 2

    def __init__(self, surface: Surface | Scene, settings: Settings) -> None:
        self.surface, self.settings = surface, settings
        self.scene = Scene(surface) if isinstance(surface, Surface) else surface
        # A profile under a beam has one x for each node in its datasets. Anything else has one for each unknown.
        self._is_bare = isinstance(surface, Surface) and not settings.sources
        self.layout = Layout(self.scene, settings)
        self.walls, self._ground_settings = self.layout.walls, self.layout.settings_of("the ground")
        self._per_node = [self.layout.settings_of(wall.name).unknowns_per_node for wall in self.walls]
        unknowns = sum(wall.count * each for wall, each in zip(self.walls, self._per_node, strict=True))
        self.cost = cost_of(unknowns, self._ground_settings, curves=len(self.walls))

    @cached_property
    def formulations(self) -> list[Formulation]:
        return [self._formulation(wall) for wall in self.walls]

    @cached_property
    def system(self) -> System:
        return System([each.piece for each in self.formulations])

    @cached_property
    def operator(self) -> SplitOperator:
        size, settings = self.cost.unknowns, self._ground_settings
        return assemble(self.system.kernel(), is_compressed(size, settings), settings.accuracy, is_lean(size, settings))

    @cached_property
    def coordinates(self) -> dict[str, Any]:
        x = self._along_x([wall.nodes.x for wall in self.walls]) + self.layout.frame.middle
        has_traces = self._is_bare and self._per_node == [2]
        return {"x": x, "trace": np.array(["field", "derivative"])} if has_traces else {"x": x}

    @cached_property
    def heights(self) -> Reals:
        return self._along_x([wall.nodes.height for wall in self.walls])

    @property
    def rms_slope(self) -> float:
        """The ground's rms slope as it was given, which is the rms of its rise over the rms of its run."""
        ground = self.walls[0].nodes
        tangents = ground.velocity[np.abs(ground.x) <= self.scene.length / 2]
        return math.sqrt(np.mean(tangents.imag**2) / np.mean(tangents.real**2))

    @property
    def attributes(self) -> dict[str, Any]:
        notes = {wall.name: wall.note for wall in self.walls if wall.note}
        smoothing = "; ".join(note if len(self.walls) == 1 else f"{note}, on {name}" for name, note in notes.items())
        return {**self.settings.attributes, **self._lighting, "smoothing": smoothing}

    def refined(self) -> Self:
        points = 2 * (self.settings.points_per_wavelength or POINTS_PER_WAVELENGTH)
        return type(self)(self.surface, replace(self.settings, points_per_wavelength=points))

    def polarised(self, polarisation: str) -> Self:
        raise InputError("on a profile each polarisation is a boundary, with a problem of its own")

    def right_hand_sides(self, incidence: Reals) -> Block:
        return self.system.in_order([each.piece.data(self.incident(incidence)) for each in self.formulations])

    def incident(self, incidence: Reals) -> Incident:
        return self._beam(incidence)

    def lit(self, field: Block) -> list[Lit]:
        return [each.lit(field[:, places]) for each, places in zip(self.formulations, self.system.places, strict=True)]

    def case_results(self, field: Block, incidence: Reals, scattering_angle: Reals | None) -> dict[str, Any]:
        return self._radiation(field, incidence).results(incidence, scattering_angle)

    def amplitudes(self, field: Block, grazing_angle: float, scattering_angle: Reals) -> Complexes:
        radiation = self._radiation(field, np.array([grazing_angle]))
        return radiation.amplitude(scattering_angle) * math.sqrt(sigma0_factor(grazing_angle))

    def amplitudes_towards(self, field: Complexes, grazing_angle: float, directions: Reals) -> Complexes:
        radiation, is_below = self._radiation(field[None], np.array([grazing_angle])), directions[2] < -1e-12
        angles, found = np.degrees(np.arctan2(np.abs(directions[2]), directions[0])), np.empty(is_below.size, complex)
        for some, amplitude in ((~is_below, radiation.amplitude), (is_below, radiation.amplitude_below)):
            if some.any():
                found[some] = amplitude(angles[some])[0]
        return found[None, :, None]

    def mirror(self, grazing_angle: float) -> complex:
        angle, length = np.array([grazing_angle]), self.surface.length
        beam = self._beam(angle)
        scale = 8 * math.pi * self.settings.wavenumber * beam.power(length).item()
        of_an_endless_plane = beam.far_field_below(length, angle).item() / math.sqrt(scale)
        return share_on_the_surface(length, beam.width) * of_an_endless_plane

    def solution_results(self, field: Block, incidence: Reals, scattering_angle: Reals | None) -> "xr.Dataset":
        lit, unknown = self.lit(field), self.formulations[0].unknown
        on_nodes = {"surface_field": self._along_x([each.trace(derivative=unknown != TOTAL_FIELD) for each in lit])}
        variables = {**_OF_NODES, "surface_field": Variable((*ANGLE, "x"), *unknown)}
        if "trace" in self.coordinates:
            on_nodes["surface_derivative"] = lit[0].derivative
        result = self._away_from_the_walls(field, incidence, scattering_angle)
        result = result.assign(labelled(on_nodes, variables, {"x": self.coordinates["x"]}))
        if self._is_bare:
            return result
        names = self._along_x([np.full(wall.count, wall.name.removeprefix("the ")) for wall in self.walls])
        return result.assign_coords(labelled({"z": self.heights, "curve": names}, variables, {}))

    def flags(
        self, results: Mapping[Any, Any], incidence: Reals, scattering_angle: Reals | None, energy_tolerance: float
    ) -> Flags:
        return self._lighting_flags(results, incidence, scattering_angle, energy_tolerance) | self.surface_flags

    @property
    def surface_flags(self) -> Flags:
        flags = settings_flags(self.settings, FEWEST_TRUSTED_POINTS)
        return flags | material_flag(self._ground_settings, self.walls[0].nodes.curvature)

    def total_field(self, field: Complexes, incidence: float, points: Complexes) -> tuple[Complexes, Complexes]:
        """Give one solution's total and incident fields at points in the user's coordinates, or NaN behind a wall."""
        from lrsweep.physics.two_d.scenes.near_field import field_in_the_open  # which a beam seldom needs

        inner = self.layout.frame(points)
        incident = self.incident(np.array([incidence])).field(inner.real, inner.imag)[0]
        scattered = field_in_the_open(self.walls, self.lit(field[None]), self.settings.wavenumber, inner)
        return incident + scattered, incident

    def picture(self, field: Complexes, incidence: float) -> "xr.DataArray | None":
        from lrsweep.physics.two_d.scenes.picture import picture

        if self._is_bare:
            return None
        return picture(self.layout, incidence, lambda points: self.total_field(field, incidence, points)[0])

    def _formulation(self, wall: Wall) -> Formulation:
        settings = self.layout.settings_of(wall.name)
        if wall.nodes.is_closed:
            kind = object_formulation_class(settings.waves.wall)
        else:
            kind = formulation_class(settings.waves.wall, "two_d", settings.material)
        return kind(wall.nodes, settings, self.layout.window_at(wall.nodes.x), is_one_of_several=len(self.walls) > 1)

    def _along_x(self, values: list[Any]) -> Any:
        """Put the values at each wall's nodes into the order of the unknowns, which runs along x."""
        if self._is_bare:
            return values[0]
        counts = zip(values, self._per_node, strict=True)
        return self.system.in_order([np.repeat(each, count, axis=-1) for each, count in counts])

    def _beam(self, grazing_angle: Reals) -> Beam:
        if self.scene.ceiling:
            raise InputError("a beam cannot get under a ceiling: use a line source")
        return Beam(grazing_angle, self.settings.wavenumber, self.settings.beam_width_on(self.scene.length))

    def _radiation(self, field: Block, grazing_angle: Reals) -> Radiation:
        return Radiation(self.lit(field), self._ground_settings, self._beam(grazing_angle), self.scene.length)

    @property
    def _lighting(self) -> dict[str, Any]:
        return {"beam_width": self.settings.beam_width_on(self.scene.length)}

    def _lighting_flags(self, results: Mapping[Any, Any], incidence: Reals, directions: Any, tolerance: float) -> Flags:
        of_beam = beam_flags(self.scene, self._ground_settings, incidence, directions)
        return of_beam | energy_flag(results["energy_ratio"], tolerance)

    def _away_from_the_walls(self, field: Block, incidence: Reals, directions: Reals | None) -> "xr.Dataset":
        values, axes = self._radiation(field, incidence).cross_sections(incidence, directions)
        return labelled(
            values, laid_out(FAR_FIELD_VARIABLES, (), self.dimensions), {"grazing_angle": incidence, **axes}
        )
