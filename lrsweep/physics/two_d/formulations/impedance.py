"""Leontovich's condition, for a surface of relative impedance z.

TM:  ∂ψ/∂n = -ikzψ,       (½ - D)ψ + Su = ψ_inc
TE:  ψ = (iz/k) ∂ψ/∂n,    (½ + D′)u - Tψ = u_inc
"""

import numpy as np

from lrsweep.labels import NORMAL_DERIVATIVE
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.formulations.base import Formulation
from lrsweep.physics.two_d.potentials.system import Side
from lrsweep.support.arrays import Complexes, Reals


def _impedance(settings: Settings) -> complex:
    assert settings.material
    return settings.material.values[0]


class ImpedanceTM(Formulation):
    @staticmethod
    def sides(settings: Settings, speed: Reals) -> list[Side]:
        return [Side(rows=[(1, 0)], traces=[(1, -1j * settings.wavenumber * _impedance(settings) * speed)])]

    @staticmethod
    def bragg_coupling(settings: Settings, incident: Reals, scattered: Reals) -> Complexes:
        z, down, up = _impedance(settings), np.sin(incident), np.sin(scattered)
        return down * up / ((down + z) * (up + z)) * (1 - np.cos(incident) * np.cos(scattered) - z**2)

    @staticmethod
    def reflection(settings: Settings, grazing: Reals) -> Reals:
        return np.abs((np.sin(grazing) - _impedance(settings)) / (np.sin(grazing) + _impedance(settings)))


class ImpedanceTE(Formulation):
    unknown = NORMAL_DERIVATIVE

    @staticmethod
    def sides(settings: Settings, speed: Reals) -> list[Side]:
        return [Side(rows=[(0, 1)], traces=[(1j * _impedance(settings) / (settings.wavenumber * speed), 1)])]

    @staticmethod
    def bragg_coupling(settings: Settings, incident: Reals, scattered: Reals) -> Complexes:
        z, down, up = _impedance(settings), np.sin(incident), np.sin(scattered)
        return down * up / ((z * down + 1) * (z * up + 1)) * (1 - z**2 * (1 - np.cos(incident) * np.cos(scattered)))

    @staticmethod
    def reflection(settings: Settings, grazing: Reals) -> Reals:
        return np.abs((_impedance(settings) * np.sin(grazing) - 1) / (_impedance(settings) * np.sin(grazing) + 1))
