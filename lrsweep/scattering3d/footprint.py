"""The size of a three-dimensional problem. Light enough to run as a config is checked."""

from lrsweep.errors import InputError
from lrsweep.scattering.resolution import Shape, node_count
from lrsweep.scattering.settings import Settings

POINTS_PER_WAVELENGTH = 5.0  # half of the default in two dimensions, since cost grows as its fourth power
_STORE_UP_TO = 8000  # unknowns: 1 GB


def check_settings(settings: Settings) -> None:
    if settings.boundary == "dirichlet_first_kind":
        raise InputError("the boundary dirichlet_first_kind is for two dimensions only: use dirichlet")
    if settings.operator == "compressed":
        raise InputError("the compressed operator is for two dimensions only: use auto, dense or on_the_fly")


def node_counts(sides: tuple[float, float], shapes: tuple[Shape, Shape], settings: Settings) -> tuple[int, int]:
    points = settings.points_per_wavelength or POINTS_PER_WAVELENGTH
    along, across = (
        node_count(side, shape, settings.wavelength, points) for side, shape in zip(sides, shapes, strict=True)
    )
    return along, across


def is_stored(unknowns: int, settings: Settings) -> bool:
    return settings.operator == "dense" or (settings.operator == "auto" and unknowns <= _STORE_UP_TO)


def operator_bytes(counts: tuple[int, int], settings: Settings) -> float:
    """The factors of the diagonal blocks, and the matrix if it is stored."""
    unknowns = counts[0] * counts[1]
    return 16.0 * unknowns * (counts[1] + unknowns * is_stored(unknowns, settings))
