"""The one place that asks what kind of surface it has."""

import logging
from dataclasses import replace
from typing import TypeAlias

from lrsweep.errors import InputError
from lrsweep.loading import load
from lrsweep.machine import require_memory
from lrsweep.physics.plausibility import check_scale
from lrsweep.physics.protocol import Cost, Outline, Problem
from lrsweep.physics.resolution import Shape
from lrsweep.physics.settings import Settings
from lrsweep.physics.three_d import footprint as three_d
from lrsweep.physics.two_d import footprint as two_d
from lrsweep.surfaces.surface import Surface
from lrsweep.surfaces.surface3d import Surface3D

log = logging.getLogger(__name__)
AnySurface: TypeAlias = Surface | Surface3D
_PROBLEMS = {Surface: "two_d.problem:Problem2D", Surface3D: "three_d.problem:Problem3D"}


def make_problem(surface: AnySurface, settings: Settings, vectors: int = 100) -> Problem:
    """`vectors` is how many the caller will hold, which counts towards the memory needed."""
    code = next((code for kind, code in _PROBLEMS.items() if isinstance(surface, kind)), None)
    if code is None:
        raise InputError("surface must be an lrsweep.Surface: make one with Surface.from_samples(x, height)")
    check_scale(surface, settings.wavelength)
    settings = replace(settings, length_unit=settings.length_unit or surface.unit)
    if settings.material and settings.material.advice and settings.single_solve:
        log.warning("Note: %s", settings.material.advice)
    problem: Problem = load(f"physics.{code}")(surface, settings)
    require_memory(
        problem.cost.memory(vectors),
        f"a surface {surface.length / settings.wavelength:,.0f} wavelengths long ({problem.cost.unknowns:,} unknowns)",
        "check that wavelength is in the surface's unit, or make the surface smaller or smoother, "
        "or loosen the tolerance",
    )
    return problem


def expected_cost(outline: Outline, settings: Settings) -> Cost:
    """Light enough to run as a config is checked."""
    return (two_d, three_d)[len(outline.sides) - 1].expected_cost(outline, settings)


def solved_shape(profile: Surface, wavelength: float) -> Shape:
    """The shape of a measured profile, once its noise is smoothed away as the solver would."""
    from lrsweep.physics.two_d.nodes import measure_shape
    from lrsweep.physics.two_d.smoothing import resolve

    return measure_shape(resolve(profile, Settings(wavelength=wavelength)).surface)
