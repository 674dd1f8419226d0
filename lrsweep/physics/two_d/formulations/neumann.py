"""A surface on which u = 0:  (½ - D)ψ = ψ_inc."""

import numpy as np

from lrsweep.arrays import Block, Reals
from lrsweep.labels import TOTAL_FIELD
from lrsweep.physics.two_d.beam import Beam
from lrsweep.physics.two_d.formulations.base import Formulation
from lrsweep.physics.two_d.kernel import Kernel, double_layer


class Neumann(Formulation):
    unknown = TOTAL_FIELD

    def kernel(self) -> Kernel:
        return double_layer(self.nodes, self.settings.wavenumber).from_half(-1)

    def data(self, beam: Beam) -> Block:
        return beam.field(self.nodes.x, self.nodes.height)

    def traces(self, field: Block) -> tuple[Block, None]:
        return field, None

    @staticmethod
    def bragg_coupling(incident: Reals, scattered: Reals) -> Reals:
        return 1 - np.cos(incident) * np.cos(scattered)
