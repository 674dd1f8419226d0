"""What lies below the surface. The time factor is exp(-iωt), so loss is a positive imaginary permittivity."""

import cmath
import math
import numbers
from dataclasses import dataclass
from typing import Any, Self

from lrsweep.errors import InputError, positive
from lrsweep.support.units import bare_number

_DECIBELS_A_WAVELENGTH = 40 * math.pi * math.log10(math.e)  # for Im k = Re k
_DENSE_ENOUGH, _OPAQUE_ENOUGH = 50, 0.5  # |ε| and Im √ε from which an impedance serves
_GREATEST_IMPEDANCE, _DEEPEST_SKIN = 1 / 3, 0.05  # |z|, and the skin depth over the rms radius of curvature
_FASTEST_SEDIMENT, _DENSEST_FLUID = 50, 100
_DECAY_LENGTHS = 6  # of a surface wave's amplitude, which then falls by 26 dB from the middle to an end


def _complex(name: str, value: Any) -> complex:
    try:
        number = complex(value.replace(" ", "").replace("i", "j") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        number = complex("nan")
    if not isinstance(value, str | numbers.Number) or isinstance(value, bool) or not cmath.isfinite(number):
        raise InputError(f"{name} must be a finite real or complex number, such as 4+1j, not {value!r}")
    return number + 0j  # so that a negative zero cannot pick the other square root


def written(number: complex, digits: int = 4) -> str:
    real = f"{number.real:.{digits}g}"
    return f"{real}{number.imag:+.{digits}g}j" if number.imag else real


@dataclass(frozen=True)
class Material:
    """What lies below the surface. Make one with `dielectric`, `refractive_index`, `impedance` or `fluid`.

    All values are relative to the medium above, and the time factor is exp(-iωt).

    Examples
    --------
    At normal incidence, glass reflects 4% of the power.

    >>> plane, glass = lrsweep.Surface.from_samples([0, 30], [0, 0]), lrsweep.Material.dielectric(2.25)
    >>> round(lrsweep.solve(plane, 90, material=glass).reflectivity.item(), 3)
    0.04
    """

    kind: str
    values: tuple[complex, ...]  # the arguments that made it

    @classmethod
    def dielectric(cls, permittivity: complex | str) -> Self:
        """Make a non-magnetic medium that the wave enters.

        Parameters
        ----------
        permittivity : complex
            Loss is a positive imaginary part, and a metal has a negative real part.

        Returns
        -------
        Material

        Examples
        --------
        >>> dry_soil = lrsweep.Material.dielectric(4 + 1j)
        """
        value = _complex("permittivity", permittivity)
        if value.imag < 0:
            raise InputError(
                f"a permittivity of {written(value)} would have gain. Here the time factor is exp(-iωt), and yours "
                f"seems to follow the other sign convention: write {written(value.conjugate())}"
            )
        if min(abs(value), abs(value + 1)) < 1e-6:
            raise InputError(f"the equations are singular at a permittivity of {written(value)}: add its loss")
        return cls("dielectric", (value,))

    @classmethod
    def refractive_index(cls, n: complex | str) -> Self:
        """Make the dielectric that has this refractive index.

        Parameters
        ----------
        n : complex
            Loss is a positive imaginary part.

        Returns
        -------
        Material

        Examples
        --------
        >>> lrsweep.Material.refractive_index(1.5)
        Material.dielectric(2.25)
        """
        value = _complex("refractive_index", n)
        if min(value.real, value.imag) < 0:
            raise InputError(
                f"a refractive index of {written(value)} would have gain. Here the time factor is exp(-iωt): "
                f"write {written(complex(abs(value.real), abs(value.imag)))}"
            )
        return cls.dielectric(value**2)

    @classmethod
    def impedance(cls, z: complex | str) -> Self:
        """Make a surface that stands for a good conductor, at far less cost than a dielectric.

        Parameters
        ----------
        z : complex
            The relative impedance, 1/√permittivity.

        Returns
        -------
        Material

        Examples
        --------
        >>> sea_water = lrsweep.Material.impedance((56 + 37j) ** -0.5)
        """
        value = _complex("impedance", z)
        if value.real < 0:
            raise InputError(f"an impedance of {written(value)} would have gain: its real part must not be negative")
        if abs(value) > 30:
            raise InputError(f"the impedance is relative, so {written(value)} is absurd: divide ohms by 376.73")
        return cls("impedance", (value,))

    @classmethod
    def fluid(cls, density: float, sound_speed: float, attenuation: float = 0) -> Self:
        """Make a fluid or a sediment that sound enters.

        Parameters
        ----------
        density, sound_speed : float
            Each over that of the upper fluid.
        attenuation : float
            In dB for each wavelength in the lower fluid.

        Returns
        -------
        Material

        Examples
        --------
        >>> sand = lrsweep.Material.fluid(density=1.9, sound_speed=1.15, attenuation=0.8)
        """
        ratio, speed = positive("density", bare_number(density)), positive("sound_speed", bare_number(sound_speed))
        if speed > _FASTEST_SEDIMENT:
            raise InputError(f"sound_speed is a ratio, so {speed:g} is absurd: divide it by the upper fluid's")
        return cls("fluid", (ratio, speed, positive("attenuation", bare_number(attenuation), zero=True)))

    @property
    def is_penetrable(self) -> bool:
        return self.kind != "impedance"

    @property
    def has_polarisation(self) -> bool:
        return self.kind != "fluid"

    @property
    def index(self) -> complex:
        """The lower wavenumber over the upper."""
        if self.kind == "fluid":
            return (1 + 1j * self.values[2] / _DECIBELS_A_WAVELENGTH) / self.values[1]
        return cmath.sqrt(self.values[0]) if self.is_penetrable else 1

    @property
    def permittivity(self) -> complex:
        """For an impedance, the one that it stands for."""
        return self.values[0] if self.is_penetrable else self.values[0] ** -2

    @property
    def is_transparent(self) -> bool:
        return self.is_penetrable and self.index.imag == 0

    def contrast(self, is_tm: bool) -> complex:
        """η: the normal derivative below the surface over that above it."""
        return self.values[0] if is_tm or self.kind == "fluid" else 1

    def finest_index(self, is_tm: bool) -> float:
        """How much shorter than the wavelength the field's scales are: in the medium, its skin, or a surface wave."""
        value = self.values[0]
        if self.kind == "dielectric" and is_tm and value.real < 0:
            return max(abs(self.index), abs(value / (1 + value)) ** 0.5)
        return abs(self.index)

    def surface_wave_length(self, is_tm: bool) -> float:
        """In wavelengths: the length of surface within which a bound wave, such as a plasmon, dies out. 0 if none."""
        value = self.values[0]
        if is_tm and self.kind == "dielectric" and value.real < -1:
            index = cmath.sqrt(value / (1 + value))
        elif self.kind == "impedance" and (-value.imag if is_tm else value.imag) > value.real:
            index = cmath.sqrt(1 - (value if is_tm else 1 / value) ** 2)
        else:
            return 0
        return _DECAY_LENGTHS / (math.tau * abs(index.imag)) if index.imag else math.inf

    def is_invalid(self, curvature: float, wavenumber: float) -> bool:
        """Whether an impedance fails to stand for a medium: that must be dense, and its skin thin for the curvature."""
        size = abs(self.values[0])
        return not self.is_penetrable and (size > _GREATEST_IMPEDANCE or size * curvature / wavenumber > _DEEPEST_SKIN)

    def advice_for(self, is_3d: bool) -> str:
        value, index = self.values[0], self.index
        if self.kind == "dielectric" and not is_3d and abs(value) >= _DENSE_ENOUGH and index.imag >= _OPAQUE_ENOUGH:
            return (
                f"an impedance of {written(1 / index)} would do nearly as well as the permittivity {written(value)}, "
                f"with about {1.2 * abs(index):.0f} times fewer unknowns"
            )
        if self.kind == "impedance" and value.imag > 0:
            return (
                f"no plain medium has the impedance {written(value)} when the time factor is exp(-iωt), as here. "
                f"From the other sign convention, write {written(value.conjugate())}"
            )
        if self.kind == "fluid" and _DENSEST_FLUID < abs(value) < 30 * _DENSEST_FLUID and abs(index) < 2:
            return (
                f"the density is a ratio, and is {written(value)}: if that is in kg/m³, divide it by the upper fluid's"
            )
        return ""

    def __repr__(self) -> str:
        return f"Material.{self.kind}({', '.join(written(value, 15) for value in self.values)})"
