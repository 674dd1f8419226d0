"""First-order perturbation theory for the incoherent share of the power, per steradian."""

import numpy as np

from lrsweep.physics.boundaries import formulation_class
from lrsweep.physics.settings import Settings
from lrsweep.physics.three_d.radiation import directions_of
from lrsweep.support.arrays import Reals
from lrsweep.surfaces.spectra.planar import Planar


def perturbation(spectrum: Planar, settings: Settings, grazing: Reals, scattering: Reals) -> Reals:
    """At [grazing angle, scattering angle], and then the settings' further axes of the far field."""
    alpha, k = np.radians(grazing), settings.wavenumber
    directions = directions_of(scattering, np.array(settings.transverse_angle or [0.0]))
    coupling = formulation_class(settings.boundary, "three_d").bragg_coupling(settings, alpha, directions)
    ripples = spectrum.density(k * (directions[0] - np.cos(alpha)[:, None]), k * directions[1])
    shares = 4 * k**4 * coupling**2 * (ripples / np.sin(alpha)[:, None])[..., None]
    return shares.reshape(grazing.size, scattering.size, *map(len, settings.far_axes.values()))
