"""A pressure-release surface, with u = (∂z - ∇h·∇)ψ:  (½ + D′)u = u_inc."""

from lrsweep.labels import NORMAL_DERIVATIVE
from lrsweep.physics.three_d.beam import Beam3D
from lrsweep.physics.three_d.formulations.base import Scalar, as_received
from lrsweep.physics.three_d.kernel import Kernel3D, double_layer
from lrsweep.support.arrays import Block, Complexes, Reals


class Dirichlet(Scalar):
    unknown = NORMAL_DERIVATIVE

    def kernel(self) -> Kernel3D:
        return double_layer(self.grid, self.settings.wavenumber).transposed().from_half(1)

    def data(self, beam: Beam3D) -> Complexes:
        return beam.normal_derivative(self.grid)

    def far_field(self, field: Block, directions: Reals) -> Complexes:
        return as_received(self.settings, -self.radiated(field, directions))
