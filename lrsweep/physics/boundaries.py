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
    "neumann": Boundary("Neumann (TM)", ("tm",), "neumann:Neumann", "neumann:Neumann"),
    "dirichlet": Boundary("Dirichlet (TE)", ("te",), "dirichlet:Dirichlet", "dirichlet:Dirichlet"),
    "dirichlet_first_kind": Boundary("Dirichlet, first kind", (), "first_kind:FirstKind"),
}


def boundary_name(name: object) -> str:
    names = {word: key for key, boundary in BOUNDARIES.items() for word in (key, *boundary.aliases)}
    if (word := str(name).strip().lower()) not in names:
        raise InputError(f"unknown boundary {name!r}: {suggest(name, names)}")
    return names[word]


def formulation_class(boundary: str, folder: str) -> Any:
    return load(f"physics.{folder}.formulations.{getattr(BOUNDARIES[boundary], folder)}")
