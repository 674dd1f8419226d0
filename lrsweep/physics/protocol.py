"""The seam between the physics and everything that studies it."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, Self

from lrsweep.physics.resolution import Shape
from lrsweep.physics.settings import Settings
from lrsweep.support.arrays import Block, Complexes, Flags, Reals

if TYPE_CHECKING:
    import xarray as xr

    from lrsweep.methods.driver import Solution

NO_LEFT_OR_RIGHT = (
    "a periodic surface has no left or right, as each point lies both before and after every other, so the "
    "Left-Right series and its eigenvalues do not exist on it"
)


class Outline(NamedTuple):
    """What is known of a surface before it is made: its length and shape along each of its sides."""

    sides: tuple[float, ...]
    shapes: tuple[Shape, ...]
    others: tuple[float, ...] = ()  # the lengths of objects' rims
    gap: float | None = None  # under a ceiling
    span: float = 0.0  # from the lowest point to the highest
    clearance: float = math.inf  # between an object and the ground
    is_periodic: bool = False  # then the sides are its periods
    finest: float = 0.0  # the highest wavenumber that counts in a periodic surface

    @property
    def rms_slope(self) -> float:
        """The rms of the gradient's length."""
        return math.hypot(*(shape.rms_slope for shape in self.shapes))


class Cost(NamedTuple):
    unknowns: int
    operator_bytes: float
    setup_seconds: float  # for the operator and its eigenvalues, roughly, on one core
    term_seconds: float  # for one term at one angle

    def memory(self, vectors: int) -> float:
        return self.operator_bytes + 16 * self.unknowns * vectors


class Problem(Protocol):
    """A surface and its settings, which can be solved. That is all that cross-sections need.

    The incident waves are told apart by their `incidence`: the grazing angles of beams, or the heights of line sources.
    A field is a block of solutions, with one row for each of them.
    """

    dimensions: int  # 2 for a profile or a scene, and 3 for a height map
    refines_itself: bool  # whether a solution that fails its checks is tried once more, on finer nodes
    surface: Any  # as it was given
    settings: Settings
    cost: Cost  # known before anything large is made

    @property
    def accuracy(self) -> float:
        """The relative error with which it applies its equations. No residual below this means anything."""

    @property
    def rms_slope(self) -> float: ...

    @property
    def attributes(self) -> dict[str, Any]:
        """What a dataset records of the problem."""

    def refined(self) -> Self:
        """Give the same problem on finer nodes."""

    def polarised(self, polarisation: str) -> Self:
        """Give the same problem for another incident polarisation, sharing all that it has built."""

    def solve(self, incidence: Reals, tolerance: float, most_terms: int = ...) -> "Solution":
        """Find the field for each incident wave, to that relative residual, in the way that suits the problem."""

    def case_results(self, field: Block, incidence: Reals, scattering_angle: Reals | None) -> dict[str, Any]:
        """Give the few numbers that a sweep keeps for every case."""

    def amplitudes(self, field: Block, grazing_angle: float, scattering_angle: Reals) -> Complexes:
        """Give the far field of several solutions for one beam, at [row, direction] and then any `received`.

        Its squared modulus is σ⁰.
        """

    def amplitudes_towards(self, field: Complexes, grazing_angle: float, directions: Reals) -> Complexes:
        """Give one solution's far field along unit vectors, at [side, direction, received].

        Its squared modulus is the share of the power in each radian or steradian. A direction may point down into a
        clear material. For a further side of a periodic cell, the directions turn with the incident wave.
        """

    def mirror(self, grazing_angle: float) -> complex:
        """Give that far field in the specular direction, from a plane of this size that reflects by a factor of 1."""

    def solution_results(self, field: Block, incidence: Reals, scattering_angle: Reals | None) -> "xr.Dataset":
        """Give all that `lrsweep.solve` returns of the physics."""

    def flags(
        self, results: Mapping[Any, Any], incidence: Reals, scattering_angle: Reals | None, energy_tolerance: float
    ) -> Flags:
        """Judge what `case_results` or `solution_results` gave, for each incident wave."""
