"""Sine, cosine and decay as branch-free polynomials, which a compiler can vectorise where libm calls stop it."""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from lrsweep.support.arrays import Reals
from lrsweep.support.compiled import compiled


def interpolant(function: Callable[[Reals], Reals], degree: int, end: float) -> tuple[float, ...]:
    """Power-series coefficients of the Chebyshev interpolant on [0, end], which is nearly minimax."""
    fit = Chebyshev.interpolate(function, degree, domain=[0, end])
    return tuple(map(float, fit.convert(kind=Polynomial).coef))


# cos t and sin(t)/t as polynomials in t², good to 1e-13 on |t| ≤ π/2.
_COSINE = interpolant(lambda square: np.cos(np.sqrt(square)), 7, math.pi**2 / 4)
_SINE = interpolant(lambda square: np.sinc(np.sqrt(square) / math.pi), 6, math.pi**2 / 4)
DEEPEST = 40.0  # in skin depths. The field has fallen to 4e-18
_DECAY = interpolant(lambda depth: np.exp(-depth / 64), 9, DEEPEST)

# π in three parts. The first two are short, so their products with a whole number are exact.
_PI_HEAD = math.floor(math.pi * 2**20) / 2**20
_PI_MIDDLE = math.floor((math.pi - _PI_HEAD) * 2**40) / 2**40
_PI_TAIL = (math.pi - _PI_HEAD - _PI_MIDDLE) + math.sin(math.pi)


@compiled(inline=True)
def polynomial(coefficients: tuple[float, ...], at: float) -> float:
    total = coefficients[-1]
    for power in range(len(coefficients) - 2, -1, -1):
        total = total * at + coefficients[power]
    return total


@compiled(inline=True)
def polar(modulus: float, angle: float, shift: float) -> tuple[float, float]:
    """The two parts of modulus × exp(i(angle + shift)). A small shift keeps its digits beside a large angle."""
    half_turns = np.rint((angle + shift) * (1 / math.pi))
    rest = angle - half_turns * _PI_HEAD - half_turns * _PI_MIDDLE - half_turns * _PI_TAIL + shift
    signed = -modulus if np.int64(half_turns) & 1 else modulus
    square = rest * rest
    return signed * polynomial(_COSINE, square), signed * rest * polynomial(_SINE, square)


@compiled(inline=True)
def decay(depth: float) -> float:
    """exp(-depth), down to that of DEEPEST."""
    value = polynomial(_DECAY, min(depth, DEEPEST))
    for _ in range(6):
        value *= value
    return value
