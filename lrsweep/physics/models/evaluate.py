"""Cross-sections by any model of the table, in the shapes that a sweep stores."""

import math
from collections.abc import Iterator

import numpy as np

from lrsweep.physics.models.roughness import AnySpectrum, roughness_of
from lrsweep.physics.models.table import MODELS
from lrsweep.physics.models.waves import Waves
from lrsweep.physics.settings import Settings
from lrsweep.support.arrays import Reals
from lrsweep.support.loading import load
from lrsweep.surfaces.spectra.planar import Planar


def _shares(model: str, spectrum: AnySpectrum, waves: Waves) -> Reals:
    """Of the incident power, for each radian or steradian. NaN where the model is not defined."""
    strength = load(f"physics.models.{model}:strength")(roughness_of(spectrum, waves.k), waves)
    return 4 * waves.k ** (4 if waves.is_3d else 3) * strength / waves.down[:, None]


def _waves(spectrum: AnySpectrum, settings: Settings, grazing: Reals, scattering: Reals, transverse: Reals) -> Waves:
    return Waves.between(settings, isinstance(spectrum, Planar), *np.broadcast_arrays(grazing, scattering, transverse))


def bistatic(model: str, spectrum: AnySpectrum, settings: Settings, grazing: Reals, scattering: Reals) -> Reals:
    """Shares at [grazing angle, scattering angle], and then the settings' further axes of the far field."""
    transverse = np.array(settings.transverse_angle or [0.0])
    waves = _waves(spectrum, settings, grazing[:, None, None], scattering[:, None], transverse)
    return _shares(model, spectrum, waves).reshape(grazing.size, scattering.size, *map(len, settings.far_axes.values()))


def backscatter(model: str, spectrum: AnySpectrum, settings: Settings, grazing: Reals) -> Reals:
    """σ⁰ at [grazing angle], and then the received polarisation if the settings have that axis."""
    waves = _waves(spectrum, settings, grazing, 180 - grazing, np.zeros(1))
    sigma0 = (4 if waves.is_3d else 2) * math.pi * waves.down[:, None] * _shares(model, spectrum, waves)
    return sigma0 if settings.polarisation else sigma0[:, 0]


def doubts(model: str, spectrum: AnySpectrum, settings: Settings, grazing: float) -> Iterator[tuple[str, float]]:
    """Each condition of the model's customary range that the backscatter at this angle breaks, and its value."""
    waves = _waves(spectrum, settings, np.array([grazing]), np.array([180 - grazing]), np.zeros(1))
    for name, value, least, most in load(f"physics.models.{model}:limits")(roughness_of(spectrum, waves.k), waves):
        if not least <= value <= most:
            bound = f"over {least:.3g}" if value < least else f"under {most:.3g}"
            yield f"{MODELS[model].title} wants {name} {bound}", value
