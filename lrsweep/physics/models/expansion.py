"""The reflected plane waves as a series in the heights, from the reduced Rayleigh equation.

Lengths are multiplied by k. A wave with the lateral wavevector q has the vertical one β = ±√(1 - q²) above the surface.
Green's identity with a wave of the lower medium, whose wavevector is (p, α), removes the field below. It leaves

    Σ amplitude × M(p, q, β) ∫ exp(-i(α - β)h - i(p - q)·r) d²r/(α - β) = 0    for every p,

over the incident wave and the reflected ones (Brown, Celli, Haller and Marvin, Surface Science 136, 381, 1984).
Each power of h in the exponential then gives one order. Wavevectors are at [axis, …], and amplitudes at [received, …].
"""

import numpy as np

from lrsweep.labels import POLARISATION_NAMES
from lrsweep.physics.lattice import vertical_wavenumbers
from lrsweep.physics.settings import Settings
from lrsweep.support.arrays import Complexes, Reals

_PERFECT = 1e10j  # a permittivity within 1e-5 of a perfect conductor. A greater one would be lost in rounding
_ANY_INDEX = 2 + 1j  # under a perfect reflector of sound, the lower wave only tests the boundary condition


def _unit(lateral: Reals) -> Complexes:
    """Give the direction of a lateral wavevector as exp(i azimuth). Straight up takes that of +x."""
    direction = lateral[0] + 1j * lateral[1]
    return np.where(np.abs(direction) < 1e-12, 1, direction / np.maximum(np.abs(direction), 1e-12))


class Expansion:
    """The series for one incident wave. A scalar wave has one received polarisation, and others have h and v."""

    def __init__(self, settings: Settings, incident: Reals) -> None:
        self._waves, material = settings.waves, settings.material
        # Sound's M weighs one side of the boundary condition against the other, as 1 against the density.
        self._weights: tuple[complex, complex] = (0, 1) if self._waves.has_neumann_wall else (1, 0)
        self.index = _ANY_INDEX
        if self._waves.is_vector:
            self.index = (material.permittivity if material else _PERFECT) ** 0.5
        elif material:
            self.index, contrast = settings.lower_medium
            self._weights = 1, contrast
        self._incident = incident[:2, None]
        self._down = -vertical_wavenumbers(1, (self._incident**2).sum(axis=0))
        is_sent = np.array(POLARISATION_NAMES) == self._waves.polarisation if self._waves.is_vector else [True]
        self._sent = np.array(is_sent, dtype=np.complex128)[:, None]
        of_incident = self._overlap(self._incident, self._incident, self._down, self._sent)
        self.flat = self._solved(self._incident, -of_incident / (self._lower(self._incident) - self._down))

    def first(self, scattered: Reals) -> Complexes:
        """Give the factor of ĥ(scattered - incident) in each scattered wave's amplitude."""
        return self._solved(scattered, 1j * self._of_the_flat_field(scattered, power=0))

    def first_below(self, scattered: Reals) -> Complexes:
        """Give the same for the waves that go down into the lower medium, from the jump of the field at z = 0."""
        above = self.first(scattered)
        if not self._waves.is_vector:  # ψ jumps by h (η - 1) ∂ψ/∂z
            return above + (1 - self._weights[1]) * 1j * self._down * (self._sent - self.flat)
        # The horizontal part of E jumps by -∇(h × the jump of E_z), which is along the scattered wave.
        jump = -np.hypot(*self._incident) * (self._sent[1] + self.flat[1]) * (1 - self.index**-2)
        along = vertical_wavenumbers(1, (scattered**2).sum(axis=0)) * above[1] + 1j * np.hypot(*scattered) * jump
        return np.array([above[0], -self.index * along / self._lower(scattered)])

    def second(self, scattered: Reals, between: Reals) -> Complexes:
        """Give the factor of ĥ(scattered - between) ĥ(between - incident), for one scattered wave."""
        scattered = scattered[:2, None]
        up = vertical_wavenumbers(1, (between**2).sum(axis=0))
        twice_scattered = 1j * self._overlap(scattered, between, up, self.first(between))
        return self._solved(scattered, twice_scattered + self._of_the_flat_field(scattered, power=1) / 2)

    def of_pairs(self, scattered: Reals, first: Reals) -> Complexes:
        """Give the factor of two ripples, of which `first` has one, as the mean over both their turns."""
        return (
            self.second(scattered, self._incident + first) + self.second(scattered, scattered[:2, None] - first)
        ) / 2

    def specular(self, ripples: Reals) -> Complexes:
        """Give what a unit of variance in each ripple adds to the specular amplitude, in the polarisation sent."""
        return (self._sent * self.second(self._incident[:, 0], self._incident + ripples)).sum(axis=0)

    @property
    def fresnel(self) -> complex:
        return complex((self._sent * self.flat).sum())

    def reflectivity(self, ripples: Reals) -> Reals:
        """Give what a unit of variance in each ripple adds to the reflectivity: a coherent part and a diffuse one."""
        between = self._incident + ripples
        coherent = 2 * (self.fresnel.conjugate() * self.specular(ripples)).real
        upward = vertical_wavenumbers(1, (between**2).sum(axis=0)).real
        return coherent + (np.abs(self.first(between)) ** 2).sum(axis=0) * upward / -self._down.real

    def _lower(self, lateral: Reals) -> Complexes:
        return vertical_wavenumbers(self.index, (lateral**2).sum(axis=0))

    def _overlap(self, test: Reals, wave: Reals, vertical: Complexes, amplitude: Complexes) -> Complexes:
        """Multiply a wave's amplitudes by M."""
        lower = self._lower(test)
        if not self._waves.is_vector:
            one, density = self._weights
            product = (test * wave).sum(axis=0) + lower * vertical
            return (density - one * self.index**2 + (one - density) * product) * amplitude
        turn, moduli = _unit(wave) / _unit(test), np.hypot(*test) * np.hypot(*wave)
        of_h, of_v = amplitude
        along_h = turn.real * of_h + vertical * turn.imag * of_v
        along_v = lower * (vertical * turn.real * of_v - turn.imag * of_h) + moduli * of_v
        return np.array([along_h, along_v])

    def _of_the_flat_field(self, test: Reals, power: int) -> Complexes:
        """Sum (α - β)^power M × amplitude over the incident wave and its reflection in a plane."""
        waves = (self._down, self._sent), (-self._down, self.flat)
        return np.sum(
            [
                (self._lower(test) - vertical) ** power * self._overlap(test, self._incident, vertical, amplitude)
                for vertical, amplitude in waves
            ],
            axis=0,
        )

    def _solved(self, lateral: Reals, source: Complexes) -> Complexes:
        """Solve M(p, p, β) amplitude/(α - β) = source for the upward wave. That M is diagonal."""
        up = vertical_wavenumbers(1, (lateral**2).sum(axis=0))
        return source * (self._lower(lateral) - up) / self._overlap(lateral, lateral, up, np.ones_like(self._sent))
