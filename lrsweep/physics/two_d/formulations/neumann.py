"""A surface on which u = 0:  (½ - D)ψ = ψ_inc."""

import numpy as np

from lrsweep.arrays import Block, Reals
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.beam import Incident
from lrsweep.physics.two_d.formulations.base import PerfectReflector
from lrsweep.physics.two_d.kernel import Kernel, double_layer
from lrsweep.physics.two_d.layers.system import Side


class Neumann(PerfectReflector):
    @staticmethod
    def sides(settings: Settings, speed: Reals) -> list[Side]:
        return [Side(rows=[(1, 0)], traces=[(1, 0)])]

    def plain_kernel(self) -> Kernel:
        return double_layer(self.nodes, self.settings.wavenumber).from_half(-1)

    def plain_data(self, incident: Incident) -> Block:
        return incident.field(self.nodes.x, self.nodes.height)

    @staticmethod
    def bragg_coupling(settings: Settings, incident: Reals, scattered: Reals) -> Reals:
        return 1 - np.cos(incident) * np.cos(scattered)
