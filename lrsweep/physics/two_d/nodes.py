"""Quadrature nodes: the midpoints of equal steps in x."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lrsweep.arrays import Reals
from lrsweep.physics.resolution import Shape
from lrsweep.physics.two_d.layers.quadrature import Strand
from lrsweep.surfaces.surface import Surface


@dataclass(frozen=True, eq=False)
class Nodes:
    x: Reals  # from the middle of the surface
    height: Reals
    slope: Reals
    second_derivative: Reals
    third_derivative: Reals
    step: float

    @property
    def normal(self) -> tuple[Reals, Reals | float]:
        return -self.slope, 1.0

    @cached_property
    def strand(self) -> Strand:
        derivatives = 1 + 1j * self.slope, 1j * self.second_derivative, 1j * self.third_derivative
        return Strand(self.x + 1j * self.height, *derivatives, self.step)


@dataclass(frozen=True, eq=False)
class CurveNodes:
    """Of a curve that need not be a graph."""

    strand: Strand

    @property
    def x(self) -> Reals:
        return self.strand.point.real.copy()

    @property
    def height(self) -> Reals:
        return self.strand.point.imag.copy()

    @property
    def normal(self) -> tuple[Reals, Reals | float]:
        return -self.strand.velocity.imag, self.strand.velocity.real

    @property
    def step(self) -> float:
        return self.strand.step


def measure_shape(surface: Surface) -> Shape:
    between_samples = (surface.x[1:] + surface.x[:-1]) / 2
    x = np.sort(np.concatenate([surface.x, between_samples]))
    return Shape.measure(surface.evaluate(x, 1), surface.evaluate(x, 2))


def place_nodes(surface: Surface, count: int) -> Nodes:
    step = surface.length / count
    x = step * (np.arange(count) - (count - 1) / 2)
    height, slope, second, third = (surface.evaluate(surface.middle + x, order) for order in range(4))
    return Nodes(x, height, slope, second, third, step)
