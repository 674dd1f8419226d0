"""Pairs of an incident and a scattered plane wave, and what a flat surface does to them."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from lrsweep.labels import POLARISATION_NAMES
from lrsweep.physics.settings import Settings
from lrsweep.support.arrays import Complexes, Reals

_PERFECT = 1e20 + 0j  # a permittivity that differs from a perfect conductor by 1e-10


class Limit(NamedTuple):
    """One condition of a model's customary range."""

    name: str
    value: float
    least: float = 0
    most: float = math.inf


@dataclass(frozen=True)
class Waves:
    settings: Settings
    is_3d: bool
    incident: Reals  # unit vectors, at [axis, pair]
    scattered: Reals

    @classmethod
    def between(cls, settings: Settings, is_3d: bool, grazing: Reals, scattering: Reals, transverse: Reals) -> Self:
        alpha, beta, phi = (np.radians(each).ravel() for each in (grazing, scattering, transverse))
        incident = np.array([np.cos(alpha), 0 * alpha, -np.sin(alpha)])
        return cls(
            settings, is_3d, incident, np.array([np.cos(beta) * np.cos(phi), np.sin(phi), np.sin(beta) * np.cos(phi)])
        )

    @property
    def k(self) -> float:
        return self.settings.wavenumber

    @property
    def down(self) -> Reals:
        return -self.incident[2]

    @property
    def transfer(self) -> Reals:
        """Q: the scattered wavevector less the incident one."""
        return self.k * (self.scattered - self.incident)

    @property
    def is_vector(self) -> bool:
        return self.settings.boundary == "conductor"

    @property
    def is_sound(self) -> bool:
        """A perfect reflector's profile may be either, and counts as electromagnetic."""
        material = self.settings.material
        return not self.is_vector and (self.is_3d or bool(material and not material.has_polarisation))

    @property
    def is_vertical(self) -> bool:
        """Whether electromagnetic waves are sent as v."""
        return self.settings.polarisation == "v" if self.is_vector else self.settings.boundary == "neumann"

    @property
    def permittivity(self) -> complex:
        material = self.settings.material
        return material.permittivity if material and material.values[0] else _PERFECT

    @property
    def azimuth(self) -> tuple[Reals, Reals]:
        """The cosine and sine of the scattered wave's. Straight up takes that of the plane of incidence."""
        outward = np.hypot(*self.scattered[:2])
        is_up = outward < 1e-12
        cosine, sine = self.scattered[:2] / np.where(is_up, 1, outward)
        return np.where(is_up, 1, cosine), np.where(is_up, 0, sine)

    def co_polarised(self, values: Any) -> Any:
        """At [pair, received], with nothing in the other polarisation."""
        sent = self.settings.polarisation
        return values[:, None] * (np.array(POLARISATION_NAMES) == sent if sent else 1)

    def downward(self, sine: Reals) -> Complexes:
        """The vertical wavenumber below the surface, over k, for the sine of a grazing angle."""
        material = self.settings.material
        square = material.index**2 if material and not material.has_polarisation else self.permittivity
        return np.sqrt(square - 1 + sine**2 + 0j)

    def admittance(self, sine: Reals, is_vertical: bool) -> Complexes:
        """Y, with which a plane reflects (sine - Y)/(sine + Y) of the field ψ, which is H for v and E for h."""
        material = self.settings.material
        if material and not material.has_polarisation:
            return self.downward(sine) / material.values[0]
        is_leontovich = not material or not (material.is_penetrable or self.is_3d)
        downward = np.full(sine.shape, self.permittivity**0.5) if is_leontovich else self.downward(sine)
        return downward / self.permittivity if is_vertical else downward

    def reflection(self, sine: Reals, is_vertical: bool) -> Complexes:
        admittance = self.admittance(sine, is_vertical)
        return (sine - admittance) / (sine + admittance)
