"""A surface on which ψ = 0, by the equation of the first kind:  S u = ψ_inc."""

from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.formulations.dirichlet import Dirichlet
from lrsweep.physics.two_d.potentials.system import Side
from lrsweep.support.arrays import Reals


class FirstKind(Dirichlet):
    @staticmethod
    def sides(settings: Settings, speed: Reals) -> list[Side]:
        return [Side(rows=[(1, 0)], traces=[(0, 1)])]
