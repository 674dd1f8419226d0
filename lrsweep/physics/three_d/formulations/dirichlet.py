"""A pressure-release surface, with u = (∂z - ∇h·∇)ψ:  (½ + D′)u = u_inc."""

import numpy as np

from lrsweep.labels import NORMAL_DERIVATIVE
from lrsweep.physics.three_d.beam import Beam3D
from lrsweep.physics.three_d.formulations.base import Scalar, as_received
from lrsweep.physics.three_d.kernel import NORMAL, PLAIN, Kernel3D, gradient_kernel
from lrsweep.physics.three_d.self_term import double_layer_term
from lrsweep.support.arrays import Block, Complexes, Reals


class Dirichlet(Scalar):
    unknown = NORMAL_DERIVATIVE

    def kernel(self) -> Kernel3D:
        kernel = gradient_kernel(self.grid, self.settings.wavenumber, np.eye(3)[..., None], NORMAL, PLAIN)
        return kernel.plus(0.5 + double_layer_term(self.grid))

    def data(self, beam: Beam3D) -> Complexes:
        return beam.normal_derivative(self.grid)

    def far_field(self, field: Block, directions: Reals) -> Complexes:
        return as_received(self.settings, -self.radiated(field, directions))
