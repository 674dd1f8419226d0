"""Choosing between two dimensions and three. The analyses take either."""

import warnings
from typing import TypeAlias

from lrsweep.errors import AccuracyWarning
from lrsweep.scattering.problem import Problem
from lrsweep.scattering.settings import Settings
from lrsweep.scattering3d.problem import Problem3D
from lrsweep.surfaces.surface import Surface
from lrsweep.surfaces.surface3d import Surface3D

AnySurface: TypeAlias = Surface | Surface3D
AnyProblem: TypeAlias = Problem | Problem3D


def make_problem(
    surface: AnySurface, settings: Settings, *, vectors: int = 100, single_solve: bool = False
) -> AnyProblem:
    if isinstance(surface, Surface | Surface3D) and surface.length < settings.wavelength:
        message = f"the surface is {surface.length:.3g} long, less than the wavelength {settings.wavelength:g}"
        warnings.warn(f"{message}: check that they are in the same unit", AccuracyWarning, stacklevel=3)
    if isinstance(surface, Surface3D):
        return Problem3D(surface, settings, vectors=vectors)
    return Problem(surface, settings, vectors=vectors, single_solve=single_solve)
