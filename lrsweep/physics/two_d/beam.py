"""Thorsos's tapered beam, centred on the origin. An infinite width gives a plane wave."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lrsweep.arrays import Block, Reals


class Incident(Protocol):
    """Several waves, one a row."""

    def field(self, x: Reals, z: Reals) -> Block: ...

    def normal_derivative(self, x: Reals, z: Reals, along: Reals, up: Reals | float) -> Block:
        """(along ∂x + up ∂z) ψ."""


@dataclass(frozen=True, eq=False)
class Beam:
    """ψ = exp[ik(x sinθ - z cosθ)(1 + (2u² - 1)/(kg cosθ)²) - u²], with u = (x + z tanθ)/g."""

    grazing_angle: Reals
    wavenumber: float
    width: float

    def field(self, x: Reals, z: Reals) -> Block:
        _, _, path, u, spread = self._terms(x, z)
        return np.exp(1j * path * (1 + (2 * u**2 - 1) * spread) - u**2)

    def normal_derivative(self, x: Reals, z: Reals, along: Reals, up: Reals | float) -> Block:
        sine, cosine, path, u, spread = self._terms(x, z)
        path_rate = self.wavenumber * (along * sine - up * cosine)
        u_rate = (along + up * sine / cosine) / self.width
        phase_rate = path_rate * (1 + (2 * u**2 - 1) * spread) + 4 * path * u * u_rate * spread
        return (1j * phase_rate - 2 * u * u_rate) * self.field(x, z)

    def power(self, length: float) -> Reals:
        """The downward flux, over k. NaN where the beam is so narrow that the formula gives none."""
        theta = np.radians(90 - self.grazing_angle)
        if math.isinf(self.width):
            return length * np.cos(theta)
        correction = 1 - (1 + 2 * np.tan(theta) ** 2) / (2 * (self.wavenumber * self.width * np.cos(theta)) ** 2)
        return self.width * math.sqrt(math.pi / 2) * np.cos(theta) * np.where(correction > 0, correction, np.nan)

    def _terms(self, x: Reals, z: Reals) -> tuple[Reals, ...]:
        theta = np.radians(90 - self.grazing_angle)[:, None]
        sine, cosine = np.sin(theta), np.cos(theta)
        path = self.wavenumber * (x * sine - z * cosine)
        u = (x + z * sine / cosine) / self.width
        return sine, cosine, path, u, (self.wavenumber * self.width * cosine) ** -2.0
