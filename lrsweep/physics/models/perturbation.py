"""First order in height (Rice, 1951): each direction sees the one ripple that meets the Bragg condition.

Its customary range is that of Ulaby, Moore and Fung, Microwave Remote Sensing II (1982), chapter 12.
"""

import numpy as np

from lrsweep.physics.models.roughness import Roughness
from lrsweep.physics.models.waves import Limit, Waves
from lrsweep.support.arrays import Complexes, Reals


def _scalar_coupling(waves: Waves) -> Complexes:
    settings, material, down, up = waves.settings, waves.settings.material, waves.down, waves.scattered[2]
    along = waves.incident[0] * waves.scattered[0]
    if not material:
        return (1 - along if settings.boundary == "neumann" else down * up) + 0j
    entering, leaving = (waves.admittance(sine, waves.is_vertical) for sine in (down, up))
    on_a_plane = down * up / ((down + entering) * (up + leaving))  # a quarter of the product of the two fields
    if not material.is_penetrable:
        return on_a_plane * (1 - along - entering * leaving)
    index, contrast = settings.lower_medium
    return on_a_plane * (index**2 / contrast - 1 + (1 - 1 / contrast) * (along - contrast * entering * leaving))


def _vector_coupling(waves: Waves) -> Complexes:
    down, up, (cosine, sine), permittivity = waves.down, waves.scattered[2], waves.azimuth, waves.permittivity
    entering, leaving = waves.downward(down), waves.downward(up)
    if waves.is_vertical:
        upright = permittivity * waves.incident[0] * np.hypot(*waves.scattered[:2])
        to_h, to_v = entering * sine, upright - entering * leaving * cosine
    else:
        to_h, to_v = cosine + 0j, leaving * sine
    sent = (permittivity - 1) * down * up / ((permittivity if waves.is_vertical else 1) * down + entering)
    return np.stack([sent * to_h / (up + leaving), sent * to_v / (permittivity * up + leaving)], axis=1)


def coupling(waves: Waves) -> Complexes:
    """At [pair, received]. The far field is 4k² times this, times the heights' Fourier transform at Q."""
    return _vector_coupling(waves) if waves.is_vector else waves.co_polarised(_scalar_coupling(waves))


def strength(roughness: Roughness, waves: Waves) -> Reals:
    return np.abs(coupling(waves)) ** 2 * roughness.density(waves.transfer)[:, None]


def limits(roughness: Roughness, waves: Waves) -> list[Limit]:
    return [
        Limit("k × the rms height", waves.k * roughness.rms_height, most=0.3),
        Limit("an rms slope", roughness.slope, most=0.3),
    ]
