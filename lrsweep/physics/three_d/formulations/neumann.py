"""A rigid surface:  (½ - D)ψ = ψ_inc."""

from lrsweep.physics.three_d.beam import Beam3D
from lrsweep.physics.three_d.formulations.base import Scalar, as_received
from lrsweep.physics.three_d.kernel import Kernel3D, double_layer
from lrsweep.support.arrays import Block, Complexes, Reals


class Neumann(Scalar):
    def kernel(self) -> Kernel3D:
        return double_layer(self.grid, self.settings.wavenumber).from_half(-1)

    def data(self, beam: Beam3D) -> Complexes:
        return beam.field(self.grid)

    def far_field(self, field: Block, directions: Reals) -> Complexes:
        dipoles = self.radiated(field[:, None] * self.grid.normals, directions)
        return as_received(self.settings, -1j * self.settings.wavenumber * (dipoles * directions).sum(axis=1))
