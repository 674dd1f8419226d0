"""A rigid surface:  (½ - D)ψ = ψ_inc."""

from typing import NamedTuple

from lrsweep.arrays import Block, Complexes, Reals
from lrsweep.labels import TOTAL_FIELD
from lrsweep.physics.three_d.kernel import Kernel3D, double_layer
from lrsweep.physics.three_d.nodes import Grid
from lrsweep.physics.three_d.waves import Beam3D, double_layer_far_field


class Neumann(NamedTuple):
    grid: Grid
    wavenumber: float
    unknown: tuple[str, str] = TOTAL_FIELD

    def kernel(self) -> Kernel3D:
        return double_layer(self.grid, self.wavenumber).from_half(-1)

    def data(self, beam: Beam3D) -> Complexes:
        return beam.field(self.grid)

    def far_field(self, field: Block, directions: Reals) -> Complexes:
        return double_layer_far_field(self.grid, field, self.wavenumber * directions)
