"""Quadrature nodes: the midpoints of equal steps in x."""

from dataclasses import dataclass

import numpy as np

from lrsweep.arrays import Reals
from lrsweep.physics.resolution import Shape
from lrsweep.surfaces.surface import Surface


@dataclass(frozen=True, eq=False)
class Nodes:
    x: Reals  # from the middle of the surface
    height: Reals
    slope: Reals
    second_derivative: Reals
    step: float


def measure_shape(surface: Surface) -> Shape:
    between_samples = (surface.x[1:] + surface.x[:-1]) / 2
    x = np.sort(np.concatenate([surface.x, between_samples]))
    return Shape.measure(surface.evaluate(x, 1), surface.evaluate(x, 2))


def place_nodes(surface: Surface, count: int) -> Nodes:
    step = surface.length / count
    x = step * (np.arange(count) - (count - 1) / 2)
    height, slope, second_derivative = (surface.evaluate(surface.middle + x, order) for order in range(3))
    return Nodes(x, height, slope, second_derivative, step)
