"""A surface on which ψ = 0, by the equation of the second kind:  (½ + D′)u = u_inc."""

import numpy as np

from lrsweep.arrays import Block, Reals
from lrsweep.labels import NORMAL_DERIVATIVE
from lrsweep.physics.two_d.beam import Beam
from lrsweep.physics.two_d.formulations.base import Formulation
from lrsweep.physics.two_d.kernel import Kernel, double_layer


class Dirichlet(Formulation):
    unknown = NORMAL_DERIVATIVE

    def kernel(self) -> Kernel:
        return double_layer(self.nodes, self.settings.wavenumber).transposed().from_half(1)

    def data(self, beam: Beam) -> Block:
        return beam.normal_derivative(self.nodes.x, self.nodes.height, self.nodes.slope)

    def traces(self, field: Block) -> tuple[None, Block]:
        return None, field

    @staticmethod
    def bragg_coupling(incident: Reals, scattered: Reals) -> Reals:
        return np.sin(incident) * np.sin(scattered)
