"""Keeps a map's noise, far below the wavelength, from dictating the number of nodes."""

import math
from typing import NamedTuple

import numpy as np

from lrsweep.physics.low_pass import LEAST_SAVING, MOST_REMOVED, low_passed, smoothing_note
from lrsweep.physics.protocol import Outline
from lrsweep.physics.settings import Settings
from lrsweep.physics.three_d.footprint import POINTS_PER_WAVELENGTH, node_counts
from lrsweep.physics.three_d.nodes import outline_of
from lrsweep.surfaces.surface3d import Surface3D

_FIRST_CUTOFF = 0.3  # wavelengths. Ripples of a half and more, which are all that radiate, pass untouched


class Resolved(NamedTuple):
    surface: Surface3D
    outline: Outline
    note: str = ""


def _low_pass(surface: Surface3D, cutoff: float) -> Surface3D:
    x, along = low_passed(surface.x, surface.height, cutoff)
    y, both = low_passed(surface.y, along.T, cutoff)
    return Surface3D.from_samples(x, y, both.T)


def resolve(surface: Surface3D, settings: Settings) -> Resolved:
    """The surface as given, unless smoothing saves many nodes and removes next to nothing."""
    as_given, wavelength = outline_of(surface), settings.wavelength
    fineness = min(1, POINTS_PER_WAVELENGTH / (settings.points_per_wavelength or POINTS_PER_WAVELENGTH))
    cutoff = min(min(as_given.sides) / 4, _FIRST_CUTOFF * wavelength * fineness)
    spacing = min(np.median(np.diff(axis)) for axis in (surface.x, surface.y))
    while not surface.is_synthetic and cutoff > spacing and min(surface.height.shape) >= 8:
        smooth = _low_pass(surface, cutoff)
        removed = math.sqrt(np.mean((smooth.evaluate(surface.x, surface.y) - surface.height) ** 2))
        if removed <= MOST_REMOVED * wavelength:
            outline, most = outline_of(smooth), 2.7 / cutoff  # two nodes to the cut-off
            shapes = tuple(each._replace(wavenumber=min(each.wavenumber, most)) for each in outline.shapes)
            outline = outline._replace(shapes=shapes)
            before, after = (math.prod(node_counts(each, settings)) for each in (as_given, outline))
            if LEAST_SAVING**2 * after < before:
                return Resolved(smooth, outline, smoothing_note(cutoff, removed))
            break
        cutoff /= 2
    return Resolved(surface, as_given)
