"""The Problem of a profile z = h(x)."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from lrsweep.arrays import Block, Complexes, Flags, Reals
from lrsweep.labels import (
    ANGLE,
    FAR_FIELD_VARIABLES,
    NORMAL_DERIVATIVE,
    Variable,
    labelled,
)
from lrsweep.operators.protocol import SplitOperator
from lrsweep.physics.beams import energy_flag
from lrsweep.physics.boundaries import formulation_class
from lrsweep.physics.plausibility import beam_flags, material_flag, sparse_nodes_flag
from lrsweep.physics.resolution import FEWEST_TRUSTED_POINTS, POINTS_PER_WAVELENGTH
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.assembly import assemble
from lrsweep.physics.two_d.beam import Beam
from lrsweep.physics.two_d.footprint import cost_of, is_compressed, is_lean
from lrsweep.physics.two_d.formulations.base import Formulation
from lrsweep.physics.two_d.nodes import Nodes, place_nodes
from lrsweep.physics.two_d.radiation import Radiation
from lrsweep.physics.two_d.smoothing import resolve
from lrsweep.surfaces.surface import Surface

if TYPE_CHECKING:
    import xarray as xr

_SURFACE_DERIVATIVE = Variable((*ANGLE, "x"), *NORMAL_DERIVATIVE)


class Problem2D:
    def __init__(self, surface: Surface, settings: Settings) -> None:
        self.surface, self.settings = surface, settings
        self._beam_width, self._resolved = settings.beam_width_on(surface.length), resolve(surface, settings)
        self.cost = cost_of(self._resolved.nodes * settings.unknowns_per_node, settings)

    @cached_property
    def nodes(self) -> Nodes:
        return place_nodes(self._resolved.surface, self._resolved.nodes)

    @cached_property
    def formulation(self) -> Formulation:
        return formulation_class(self.settings.boundary, "two_d", self.settings.material)(self.nodes, self.settings)

    @cached_property
    def operator(self) -> SplitOperator:
        settings = self.settings
        compressed = is_compressed(self.cost.unknowns, settings)
        return assemble(self.formulation.kernel(), compressed, settings.accuracy, is_lean(self.cost.unknowns, settings))

    @property
    def coordinates(self) -> dict[str, Any]:
        traces = {"trace": np.array(["field", "derivative"])} if self.settings.unknowns_per_node == 2 else {}
        return {"x": self.nodes.x + self.surface.middle, **traces}

    @property
    def heights(self) -> Reals:
        return self.nodes.height

    @property
    def rms_slope(self) -> float:
        return math.sqrt(np.mean(self.nodes.slope**2))

    @property
    def attributes(self) -> dict[str, Any]:
        return {**self.settings.attributes, "beam_width": self._beam_width, "smoothing": self._resolved.note}

    def right_hand_sides(self, grazing_angle: Reals) -> Block:
        return self.formulation.data(self._beam(grazing_angle))

    def refined(self) -> "Problem2D":
        points = 2 * (self.settings.points_per_wavelength or POINTS_PER_WAVELENGTH)
        return Problem2D(self.surface, replace(self.settings, points_per_wavelength=points))

    def case_results(self, field: Block, grazing_angle: Reals, scattering_angle: Reals | None) -> dict[str, Any]:
        return self._radiation(field, grazing_angle).results(grazing_angle, scattering_angle)

    def solution_results(self, field: Block, grazing_angle: Reals, scattering_angle: Reals | None) -> "xr.Dataset":
        values, directions = self._radiation(field, grazing_angle).cross_sections(grazing_angle, scattering_angle)
        values["surface_field"] = field[:, :: self.settings.unknowns_per_node]
        variables = {**FAR_FIELD_VARIABLES, "surface_field": Variable((*ANGLE, "x"), *self.formulation.unknown)}
        if self.settings.unknowns_per_node == 2:
            values["surface_derivative"] = self.formulation.traces(field)[1]
        axes = {"grazing_angle": grazing_angle, **directions, "x": self.coordinates["x"]}
        return labelled(values, {**variables, "surface_derivative": _SURFACE_DERIVATIVE}, axes)

    def flags(
        self, results: Mapping[Any, Any], grazing_angle: Reals, scattering_angle: Reals | None, energy_tolerance: float
    ) -> Flags:
        flags = energy_flag(results["energy_ratio"], energy_tolerance)
        flags |= beam_flags(self.surface, self.settings, grazing_angle, scattering_angle)
        flags |= sparse_nodes_flag(self.settings, FEWEST_TRUSTED_POINTS)
        return flags | material_flag(self.settings, self.nodes.second_derivative / (1 + self.nodes.slope**2) ** 1.5)

    def picture(self, field: Complexes, incidence: float) -> None:
        return None

    def _radiation(self, field: Block, grazing_angle: Reals) -> Radiation:
        return Radiation([self.formulation.lit(field)], self.settings, self._beam(grazing_angle), self.surface.length)

    def _beam(self, grazing_angle: Reals) -> Beam:
        return Beam(grazing_angle, self.settings.wavenumber, self._beam_width)
