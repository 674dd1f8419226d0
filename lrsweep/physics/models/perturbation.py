"""First order in height (Rice, 1951): each direction sees the one ripple that meets the Bragg condition.

Its customary range is that of Ulaby, Moore and Fung, Microwave Remote Sensing II (1982), chapter 12.
"""

from typing import Any

import numpy as np

from lrsweep.labels import decibels
from lrsweep.physics.models.expansion import Expansion
from lrsweep.physics.models.grazing import grazing_limit
from lrsweep.physics.models.pairs import WavePairs
from lrsweep.physics.models.roughness import Roughness, settled_apparent_density
from lrsweep.physics.models.table import Limit
from lrsweep.support.arrays import Complexes, Reals


def _scalar_coupling(pairs: WavePairs) -> Complexes:
    settings, down, up = pairs.settings, pairs.down, pairs.up
    along = pairs.incident[0] * pairs.scattered[0]  # the product of the two horizontal wavenumbers, over k²
    if not settings.material:
        return (1 - along if settings.waves.has_neumann_wall else down * up) + 0j
    entering, leaving = (pairs.admittance(sine, settings.waves.is_tm) for sine in (down, up))
    on_a_plane = down * up / ((down + entering) * (up + leaving))  # a quarter of the product of the two fields
    if not settings.material.is_penetrable:
        return on_a_plane * (1 - along - entering * leaving)
    index, contrast = settings.lower_medium
    return on_a_plane * (index**2 / contrast - 1 + (1 - 1 / contrast) * (along - contrast * entering * leaving))


def _vector_coupling(pairs: WavePairs) -> Complexes:
    down, up, permittivity = pairs.down, pairs.up, pairs.permittivity
    cosine, sine = pairs.azimuth
    entering, leaving = pairs.downward(down), pairs.downward(up)
    to_h: Any
    sent: Any
    if pairs.settings.waves.is_tm:
        of_vertical_fields = permittivity * pairs.incident[0] * np.hypot(*pairs.scattered[:2])
        to_h, to_v = entering * sine, of_vertical_fields - entering * leaving * cosine
        sent = (permittivity - 1) * down * up / (permittivity * down + entering)
    else:
        to_h, to_v = cosine + 0j, leaving * sine
        sent = (permittivity - 1) * down * up / (down + entering)
    return np.stack([sent * to_h / (up + leaving), sent * to_v / (permittivity * up + leaving)], axis=1)


def coupling(pairs: WavePairs) -> Complexes:
    """Give the coupling at [pair, received]. The far field is 4k² times it, times the heights' transform at Q."""
    found = _vector_coupling(pairs) if pairs.settings.waves.is_vector else pairs.co_polarised(_scalar_coupling(pairs))
    if (below := np.flatnonzero(pairs.is_below)).size:
        found[below] = phased_coupling(pairs.subset(below))
    return found


def phased_coupling(pairs: WavePairs) -> Complexes:
    """Give the coupling with the phase that a map's far field has, above the surface or below a clear one."""
    settings = pairs.settings
    found = np.empty((pairs.down.size, 2 if settings.waves.is_vector else 1), dtype=np.complex128)
    for cosine, is_below in set(zip(pairs.incident[0].tolist(), pairs.is_below.tolist(), strict=True)):
        some = (pairs.incident[0] == cosine) & (pairs.is_below == is_below)
        expansion, lateral = Expansion(settings, np.array([cosine, 0])), pairs.scattered[:2, some]
        amplitudes = expansion.first_below(lateral) if is_below else expansion.first(lateral)
        if is_below:  # a solid angle there is narrower by the index, and a fluid or TM carries power over its contrast
            contrast = 1 if settings.waves.is_vector else settings.lower_medium[1].real
            amplitudes = amplitudes * (expansion.index.real ** (pairs.dimensions - 2) / contrast) ** 0.5
        if settings.waves.is_vector and cosine < -1e-12:  # the incident h is along +y whichever way the wave goes
            amplitudes = -amplitudes
        found[some] = (amplitudes * np.abs(pairs.scattered[2, some]) / 2).T
    return found if settings.waves.is_vector else pairs.co_polarised(found[:, 0])


def coupled_power(pairs: WavePairs) -> Reals:
    """Give the squared coupling of each pair, summed over the received polarisations."""
    return (np.abs(coupling(pairs)) ** 2).sum(axis=1)


def strength(roughness: Roughness, pairs: WavePairs) -> Reals:
    return np.abs(coupling(pairs)) ** 2 * roughness.density(pairs.transfer)[:, None]


def limits(roughness: Roughness, pairs: WavePairs) -> list[Limit]:
    """List the limits of the first order, which include the size of the higher orders that small slope sums.

    Where the spectrum has died away those rule, however low the heights.
    """
    with np.errstate(all="ignore"):
        all_orders_over_first = settled_apparent_density(roughness.spectrum, pairs) / roughness.density(pairs.transfer)
    return [
        Limit("k × the rms height", pairs.k * roughness.rms_height, most=0.3),
        Limit("an rms slope", roughness.slope, most=0.3),
        Limit("the change in dB by higher orders", np.abs(decibels(all_orders_over_first)), most=0.3),
        grazing_limit(roughness.spectrum, pairs),
    ]
