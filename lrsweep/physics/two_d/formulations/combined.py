"""A closed perfect reflector, by Green's identity plus i/k times its normal derivative (Burton and Miller, 1971).

Either alone is singular at the resonances of the inside. Their sum never is.
"""

from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.formulations.dirichlet import Dirichlet
from lrsweep.physics.two_d.formulations.neumann import Neumann
from lrsweep.physics.two_d.potentials.system import Side
from lrsweep.support.arrays import Reals


class ClosedNeumann(Neumann):
    @staticmethod
    def sides(settings: Settings, speed: Reals) -> list[Side]:
        return [Side(rows=[(1, 1j / (settings.wavenumber * speed))], traces=[(1, 0)])]


class ClosedDirichlet(Dirichlet):
    @staticmethod
    def sides(settings: Settings, speed: Reals) -> list[Side]:
        return [Side(rows=[(-1j * settings.wavenumber * speed, 1)], traces=[(0, 1)])]
