"""The small-slope approximation to first order (Voronovich, 1985).

It has perturbation theory's coupling and Kirchhoff's integral, so it needs small slopes, but not small heights.
"""

import numpy as np

from lrsweep.physics.models.perturbation import coupling
from lrsweep.physics.models.roughness import Roughness
from lrsweep.physics.models.waves import Limit, Waves
from lrsweep.support.arrays import Reals


def strength(roughness: Roughness, waves: Waves) -> Reals:
    return np.abs(coupling(waves)) ** 2 * roughness.apparent_density(waves.transfer)[:, None]


def limits(roughness: Roughness, waves: Waves) -> list[Limit]:
    """The second keeps the surface from shadowing itself."""
    rise = waves.down.min() / max(np.abs(waves.incident[0]).max(), 1e-9)
    return [
        Limit("an rms slope", roughness.slope, most=0.3),
        Limit("an rms slope over the tangent of the grazing angle", roughness.slope / rise, most=0.5),
    ]
