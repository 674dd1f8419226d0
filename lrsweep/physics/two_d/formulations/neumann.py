"""A surface on which u = 0:  (½ - D)ψ = ψ_inc."""

from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.formulations.base import Formulation
from lrsweep.physics.two_d.potentials.system import Side
from lrsweep.support.arrays import Reals


class Neumann(Formulation):
    @staticmethod
    def sides(settings: Settings, speed: Reals) -> list[Side]:
        return [Side(rows=[(1, 0)], traces=[(1, 0)])]
