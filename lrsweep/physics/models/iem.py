"""The integral equation model of single backscattering (Fung, Li and Chen, 1992), for electromagnetic waves.

Its series over the powers of the correlation is summed here as three of Kirchhoff's integrals, so any spectrum serves.
A profile has the same coefficients with its own integrals.
"""

from typing import Any

import numpy as np

from lrsweep.physics.models.roughness import Roughness
from lrsweep.physics.models.waves import Limit, Waves
from lrsweep.support.arrays import Reals


def _field_coefficients(waves: Waves) -> tuple[Any, Any]:
    """Kirchhoff's f, and half the sum of the complementary F."""
    down, permittivity, lean = waves.down, waves.permittivity, waves.incident[0] ** 2
    admittance = waves.downward(down) / (permittivity if waves.is_vertical else 1)
    on_a_plane = 2 * down / (down + admittance)  # 1 + R
    kirchhoff, common = 2 * (on_a_plane - 1) / down, lean * on_a_plane**2 / down
    if waves.is_vertical:
        return kirchhoff, common * (1 - 1 / permittivity) * (1 + lean / (permittivity * down**2))
    return -kirchhoff, -common * (permittivity - 1) / down**2


def strength(roughness: Roughness, waves: Waves) -> Reals:
    if waves.is_sound:
        return waves.co_polarised(np.full(waves.down.size, np.nan))
    (kirchhoff, complementary), square = _field_coefficients(waves), (waves.k * waves.down) ** 2
    fading, total = np.exp(-square * roughness.variance), 0 * square
    weights = {
        4: np.abs(kirchhoff) ** 2,
        2: 2 * (kirchhoff * complementary.conj()).real * fading,
        1: np.abs(complementary) ** 2 * fading,
    }
    for multiple, weight in weights.items():
        transfer = np.array([*waves.transfer[:2], np.sqrt(multiple * square)])
        total += weight * multiple * square * roughness.apparent_density(transfer)
    return waves.co_polarised(np.maximum(total, 0) / (16 * waves.k**2))


def limits(roughness: Roughness, waves: Waves) -> list[Limit]:
    height, length = waves.k * roughness.rms_height, waves.k * roughness.correlation_length
    return [
        Limit("k × the rms height", height, most=3),
        Limit("k² × the rms height × the correlation length", height * length, most=abs(waves.permittivity) ** 0.5),
        Limit("an rms slope", roughness.slope, most=0.4),
    ]
