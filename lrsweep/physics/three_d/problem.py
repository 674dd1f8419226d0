"""The Problem of a surface z = h(x, y)."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from lrsweep.arrays import Block, Complexes, Flags, Reals
from lrsweep.labels import (
    ANGLE,
    BISTATIC,
    FAR_FIELD_VARIABLES,
    Variable,
    complex_parts,
    decibels,
    labelled,
    strengths_in_decibels,
)
from lrsweep.operators.block import BlockOperator, stored_coupling
from lrsweep.operators.protocol import SplitOperator
from lrsweep.physics.beams import beam_flags, sigma0_factor
from lrsweep.physics.boundaries import formulation_class
from lrsweep.physics.protocol import Outline
from lrsweep.physics.settings import Settings
from lrsweep.physics.three_d import footprint
from lrsweep.physics.three_d.kernel import couple, square_block
from lrsweep.physics.three_d.nodes import Grid, grid_lines, measure_shapes, place_grid
from lrsweep.physics.three_d.waves import Beam3D, directions_of
from lrsweep.surfaces.surface3d import Surface3D

if TYPE_CHECKING:
    import xarray as xr

_HEMISPHERE = Variable((*BISTATIC, "transverse_angle"), "bistatic cross-section", "1/steradian")


def _all_reflected(energy: Reals) -> dict[str, Reals]:
    return {"energy_ratio": energy, "reflectivity": energy, "transmissivity": 0 * energy}


class Problem3D:
    def __init__(self, surface: Surface3D, settings: Settings) -> None:
        self.surface, self.settings, self._sides = surface, settings, (surface.length, surface.width)
        outline = Outline(self._sides, measure_shapes(surface))
        self.cost, self._counts = footprint.expected_cost(outline, settings), footprint.node_counts(outline, settings)
        self.attributes = {**settings.attributes, "beam_width": settings.beam_width_on(surface.length), "smoothing": ""}

    @cached_property
    def grid(self) -> Grid:
        return place_grid(self.surface, self._counts)

    @cached_property
    def formulation(self) -> Any:
        return formulation_class(self.settings.boundary, "three_d")(self.grid, self.settings.wavenumber)

    @cached_property
    def operator(self) -> SplitOperator:
        kernel, size = self.formulation.kernel(), self.cost.unknowns
        if footprint.is_stored(size, self.settings):
            coupling = stored_coupling(square_block(kernel, slice(0, size)))
        else:
            coupling = partial(couple, kernel)
        return BlockOperator.factorised(coupling, partial(square_block, kernel), *self._counts)

    @property
    def coordinates(self) -> dict[str, Reals]:
        return grid_lines(self.surface, self._counts)

    @property
    def heights(self) -> Reals:
        return self.grid.positions[2].reshape(self._counts)

    @property
    def rms_slope(self) -> float:
        return math.sqrt(np.mean((self.grid.slopes**2).sum(axis=0)))

    def refined(self) -> "Problem3D":
        """By half again, which makes a product five times as costly."""
        points = 1.5 * (self.settings.points_per_wavelength or footprint.POINTS_PER_WAVELENGTH)
        return Problem3D(self.surface, replace(self.settings, points_per_wavelength=points))

    def right_hand_sides(self, grazing_angle: Reals) -> Block:
        return np.array([self.formulation.data(self._beam(angle)) for angle in grazing_angle])

    def case_results(self, field: Block, grazing_angle: Reals, scattering_angle: Reals | None) -> dict[str, Any]:
        energy = self._energy_ratio(self._hemisphere(field, grazing_angle, self._fine_angles))
        return {**_all_reflected(energy), **complex_parts("backscatter", self._backscatter(field, grazing_angle))}

    def solution_results(self, field: Block, grazing_angle: Reals, scattering_angle: Reals | None) -> "xr.Dataset":
        fine = self._fine_angles
        directions = fine if scattering_angle is None else scattering_angle
        whole = self._hemisphere(field, grazing_angle, fine)
        hemisphere = whole if scattering_angle is None else self._hemisphere(field, grazing_angle, scattering_angle)
        values = {
            "surface_field": field.reshape(-1, *self._counts),
            "bistatic": hemisphere @ self._transverse_weights,
            "bistatic_hemisphere": hemisphere,
            **_all_reflected(self._energy_ratio(whole)),
            **strengths_in_decibels(np.abs(self._in_plane(field, grazing_angle, directions)) ** 2, 4 * math.pi),
            "backscatter_db": decibels(np.abs(self._backscatter(field, grazing_angle)) ** 2),
        }
        surface_field = Variable((*ANGLE, "x", "y"), *self.formulation.unknown)
        variables = {**FAR_FIELD_VARIABLES, "bistatic_hemisphere": _HEMISPHERE, "surface_field": surface_field}
        angles = {
            "scattering_angle": directions,
            "transverse_angle": fine - 90,
        }
        return labelled(values, variables, {"grazing_angle": grazing_angle, **angles, **self.coordinates})

    def flags(self, results: Mapping[Any, Any], grazing_angle: Reals, energy_tolerance: float) -> Flags:
        return beam_flags(results["energy_ratio"], energy_tolerance, grazing_angle, self.attributes)

    def picture(self, field: Complexes, incidence: float) -> None:
        return None

    @cached_property
    def _fine_angles(self) -> Reals:
        """Midpoints from 0° to 180°, fine enough to integrate the cross-section."""
        diameter = math.hypot(*self._sides, np.ptp(self.heights))
        count = 180 * math.ceil(self.settings.wavenumber * diameter / 180)
        return (np.arange(count) + 0.5) * 180 / count

    @property
    def _transverse_weights(self) -> Reals:
        return np.cos(np.radians(self._fine_angles - 90)) * math.pi / self._fine_angles.size

    def _energy_ratio(self, hemisphere: Reals) -> Reals:
        return math.pi * (hemisphere @ self._transverse_weights).mean(axis=1)

    def _amplitude(self, field: Block, grazing_angle: Reals, directions: Reals) -> Block:
        """Scaled so that its squared modulus is the share of the incident power per steradian."""
        power = np.array([self._beam(angle).power for angle in grazing_angle])
        return self.formulation.far_field(field, directions) / (4 * math.pi * np.sqrt(power[:, None]))

    def _hemisphere(self, field: Block, grazing_angle: Reals, scattering_angle: Reals) -> Reals:
        """That share, at [row, scattering angle, transverse angle]."""
        amplitude = self._amplitude(field, grazing_angle, directions_of(scattering_angle, self._fine_angles - 90))
        return np.abs(amplitude.reshape(len(field), scattering_angle.size, -1)) ** 2

    def _in_plane(self, field: Block, grazing_angle: Reals, scattering_angle: Reals) -> Block:
        """In the plane of incidence, scaled so that its squared modulus is σ⁰."""
        amplitude = self._amplitude(field, grazing_angle, directions_of(scattering_angle, np.zeros(1)))
        return amplitude * np.sqrt(sigma0_factor(grazing_angle, 4 * math.pi))[:, None]

    def _backscatter(self, field: Block, grazing_angle: Reals) -> Block:
        return self._in_plane(field, grazing_angle, 180 - grazing_angle).diagonal()

    def _beam(self, grazing_angle: float) -> Beam3D:
        along, across = map(self.settings.beam_width_on, self._sides)
        return Beam3D.aimed(grazing_angle, self.settings.wavenumber, (along, across), self._sides)
