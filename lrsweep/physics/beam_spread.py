"""What a plane reflects of a beam, whose waves come from a spread of directions."""

import numpy as np

from lrsweep.physics.models.pairs import WavePairs
from lrsweep.physics.settings import Settings

_POINTS, _WEIGHTS = np.polynomial.hermite_e.hermegauss(9)


def reflectivity_of_spread(
    settings: Settings, sides: tuple[float, ...], grazing_angle: float, coherent_share: float = 1
) -> tuple[float, float]:
    """Give a plane's reflectivity for the beam's central wave, and for the whole beam.

    If roughness leaves only `coherent_share` of the central wave's, both are of the coherent power. The logarithm
    of each other wave's share then follows the squared sine of its grazing angle, as in Eckart's formula.
    """
    central = WavePairs.backward(settings, len(sides) + 1, np.array([grazing_angle]))
    spreads = [1 / (settings.wavenumber * settings.beam_width_on(side)) for side in sides]  # of the cosines, in power
    along, across = np.meshgrid(central.incident[0] + spreads[0] * _POINTS, sum(spreads[1:]) * _POINTS)
    sine = np.sqrt(np.maximum(1 - along**2 - across**2, 1e-12))
    is_tm = settings.waves.is_tm
    own, other = (np.abs(central.reflection(sine, each)) ** 2 for each in (is_tm, not is_tm))
    # Out of the central plane, a wave's own plane of incidence is turned, and it has some of the other polarisation.
    turned = (
        across**2 * sine**2 / np.maximum((along**2 + across**2) * (1 - across**2), 1e-30) * settings.waves.is_vector
    )
    shares = coherent_share ** ((sine / central.down) ** 2)
    of_the_beam = np.average(shares * (own + turned * (other - own)), weights=np.outer(_WEIGHTS, _WEIGHTS) * sine)
    return coherent_share * float(np.abs(central.reflection(central.down, is_tm)[0]) ** 2), float(of_the_beam)
