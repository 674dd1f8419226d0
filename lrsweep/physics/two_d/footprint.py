"""Which form the operator takes, and what it costs. Light enough to run as a config is checked."""

import math

from lrsweep.errors import InputError
from lrsweep.physics.protocol import Cost, Outline
from lrsweep.physics.resolution import POINTS_PER_WAVELENGTH, node_count
from lrsweep.physics.settings import Settings

# Measured crossovers, in unknowns. Compression costs more to build and less to apply, so it pays sooner
# in a study (hundreds of products) than in a single solve (about ten).
_COMPRESS_FOR_STUDY = 400
_COMPRESS_FOR_SOLVE = 1300
_FINEST_COMPRESSION = 1e-11
_LEAN_ABOVE_BYTES = 2e9


def is_compressed(unknowns: int, settings: Settings) -> bool:
    if settings.operator == "on_the_fly":
        raise InputError("the on_the_fly operator is for three dimensions only: use auto, dense or compressed")
    if settings.operator != "auto":
        return settings.operator == "compressed"
    if settings.single_solve:
        return unknowns > _COMPRESS_FOR_SOLVE and settings.accuracy >= _FINEST_COMPRESSION
    return unknowns > _COMPRESS_FOR_STUDY


def _rank(unknowns: int, settings: Settings) -> float:
    return 20 + 0.8 * math.log10(1 / settings.accuracy) * math.log10(max(unknowns, 10))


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


def cost_of(unknowns: int, settings: Settings) -> Cost:
    """The times are rounded from profiles on one core of an AMD EPYC."""
    microseconds = 1e-6 * unknowns * (math.log10(unknowns) / 3.3) ** 2
    return Cost(unknowns, operator_bytes(unknowns, settings), 0.015 + 65 * microseconds, 0.1 * microseconds)


def expected_cost(outline: Outline, settings: Settings) -> Cost:
    points = settings.points_per_wavelength or POINTS_PER_WAVELENGTH
    return cost_of(node_count(outline.sides[0], outline.shapes[0], settings.wavelength, points), settings)
