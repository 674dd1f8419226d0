"""A pressure-release surface, with u = (∂z - ∇h·∇)ψ:  (½ + D′)u = u_inc."""

from typing import NamedTuple

from lrsweep.arrays import Block, Complexes, Reals
from lrsweep.labels import NORMAL_DERIVATIVE
from lrsweep.physics.three_d.kernel import Kernel3D, double_layer
from lrsweep.physics.three_d.nodes import Grid
from lrsweep.physics.three_d.waves import Beam3D, single_layer_far_field


class Dirichlet(NamedTuple):
    grid: Grid
    wavenumber: float
    unknown: tuple[str, str] = NORMAL_DERIVATIVE

    def kernel(self) -> Kernel3D:
        return double_layer(self.grid, self.wavenumber).transposed().from_half(1)

    def data(self, beam: Beam3D) -> Complexes:
        return beam.normal_derivative(self.grid)

    def far_field(self, field: Block, directions: Reals) -> Complexes:
        return -single_layer_far_field(self.grid, field, self.wavenumber * directions)
