"""The incident beam."""

import math
from typing import NamedTuple

import numpy as np

from lrsweep.physics.beams import share_on_the_surface
from lrsweep.physics.three_d.nodes import Grid
from lrsweep.physics.three_d.plane_waves import PlaneWaves
from lrsweep.support.arrays import Complexes, Reals

_ACCURACY = 1e-9
_SPECTRUM_REACH = 10  # over the beam's width: the amplitude has fallen to exp(-25)


class Beam3D(NamedTuple):
    """Sums downward plane waves with a Gaussian spectrum, so that the beam obeys the wave equation exactly."""

    wavevectors: Reals  # (3, waves)
    amplitudes: Reals
    power: float  # the downward flux, over k
    aim: tuple[float, float]  # the wavenumber, and its part along x
    widths: tuple[float, float]
    sides: tuple[float, float]
    across: tuple[float, float, float] = (0, 1, 0)  # the normal to the plane of incidence

    @classmethod
    def plane(cls, grazing_angle: float, k: float, sides: tuple[float, float], azimuth: float = 0) -> "Beam3D":
        """Make a plane wave on a surface with these sides. It travels towards `azimuth`, in degrees from +x to +y."""
        along, down = k * math.cos(math.radians(grazing_angle)), k * math.sin(math.radians(grazing_angle))
        cosine, sine = math.cos(math.radians(azimuth)), math.sin(math.radians(azimuth))
        wavevector, power = np.array([[along * cosine], [along * sine], [-down]]), math.prod(sides) * down / k
        return cls(wavevector, np.ones(1), power, (k, along), (math.inf, math.inf), sides, (-sine, cosine, 0))

    @classmethod
    def aimed(cls, grazing_angle: float, k: float, widths: tuple[float, float], sides: tuple[float, float]) -> "Beam3D":
        """Make the beam that comes down on the origin at this grazing angle. Infinite widths give a plane wave.

        Its footprint on z = 0 is exp(-x²/widths[0]² - y²/widths[1]²), but for any evanescent part.
        """
        if math.isinf(widths[0]):
            return cls.plane(grazing_angle, k, sides)
        along = k * math.cos(math.radians(grazing_angle))
        # A sum of waves repeats itself. These periods put the copies far off the surface.
        periods = [2 * side + 10 * width for side, width in zip(sides, widths, strict=True)]
        reaches = [
            math.ceil(min(_SPECTRUM_REACH / g, 2 * k) * p / (2 * math.pi)) for g, p in zip(widths, periods, strict=True)
        ]
        u, v = np.meshgrid(*(2 * math.pi / p * np.arange(-n, n + 1) for p, n in zip(periods, reaches, strict=True)))
        gaussian = np.exp(-((u * widths[0]) ** 2 + (v * widths[1]) ** 2) / 4)
        amplitudes = gaussian * math.pi * math.prod(widths) / math.prod(periods)
        square = k**2 - (along + u) ** 2 - v**2
        travels = square > 0
        vertical, amplitudes = np.sqrt(square[travels]), amplitudes[travels]
        power = math.prod(periods) * float(amplitudes**2 @ vertical) / k
        return cls(np.array([along + u[travels], v[travels], -vertical]), amplitudes, power, (k, along), widths, sides)

    def cross_section(self, directions: Reals) -> Reals:
        """Give the share of the beam's power per steradian, in downward directions.

        A plane wave is cut off at the surface's sides.
        """
        k, along = self.aim
        spectrum = np.abs(directions[2])
        detunings = k * directions[0] - along, k * directions[1]
        for detuning, width, side in zip(detunings, self.widths, self.sides, strict=True):
            if math.isinf(width):
                spectrum = spectrum * side * np.sinc(detuning * side / math.tau)
            else:
                spectrum = spectrum * math.sqrt(math.pi) * width * np.exp(-((detuning * width / 2) ** 2))
        return (k * spectrum / math.tau) ** 2 / self.power

    @property
    def mirrored(self) -> complex:
        """The far field in the specular direction from a plane with these sides that reflects with a factor of 1."""
        cosine = self.aim[1] / self.aim[0]
        of_an_endless_plane = -1j * math.sqrt(self.cross_section(np.array([cosine, 0, math.sqrt(1 - cosine**2)])))
        return math.prod(map(share_on_the_surface, self.sides, self.widths)) * of_an_endless_plane

    def field(self, grid: Grid) -> Complexes:
        return self._sum(self.amplitudes[None], grid)[0]

    def normal_derivative(self, grid: Grid) -> Complexes:
        """Give (∂z - ∇h·∇) ψ at each node of the grid."""
        return 1j * (grid.normals * self._sum(self.amplitudes * self.wavevectors, grid)).sum(axis=0)

    def magnetic_field(self, grid: Grid, polarisation: str) -> Complexes:
        return self._sum(self.amplitudes * self._axes(polarisation)[1], grid)

    def electric_field(self, grid: Grid, polarisation: str) -> Complexes:
        ahead, magnetic = self._axes(polarisation)
        return self._sum(self.amplitudes * np.cross(magnetic, ahead, axis=0), grid)

    def _axes(self, polarisation: str) -> tuple[Reals, Reals]:
        """Give each wave's direction and that of its H, which is across its path so that Maxwell's equations hold."""
        ahead = self.wavevectors / np.linalg.norm(self.wavevectors, axis=0)
        sideways = np.cross(ahead, self.across, axis=0)
        sideways /= np.linalg.norm(sideways, axis=0)
        magnetic = sideways if polarisation == "h" else np.cross(sideways, ahead, axis=0)
        return ahead, magnetic

    def _sum(self, strengths: Reals, grid: Grid) -> Complexes:
        if self.amplitudes.size == 1:
            return np.asarray(strengths * np.exp(1j * self.wavevectors.T @ grid.positions), dtype=np.complex128)
        return PlaneWaves(grid, self.wavevectors, _ACCURACY).on_nodes(strengths + 0j)
