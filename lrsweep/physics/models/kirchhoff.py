"""The tangent-plane approximation without shadowing (Beckmann and Spizzichino, 1963).

Each facet reflects as a plane does, at the angle that sends the wave in the scattered direction. Its customary range
is that of Ulaby, Moore and Fung, Microwave Remote Sensing II (1982), chapter 12, with incidence within 60°.
"""

import math

import numpy as np

from lrsweep.physics.models.roughness import Roughness
from lrsweep.physics.models.waves import Limit, Waves
from lrsweep.support.arrays import Complexes, Reals

_ACROSS = np.array([[0.0], [1], [0]])


def _facet_reflection(waves: Waves, sine: Reals) -> Complexes:
    """At [pair, received], for the sine of the grazing angle on the facet."""
    if not waves.is_vector:
        return waves.co_polarised(waves.reflection(sine, waves.is_vertical))
    incident, scattered, (cosine, sine_of_azimuth) = waves.incident, waves.scattered, waves.azimuth
    tangent = np.cross(incident, scattered, axis=0)
    length = np.linalg.norm(tangent, axis=0)
    tangent = np.where(length > 1e-9, tangent / np.maximum(length, 1e-9), _ACROSS)  # straight back, any will do
    sent = np.cross(_ACROSS, incident, axis=0) if waves.is_vertical else _ACROSS
    as_h, as_v = ((sent * axis).sum(axis=0) for axis in (tangent, np.cross(tangent, incident, axis=0)))
    field = as_h * waves.reflection(sine, False) * tangent
    field += as_v * waves.reflection(sine, True) * np.cross(tangent, scattered, axis=0)
    horizontal = np.array([-sine_of_azimuth, cosine, 0 * cosine])
    return np.stack([(field * axis).sum(axis=0) for axis in (horizontal, np.cross(horizontal, scattered, axis=0))], 1)


def strength(roughness: Roughness, waves: Waves) -> Reals:
    sine = np.linalg.norm(waves.transfer, axis=0) / (2 * waves.k)
    return np.abs(_facet_reflection(waves, sine)) ** 2 * (sine**4 * roughness.apparent_density(waves.transfer))[:, None]


def limits(roughness: Roughness, waves: Waves) -> list[Limit]:
    length, height = roughness.correlation_length, max(roughness.rms_height, 1e-100)
    return [
        Limit("k × the correlation length", waves.k * length, least=6),
        Limit(
            "l²/(sλ), which measures the radius of curvature,", length**2 * waves.k / (math.tau * height), least=2.76
        ),
        Limit("a grazing angle", math.degrees(math.asin(waves.down.min())) + 1e-9, least=30),
    ]
