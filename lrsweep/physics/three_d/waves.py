"""Sums of plane waves, by non-uniform FFT: the incident beam, and the far field."""

import math
from typing import NamedTuple

import finufft
import numpy as np

from lrsweep.arrays import Block, Complexes, Reals
from lrsweep.physics.three_d.nodes import Grid

_SPECTRUM_REACH = 10  # over the beam's width: the amplitude has fallen to exp(-25)


def _transform(sources: Reals, strengths: Complexes, targets: Reals, sign: int) -> Complexes:
    """Σⱼ strengths[:, j] exp(±i sources[:, j]·targets[:, k])."""
    plan = finufft.Plan(3, 3, eps=1e-9, isign=sign, nthreads=1, upsampfac=1.25)
    plan.setpts(*np.ascontiguousarray(sources), *np.ascontiguousarray(targets))
    return np.array([plan.execute(np.ascontiguousarray(row, dtype=np.complex128)) for row in strengths])


class Beam3D(NamedTuple):
    """Downward plane waves with a Gaussian spectrum, so the beam obeys the wave equation exactly."""

    wavevectors: Reals  # (3, waves)
    amplitudes: Reals
    power: float  # the downward flux, over k

    @classmethod
    def aimed(cls, grazing_angle: float, k: float, widths: tuple[float, float], sides: tuple[float, float]) -> "Beam3D":
        """Its footprint on z = 0 is exp(-x²/widths[0]² - y²/widths[1]²), but for any evanescent part."""
        along, down = k * math.cos(math.radians(grazing_angle)), k * math.sin(math.radians(grazing_angle))
        if math.isinf(widths[0]):
            return cls(np.array([[along], [0], [-down]]), np.ones(1), math.prod(sides) * down / k)
        # A sum of waves repeats itself. These periods put the copies far off the surface.
        periods = [2 * side + 10 * width for side, width in zip(sides, widths, strict=True)]
        reaches = [
            math.ceil(min(_SPECTRUM_REACH / g, 2 * k) * p / (2 * math.pi)) for g, p in zip(widths, periods, strict=True)
        ]
        u, v = np.meshgrid(*(2 * math.pi / p * np.arange(-n, n + 1) for p, n in zip(periods, reaches, strict=True)))
        amplitudes = (
            np.exp(-((u * widths[0]) ** 2 + (v * widths[1]) ** 2) / 4)
            * math.pi
            * math.prod(widths)
            / math.prod(periods)
        )
        square = k**2 - (along + u) ** 2 - v**2
        travels = square > 0
        vertical, amplitudes = np.sqrt(square[travels]), amplitudes[travels]
        power = math.prod(periods) * float(amplitudes**2 @ vertical) / k
        return cls(np.array([along + u[travels], v[travels], -vertical]), amplitudes, power)

    def field(self, grid: Grid) -> Complexes:
        return self._sum(self.amplitudes[None], grid)[0]

    def normal_derivative(self, grid: Grid) -> Complexes:
        """(∂z - ∇h·∇) ψ."""
        gradient = 1j * self._sum(self.amplitudes * self.wavevectors, grid)
        return gradient[2] - (grid.slopes * gradient[:2]).sum(axis=0)

    def _sum(self, strengths: Reals, grid: Grid) -> Complexes:
        if self.amplitudes.size == 1:
            return np.asarray(strengths * np.exp(1j * self.wavevectors.T @ grid.positions), dtype=np.complex128)
        return _transform(self.wavevectors, strengths + 0j, grid.positions, 1)


def directions_of(in_plane: Reals, transverse: Reals) -> Reals:
    """(cos β cos φ, sin φ, sin β cos φ) for every pair of angles, with φ varying fastest."""
    beta, phi = (np.radians(angle).ravel() for angle in np.meshgrid(in_plane, transverse, indexing="ij"))
    return np.array([np.cos(beta) * np.cos(phi), np.sin(phi), np.sin(beta) * np.cos(phi)])


def single_layer_far_field(grid: Grid, density: Block, wavevectors: Reals) -> Complexes:
    """I[row, direction], where the layer's field tends to I exp(ikr)/(4πr)."""
    return math.prod(grid.steps) * _transform(grid.positions, density, wavevectors, -1)


def double_layer_far_field(grid: Grid, density: Block, wavevectors: Reals) -> Complexes:
    normals = np.vstack([-grid.slopes, np.ones(density.shape[1])])
    sums = single_layer_far_field(grid, (density[:, None] * normals).reshape(-1, density.shape[1]), wavevectors)
    return -1j * (sums.reshape(len(density), 3, -1) * wavevectors).sum(axis=1)
