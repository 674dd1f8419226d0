"""The trapezoidal rule, corrected near the singularity (Wu and Martinsson, 2021) and at open ends (Gregory).

A layer's logarithm comes with a Bessel function J as its factor. Adding w(|i - j|) J/2π to (i/4) H at a few
neighbours on each side removes the leading errors, on the same even nodes.
"""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from lrsweep.arrays import Complexes, Reals

NEIGHBOURS = 3  # on each side, which gives an order of 2 × 3 + 3
_END_NODES = 6


class Strand(NamedTuple):
    """A curve γ(t) = x + iz at even steps of t. The waves are on its left, where the normal iγ′ points."""

    point: Complexes
    velocity: Complexes
    acceleration: Complexes
    jerk: Complexes
    step: float
    is_closed: bool = False

    @property
    def curvature(self) -> Reals:
        return (self.acceleration / self.velocity).imag / np.abs(self.velocity)

    def reversed(self) -> "Strand":
        point, velocity, acceleration, jerk = (
            self.point[::-1],
            -self.velocity[::-1],
            self.acceleration[::-1],
            -self.jerk[::-1],
        )
        return Strand(point, velocity, acceleration, jerk, self.step, self.is_closed)

    def scaled(self, factor: float) -> "Strand":
        """With lengths, t among them, multiplied by `factor`."""
        point, acceleration, jerk = factor * self.point, self.acceleration / factor, self.jerk / factor**2
        return self._replace(point=point, acceleration=acceleration, jerk=jerk, step=factor * self.step)


def _even_stencil(moments: list[float]) -> Reals:
    """w with Σⱼ wⱼ j^2p equal to the pth moment, over j from 0."""
    return np.linalg.solve(np.vander(np.arange(len(moments)) ** 2.0, increasing=True).T, moments)


@cache
def logarithm_weights() -> Reals:
    """Their moments are -ζ′(-2p)."""
    moments = [
        -((-1) ** p) * math.factorial(2 * p) * special.zeta(2 * p + 1) / (2 * math.tau ** (2 * p))
        for p in range(1, NEIGHBOURS + 1)
    ]
    return _even_stencil([math.log(math.tau) / 2, *moments])


@cache
def second_difference() -> Reals:
    """f″(0) ≈ Σⱼ wⱼ (f(j) + f(-j)), over j from 0."""
    return _even_stencil([0, 1, *[0] * (NEIGHBOURS - 1)])


def end_weights(count: int) -> Reals:
    """For the midpoint rule. Their excesses have the moments -ζ(-n, ½), which are Bernoulli's Bₙ₊₁(½)/(n + 1)."""
    used = min(_END_NODES, count // 2)
    powers = np.arange(1, used + 1)
    moments = (2.0 ** (1 - powers) - 1) * special.bernoulli(used)[1:] / powers
    excess, weights = np.linalg.solve(np.vander(np.arange(used) + 0.5, increasing=True).T, moments), np.ones(count)
    weights[:used] += excess
    weights[-used:] += excess[::-1]
    return weights


def _on_diagonal(strand: Strand, k: complex) -> Complexes:
    speed, turn = np.abs(strand.velocity), strand.acceleration / strand.velocity
    single = 0.25j - (np.log(k * strand.step * speed / 2 + 0j) + np.euler_gamma - 2 * logarithm_weights()[0]) / math.tau
    double = turn.imag / (2 * math.tau)
    # The static part of T is 1/(2π t²), whose sum over the nodes is known, and a smooth rest: a Schwarzian derivative.
    smooth = (strand.jerk / strand.velocity - 1.5 * turn**2).real / (6 * math.tau)
    static = (second_difference()[0] / math.tau - math.pi / 6) / strand.step**2 + smooth
    return np.array([[single, double], [double, (k * speed) ** 2 * (single + 0.5 / math.tau) / 2 + static]])


def _bessel_pair(k: complex, distance: Reals) -> tuple[Complexes, Complexes]:
    if k.imag == 0:
        return special.j0(k.real * distance), special.j1(k.real * distance)
    return special.jv(0, k * distance), special.jv(1, k * distance)


def _beside_diagonal(strand: Strand, k: complex, i: np.ndarray, j: np.ndarray, apart: int) -> Complexes:
    offset, normal_i, normal_j = strand.point[i] - strand.point[j], 1j * strand.velocity[i], 1j * strand.velocity[j]
    distance = np.abs(offset)
    a, b = ((normal.conj() * offset).real / distance for normal in (normal_i, normal_j))
    first, second = (logarithm_weights()[apart] / math.tau * bessel for bessel in _bessel_pair(k, distance))
    hypersingular = k**2 * first * a * b + k * second / distance * ((normal_i.conj() * normal_j).real - 2 * a * b)
    static = second_difference()[apart] / (2 * math.tau * strand.step**2)
    return np.array([[first, k * second * b], [-k * second * a, hypersingular + static]])


def local_terms(strand: Strand, wavenumbers: list[complex]) -> Iterator[tuple[np.ndarray, np.ndarray, Complexes]]:
    """Row nodes, column nodes and array[medium, value or derivative, monopole or dipole, pair], to add to the kernels.

    The diagonal comes first.
    """
    nodes = np.arange(strand.point.size)
    yield nodes, nodes, np.array([_on_diagonal(strand, k) for k in wavenumbers])
    for apart in range(1, NEIGHBOURS + 1):
        i, j = (nodes, np.roll(nodes, apart)) if strand.is_closed else (nodes[apart:], nodes[:-apart])
        terms = np.array([_beside_diagonal(strand, k, i, j, apart) for k in wavenumbers])
        yield i, j, terms
        yield j, i, terms.swapaxes(1, 2)  # by reciprocity
