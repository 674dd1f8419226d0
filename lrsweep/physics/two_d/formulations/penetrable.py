"""Müller's equations, for a lower medium 1 in which ψ is continuous and its normal derivative is ηu.

    ((1 + c)/2 - D₀ + cD₁)ψ + (S₀ - cηS₁)u = ψ_inc
    (T₁ - T₀)ψ + ((1 + η)/2 + D′₀ - ηD′₁)u = u_inc

Here c = 1/η, which cancels the logarithm in the first. The unknowns are ψ and u/k, so that they are of one size.
"""

import numpy as np

from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.formulations.base import Formulation
from lrsweep.physics.two_d.potentials.system import Side
from lrsweep.support.arrays import Complexes, Reals


def _at_a_plane(settings: Settings, grazing: Reals) -> tuple[Complexes, Complexes]:
    """The field on a plane, and the lower wave's vertical wavenumber over k."""
    index, contrast = settings.lower_medium
    downward = np.sqrt(index**2 - np.cos(grazing) ** 2 + 0j)
    return 2 * np.sin(grazing) / (np.sin(grazing) + downward / contrast), downward


class Penetrable(Formulation):
    @staticmethod
    def sides(settings: Settings, speed: Reals) -> list[Side]:
        (index, contrast), k = settings.lower_medium, settings.wavenumber
        return [
            Side(rows=[(1, 0), (0, 1)], traces=[(1, 0), (0, k)]),
            Side(rows=[(1 / contrast, 0), (0, 1)], traces=[(1, 0), (0, contrast * k)], refractive_index=index),
        ]

    @staticmethod
    def bragg_coupling(settings: Settings, incident: Reals, scattered: Reals) -> Complexes:
        index, contrast = settings.lower_medium
        (entering, down), (leaving, up) = _at_a_plane(settings, incident), _at_a_plane(settings, scattered)
        gradients = np.cos(incident) * np.cos(scattered) - down * up / contrast
        return entering * leaving / 4 * (index**2 / contrast - 1 + (1 - 1 / contrast) * gradients)

    @staticmethod
    def reflection(settings: Settings, grazing: Reals) -> Reals:
        return np.abs(_at_a_plane(settings, grazing)[0] - 1)
