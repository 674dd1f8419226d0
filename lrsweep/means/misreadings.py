"""Keywords of `scattering` that are accepted, but that may not do what their user meant."""

from collections.abc import Iterator, Mapping
from typing import Any

from lrsweep.flags import NOTE, WARNING
from lrsweep.means.request import Request
from lrsweep.physics.boundaries import boundary_name
from lrsweep.physics.models.table import FULL_WAVE

_OF_THE_FULL_SOLUTION = (
    "out",
    "length",
    "width",
    "beam_width",
    "points_per_wavelength",
    "cone_angle",
    "cluster",
    "periodic",
    "cross_precision_db",
)


def _boundary_of_a_fluid(request: Request, given: Mapping[str, Any]) -> Iterator[str]:
    has_fluid = request.wave_kind == "sound" and any(request.materials.values())
    names_another_wall = boundary_name(given.get("boundary", "neumann")) != "neumann"
    if has_fluid and (names_another_wall or "polarisation" in given):
        yield f"{WARNING}the ground is the fluid, so the boundary and the polarisation have no effect: remove them"


def misreadings(request: Request, model: str, keywords: Mapping[str, Any]) -> list[str]:
    """Word a doubt for each keyword that was read in a way that may surprise, or that has no effect."""
    given = {name: value for name, value in keywords.items() if value is not None}
    lines = list(_boundary_of_a_fluid(request, given))
    unused = [name for name in _OF_THE_FULL_SOLUTION if name in given]
    if model == FULL_WAVE and request.takes_cells and "cone_angle" in given:
        lines.append(f"{NOTE}a periodic cell has no cone of directions, so cone_angle is ignored")
    if "orientation" in given and not request.is_anisotropic:
        lines.append(f"{WARNING}this surface is alike in all directions, so orientation has no effect")
    if unused and model != FULL_WAVE:
        lines.append(f"{NOTE}a model solves no surface and writes no file, so it ignores {', '.join(unused)}")
    return lines
