"""A surface on which ψ = 0, by the equation of the second kind:  (½ + D′)u = u_inc."""

import numpy as np

from lrsweep.arrays import Block, Reals
from lrsweep.labels import NORMAL_DERIVATIVE
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.beam import Incident
from lrsweep.physics.two_d.formulations.base import PerfectReflector
from lrsweep.physics.two_d.kernel import Kernel, double_layer
from lrsweep.physics.two_d.layers.system import Side


class Dirichlet(PerfectReflector):
    unknown = NORMAL_DERIVATIVE

    @staticmethod
    def sides(settings: Settings, speed: Reals) -> list[Side]:
        return [Side(rows=[(0, 1)], traces=[(0, 1)])]

    def plain_kernel(self) -> Kernel:
        return double_layer(self.nodes, self.settings.wavenumber).transposed().from_half(1)

    def plain_data(self, incident: Incident) -> Block:
        return incident.normal_derivative(self.nodes.x, self.nodes.height, -self.nodes.slope, 1)

    @staticmethod
    def bragg_coupling(settings: Settings, incident: Reals, scattered: Reals) -> Reals:
        return np.sin(incident) * np.sin(scattered)
