"""A surface on which ψ = 0, by the equation of the first kind:  S u = ψ_inc."""

from lrsweep.arrays import Block, Reals
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.beam import Incident
from lrsweep.physics.two_d.formulations.dirichlet import Dirichlet
from lrsweep.physics.two_d.kernel import Kernel, single_layer
from lrsweep.physics.two_d.layers.system import Side


class FirstKind(Dirichlet):
    @staticmethod
    def sides(settings: Settings, speed: Reals) -> list[Side]:
        return [Side(rows=[(1, 0)], traces=[(0, 1)])]

    def plain_kernel(self) -> Kernel:
        return single_layer(self.nodes, self.settings.wavenumber)

    def plain_data(self, incident: Incident) -> Block:
        return incident.field(self.nodes.x, self.nodes.height)
