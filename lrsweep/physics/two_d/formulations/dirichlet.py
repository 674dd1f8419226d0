"""A surface on which ψ = 0, by the equation of the second kind:  (½ + D′)u = u_inc."""

from lrsweep.labels import NORMAL_DERIVATIVE
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.formulations.base import Formulation
from lrsweep.physics.two_d.potentials.system import Side
from lrsweep.support.arrays import Reals


class Dirichlet(Formulation):
    unknown = NORMAL_DERIVATIVE

    @staticmethod
    def sides(settings: Settings, speed: Reals) -> list[Side]:
        return [Side(rows=[(0, 1)], traces=[(0, 1)])]
