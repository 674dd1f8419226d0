"""The table of formulations. It names their code without loading it."""

from typing import Any, NamedTuple

from lrsweep.errors import InputError, suggest
from lrsweep.loading import load


class Boundary(NamedTuple):
    title: str
    aliases: tuple[str, ...]
    two_d: str  # module:class, in that folder's formulations
    three_d: str | None = None


BOUNDARIES = {
    "neumann": Boundary("Neumann (TM)", ("tm", "vv", "rigid"), "neumann:Neumann", "neumann:Neumann"),
    "dirichlet": Boundary(
        "Dirichlet (TE)", ("te", "hh", "pressure_release"), "dirichlet:Dirichlet", "dirichlet:Dirichlet"
    ),
    "dirichlet_first_kind": Boundary("Dirichlet, first kind", (), "first_kind:FirstKind"),
}


def _plain(name: object) -> str:
    return str(name).strip().lower().replace("-", "_").replace(" ", "_")


def refuse_ambiguous_name(name: object, *, is_scalar_3d: bool = False, is_light: bool = False) -> None:
    """Some names belong to one kind of wave. `is_light` says that a frequency came without a speed."""
    if _plain(name) in ("vv", "hh") and is_scalar_3d:
        raise InputError(f"in three dimensions {name} is no scalar problem: for sound, use rigid or pressure_release")
    if _plain(name) in ("rigid", "pressure_release") and is_light:
        raise InputError(f"a {name} boundary is for sound, but the default speed is light's: set wave_speed")


def boundary_name(name: object) -> str:
    names = {word: key for key, boundary in BOUNDARIES.items() for word in (key, *boundary.aliases)}
    if (word := _plain(name)) not in names:
        raise InputError(f"unknown boundary {name!r}: {suggest(name, names)}")
    return names[word]


def formulation_class(boundary: str, folder: str) -> Any:
    return load(f"physics.{folder}.formulations.{getattr(BOUNDARIES[boundary], folder)}")
