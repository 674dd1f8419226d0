"""Keeps noise and quantisation far below the wavelength from dictating the number of nodes."""

import math
from typing import NamedTuple

import numpy as np

from lrsweep.physics.low_pass import LEAST_SAVING, MOST_REMOVED, low_passed, smoothing_note
from lrsweep.physics.resolution import POINTS_PER_WAVELENGTH
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.footprint import nodes_needed
from lrsweep.physics.two_d.joining import joined_surface
from lrsweep.physics.two_d.nodes import measure_shape
from lrsweep.surfaces.surface import Surface

_FIRST_CUTOFF = 1 / 5  # wavelengths. Ripples of a third and more, which include all that radiate, pass untouched


class Resolved(NamedTuple):
    surface: Surface
    nodes: int
    note: str = ""  # what was done to the surface


def resolve(surface: Surface, settings: Settings) -> Resolved:
    """The one way from a profile's samples to what is solved, whatever lights it."""
    joined, joining_note = joined_surface(surface, settings.wavelength / max(1, settings.finest_index / 2))
    resolved = _without_noise(joined, settings)
    return resolved._replace(note="; ".join(filter(None, [joining_note, resolved.note])))


def _without_noise(surface: Surface, settings: Settings) -> Resolved:
    """The surface as given, unless smoothing saves many nodes and removes next to nothing."""
    length, wavelength, points = (
        surface.length,
        settings.wavelength / max(1, (1 + settings.finest_index) / 2),  # ripples up to k + k₁ radiate
        settings.points_per_wavelength or POINTS_PER_WAVELENGTH,
    )
    as_given = nodes_needed(length, measure_shape(surface), settings)
    cutoff = min(length / 4, _FIRST_CUTOFF * wavelength * min(1, POINTS_PER_WAVELENGTH / points))
    may_save = not surface.is_synthetic and as_given > LEAST_SAVING * points * length / wavelength
    while may_save and cutoff > np.median(np.diff(surface.x)) and surface.x.size >= 8:
        smooth = Surface.from_samples(*low_passed(surface.x, surface.height, cutoff))
        removed = math.sqrt(np.mean((smooth.evaluate(surface.x) - surface.height) ** 2))
        if removed <= MOST_REMOVED * wavelength:
            shape = measure_shape(smooth)
            band_limited = shape._replace(wavenumber=min(shape.wavenumber, 1.3 / cutoff))  # two nodes to the cut-off
            nodes = nodes_needed(length, band_limited, settings)
            if LEAST_SAVING * nodes < as_given:
                return Resolved(smooth, nodes, smoothing_note(cutoff, removed))
            break
        cutoff /= 2
    return Resolved(surface, as_given)
