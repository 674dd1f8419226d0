"""The size of a three-dimensional problem. Light enough to run as a config is checked."""

from lrsweep.errors import InputError
from lrsweep.physics.boundaries import BOUNDARIES, refuse_ambiguous_name
from lrsweep.physics.protocol import Cost, Outline
from lrsweep.physics.resolution import node_count
from lrsweep.physics.settings import Settings

POINTS_PER_WAVELENGTH = 5.0  # half of the default in two dimensions, since cost grows as its fourth power
_STORE_UP_TO = 8000  # unknowns: 1 GB


def node_counts(outline: Outline, settings: Settings) -> tuple[int, int]:
    points = settings.points_per_wavelength or POINTS_PER_WAVELENGTH
    along, across = (
        node_count(side, shape, settings.wavelength, points)
        for side, shape in zip(outline.sides, outline.shapes, strict=True)
    )
    return along, across


def is_stored(unknowns: int, settings: Settings) -> bool:
    return settings.operator == "dense" or (settings.operator == "auto" and unknowns <= _STORE_UP_TO)


def expected_cost(outline: Outline, settings: Settings) -> Cost:
    """Memory goes to the diagonal blocks, and to the matrix if it is stored. An entry takes a nanosecond or two."""
    refuse_ambiguous_name(settings.boundary_as_named, is_scalar_3d=True)
    if not BOUNDARIES[settings.boundary].three_d:
        usable = " or ".join(name for name, boundary in BOUNDARIES.items() if boundary.three_d)
        raise InputError(f"the boundary {settings.boundary} is for two dimensions only: use {usable}")
    if settings.is_corrected:
        raise InputError("materials and high_order are for two dimensions only")
    if settings.operator == "compressed":
        raise InputError("the compressed operator is for two dimensions only: use auto, dense or on_the_fly")
    along, across = node_counts(outline, settings)
    unknowns = along * across
    memory = 16.0 * unknowns * (across + unknowns * is_stored(unknowns, settings))
    return Cost(unknowns, memory, 0.3 + 2e-7 * unknowns**2, 7e-10 * unknowns**2)
