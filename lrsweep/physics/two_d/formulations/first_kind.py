"""A surface on which ψ = 0, by the equation of the first kind:  S u = ψ_inc."""

from lrsweep.arrays import Block
from lrsweep.physics.two_d.beam import Beam
from lrsweep.physics.two_d.formulations.dirichlet import Dirichlet
from lrsweep.physics.two_d.kernel import Kernel, single_layer


class FirstKind(Dirichlet):
    def kernel(self) -> Kernel:
        return single_layer(self.nodes, self.settings.wavenumber)

    def data(self, beam: Beam) -> Block:
        return beam.field(self.nodes.x, self.nodes.height)
