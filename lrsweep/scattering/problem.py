"""A surface and its settings, turned into an operator, right-hand sides and observables."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lrsweep.arrays import Block, Reals
from lrsweep.errors import InputError
from lrsweep.memory import require_memory
from lrsweep.operators.protocol import SplitOperator
from lrsweep.scattering.assembly import assemble
from lrsweep.scattering.far_field import energy_angles, far_field
from lrsweep.scattering.footprint import is_compressed, operator_bytes
from lrsweep.scattering.incident import Beam, narrowest_beam
from lrsweep.scattering.kernel import make_kernel
from lrsweep.scattering.nodes import place_nodes
from lrsweep.scattering.settings import Settings
from lrsweep.scattering.smoothing import resolve
from lrsweep.surfaces.surface import Surface


class Problem:
    def __init__(self, surface: Surface, settings: Settings, *, vectors: int = 100, single_solve: bool = False) -> None:
        """`vectors` is how many the caller will hold, which counts towards the memory needed."""
        if not isinstance(surface, Surface):
            raise InputError("surface must be an lrsweep.Surface: make one with Surface.from_samples(x, height)")
        self.surface, self.settings = surface, settings
        self.beam_width = settings.beam_width_on(surface.length)
        self.resolved = resolve(surface, settings)
        self.size = self.resolved.unknowns
        require_memory(
            operator_bytes(self.size, settings, single_solve=single_solve) + 16 * self.size * vectors,
            f"a surface {surface.length / settings.wavelength:,.0f} wavelengths long ({self.size:,} unknowns)",
            "check that wavelength is in the surface's unit, or shorten or smooth the surface, or loosen the tolerance",
        )
        self._is_compressed = is_compressed(self.size, settings, single_solve=single_solve)
        self.nodes = place_nodes(self.resolved.surface, self.size)

    @property
    def smoothing_note(self) -> str:
        _, _, removed, cutoff = self.resolved
        return f"smoothed away ripples shorter than about {cutoff:.3g}, of rms height {removed:.2g}" if cutoff else ""

    @property
    def coordinates(self) -> dict[str, Reals]:
        return {"x": self.nodes.x + self.surface.middle}

    @property
    def heights(self) -> Reals:
        return self.nodes.height

    @property
    def rms_slope(self) -> float:
        return math.sqrt(np.mean(self.nodes.slope**2))

    @property
    def scattering_angles(self) -> Reals:
        """Whole degrees, subdivided until the finest lobe of the cross-section is resolved."""
        per_degree = math.ceil(energy_angles(self.nodes, self.settings.wavenumber).size / 180)
        return np.arange(1, 180 * per_degree) / per_degree

    @cached_property
    def operator(self) -> SplitOperator:
        kernel = make_kernel(self.nodes, self.settings.boundary, self.settings.wavenumber)
        return assemble(kernel, self._is_compressed, self.settings.accuracy)

    def right_hand_sides(self, grazing_angle: Reals) -> Block:
        beam, nodes = self._beam(grazing_angle), self.nodes
        if self.settings.boundary == "dirichlet":
            return beam.normal_derivative(nodes.x, nodes.height, nodes.slope)
        return beam.field(nodes.x, nodes.height)

    def amplitude(self, field: Block, grazing_angle: Reals, scattering_angle: Reals) -> Block:
        """Scaled so that its squared modulus is the share of the incident power scattered per radian."""
        wavenumber = self.settings.wavenumber
        integral = far_field(self.nodes, self.settings.boundary, wavenumber, field, scattering_angle)
        power = self._beam(grazing_angle).power(self.surface.length)
        return integral * (8 * math.pi * wavenumber * power[:, None]) ** -0.5

    def bistatic(self, field: Block, grazing_angle: Reals, scattering_angle: Reals) -> Reals:
        return np.abs(self.amplitude(field, grazing_angle, scattering_angle)) ** 2

    def energy_ratio(self, field: Block, grazing_angle: Reals) -> Reals:
        angles = energy_angles(self.nodes, self.settings.wavenumber)
        return math.pi * self.bistatic(field, grazing_angle, angles).mean(axis=1)

    def beam_is_too_narrow(self, grazing_angle: Reals) -> NDArray[np.bool_]:
        return self.beam_width < narrowest_beam(grazing_angle, self.settings.wavelength)

    def _beam(self, grazing_angle: Reals) -> Beam:
        return Beam(grazing_angle, self.settings.wavenumber, self.beam_width)
