"""Which form the operator takes, and what it costs. Light enough to run as a config is checked."""

import math
from dataclasses import replace

from lrsweep.errors import InputError
from lrsweep.physics.protocol import Cost, Outline
from lrsweep.physics.resolution import POINTS_PER_WAVELENGTH, Shape, node_count
from lrsweep.physics.settings import Settings
from lrsweep.physics.sources import automatic_margin

# Measured crossovers, in unknowns. Compression costs more to build and less to apply, so it pays sooner
# in a study (hundreds of products) than in a single solve (about ten).
_COMPRESS_FOR_STUDY = 400
_COMPRESS_FOR_SOLVE = 1300
_FINEST_COMPRESSION = 1e-11
_SHARE_BELOW = 0.6
_CORRECTION_BYTES = 700
_LEAN_ABOVE_BYTES = 2e9


def is_compressed(unknowns: int, settings: Settings) -> bool:
    if settings.operator == "on_the_fly":
        raise InputError("the on_the_fly operator is for three dimensions only: use auto, dense or compressed")
    if settings.operator != "auto":
        return settings.operator == "compressed"
    if settings.single_solve:
        return unknowns > _COMPRESS_FOR_SOLVE and settings.accuracy >= _FINEST_COMPRESSION
    return unknowns > _COMPRESS_FOR_STUDY


def _waves(settings: Settings) -> float:
    """How many media carry waves from afar. One with much loss counts for little."""
    material = settings.material
    return 1 if not material or not material.is_penetrable else 1.25 if material.index.imag > 0.05 else 2


def _rank(unknowns: int, settings: Settings) -> float:
    return _waves(settings) * (20 + 0.8 * math.log10(1 / settings.accuracy) * math.log10(max(unknowns, 10)))


def _whole_form_bytes(unknowns: int, settings: Settings) -> float:
    """It holds a leaf's width, and four times the rank, for each unknown."""
    return 16.0 * unknowns * (64 + 4 * _rank(unknowns, settings))


def is_lean(unknowns: int, settings: Settings) -> bool:
    return settings.single_solve and _whole_form_bytes(unknowns, settings) > _LEAN_ABOVE_BYTES


def operator_bytes(unknowns: int, settings: Settings) -> float:
    if not is_compressed(unknowns, settings):
        return 16.0 * unknowns**2
    if is_lean(unknowns, settings):
        return 16.0 * unknowns * (10 + 2 * _rank(unknowns, settings))
    copies = 1 if settings.single_solve else 2  # a study may hold a second form, to check its eigenvalues with
    return copies * _whole_form_bytes(unknowns, settings)


def cost_of(unknowns: int, settings: Settings, curves: int = 1) -> Cost:
    """The times are rounded from profiles on one core of an AMD EPYC."""
    microseconds = 1e-6 * unknowns * (math.log10(unknowns) / 3.3) ** 2 * _waves(settings)
    memory = (
        operator_bytes(unknowns, settings)
        + _CORRECTION_BYTES * settings.is_corrected * settings.unknowns_per_node * unknowns
    )
    memory, microseconds = (each * min(curves, 2) for each in (memory, microseconds))  # more waves pass each cut
    return Cost(unknowns, memory, 0.015 + (65 + 35 * settings.is_corrected) * microseconds, 0.1 * microseconds)


def nodes_needed(length: float, shape: Shape, settings: Settings) -> int:
    """The lower medium makes do with fewer to its wavelength, as it always has the high-order rule."""
    points, wavelength = settings.points_per_wavelength or POINTS_PER_WAVELENGTH, settings.wavelength
    below = node_count(length, shape, wavelength / settings.finest_index, _SHARE_BELOW * points)
    return max(node_count(length, shape, wavelength, points), below)


def expected_cost(outline: Outline, settings: Settings) -> Cost:
    (length,), (shape,), sources = outline.sides, outline.shapes, settings.sources
    if sources:
        automatic = automatic_margin(settings.wavelength, max(sources.heights), [outline.gap] if outline.gap else [])
        length += 2 * (automatic if sources.margin is None else sources.margin)
    rims = [*outline.others, *[length] * bool(outline.gap)]
    perfect = replace(settings, material=None)
    unknowns = settings.unknowns_per_node * nodes_needed(length, shape, settings)
    unknowns += sum(nodes_needed(rim, shape, perfect) for rim in rims)
    return cost_of(unknowns, replace(settings, high_order=True) if rims else settings, 1 + len(rims))
