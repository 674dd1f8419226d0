"""The counterpart of the two-dimensional Problem, with the same methods."""

import math
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from lrsweep.arrays import Block, Reals
from lrsweep.memory import require_memory
from lrsweep.operators.block import BlockOperator, stored_coupling
from lrsweep.operators.protocol import SplitOperator
from lrsweep.scattering.incident import narrowest_beam
from lrsweep.scattering.settings import Settings
from lrsweep.scattering3d import footprint
from lrsweep.scattering3d.kernel import couple, make_kernel, square_block
from lrsweep.scattering3d.nodes import grid_lines, measure_shapes, place_grid
from lrsweep.scattering3d.waves import Beam3D, far_field
from lrsweep.surfaces.surface3d import Surface3D


class Problem3D:
    smoothing_note = ""

    def __init__(self, surface: Surface3D, settings: Settings, *, vectors: int = 100) -> None:
        footprint.check_settings(settings)
        self.surface, self.settings, self._sides = surface, settings, (surface.length, surface.width)
        self.beam_width = settings.beam_width_on(surface.length)
        self._counts = footprint.node_counts(self._sides, measure_shapes(surface), settings)
        self.size = math.prod(self._counts)
        require_memory(
            footprint.operator_bytes(self._counts, settings) + 16 * self.size * vectors,
            f"a surface of {self._counts[0]:,} × {self._counts[1]:,} unknowns",
            "check that wavelength is in the surface's unit, or make the surface narrower or smoother",
        )
        self.grid, self.coordinates = place_grid(surface, self._counts), grid_lines(surface, self._counts)

    @property
    def heights(self) -> Reals:
        return self.grid.positions[2].reshape(self._counts)

    @property
    def rms_slope(self) -> float:
        return math.sqrt(np.mean((self.grid.slopes**2).sum(axis=0)))

    @cached_property
    def scattering_angles(self) -> Reals:
        """Midpoints from 0° to 180°, fine enough to integrate the cross-section."""
        diameter = math.hypot(*self._sides, np.ptp(self.heights))
        count = 180 * math.ceil(self.settings.wavenumber * diameter / 180)
        return (np.arange(count) + 0.5) * 180 / count

    @property
    def transverse_angles(self) -> Reals:
        return self.scattering_angles - 90

    @cached_property
    def operator(self) -> SplitOperator:
        kernel = make_kernel(self.grid, self.settings.boundary, self.settings.wavenumber)
        if footprint.is_stored(self.size, self.settings):
            coupling = stored_coupling(square_block(kernel, slice(0, self.size)))
        else:
            coupling = partial(couple, kernel)
        return BlockOperator.factorised(coupling, partial(square_block, kernel), *self._counts)

    def right_hand_sides(self, grazing_angle: Reals) -> Block:
        data = Beam3D.field if self.settings.boundary == "neumann" else Beam3D.normal_derivative
        return np.array([data(self._beam(angle), self.grid) for angle in grazing_angle])

    def hemisphere(self, field: Block, grazing_angle: Reals, scattering_angle: Reals) -> Reals:
        """The share of the incident power per steradian, at [row, scattering angle, transverse angle]."""
        settings, power = self.settings, np.array([self._beam(angle).power for angle in grazing_angle])
        integral = far_field(
            self.grid, settings.boundary, settings.wavenumber, field, scattering_angle, self.transverse_angles
        )
        return np.abs(integral) ** 2 / (16 * math.pi**2 * power[:, None, None])

    def bistatic(self, field: Block, grazing_angle: Reals, scattering_angle: Reals) -> Reals:
        """Per radian, as in two dimensions: integrated over the transverse angle."""
        weights = np.cos(np.radians(self.transverse_angles)) * math.pi / self.transverse_angles.size
        return self.hemisphere(field, grazing_angle, scattering_angle) @ weights

    def energy_ratio(self, field: Block, grazing_angle: Reals) -> Reals:
        return math.pi * self.bistatic(field, grazing_angle, self.scattering_angles).mean(axis=1)

    def beam_is_too_narrow(self, grazing_angle: Reals) -> NDArray[np.bool_]:
        return self.beam_width < narrowest_beam(grazing_angle, self.settings.wavelength)

    def _beam(self, grazing_angle: float) -> Beam3D:
        widths = self.beam_width, self.settings.beam_width_on(self.surface.width)
        return Beam3D.aimed(grazing_angle, self.settings.wavenumber, widths, self._sides)
