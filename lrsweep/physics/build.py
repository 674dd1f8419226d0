"""The one place that asks what kind of surface it has."""

import logging
from dataclasses import replace
from typing import TypeAlias, cast

from lrsweep.errors import InputError
from lrsweep.loading import load
from lrsweep.machine import require_memory
from lrsweep.physics.boundaries import refuse_in_two_dimensions
from lrsweep.physics.plausibility import check_scale
from lrsweep.physics.protocol import Cost, NearFieldProblem, Outline, Problem
from lrsweep.physics.settings import Settings
from lrsweep.physics.three_d import footprint as three_d
from lrsweep.physics.two_d import footprint as two_d
from lrsweep.surfaces.scene import Scene
from lrsweep.surfaces.surface import Surface
from lrsweep.surfaces.surface3d import Surface3D

log = logging.getLogger(__name__)
AnySurface: TypeAlias = Surface | Surface3D | Scene
_PROBLEMS = {
    Surface: "two_d.problem:Problem2D",
    Surface3D: "three_d.problem:Problem3D",
    Scene: "two_d.scenes.problem:SceneProblem",
}


def _as_solved(surface: AnySurface, settings: Settings) -> AnySurface:
    """A line source makes a scene of any profile."""
    if not isinstance(surface, AnySurface):
        raise InputError("surface must be an lrsweep.Surface or Scene: make one with Surface.from_samples(x, height)")
    if settings.sources and isinstance(surface, Surface3D):
        raise InputError("line sources are for two dimensions only: cut a profile with .profile(y=…)")
    if not isinstance(surface, Surface3D):
        refuse_in_two_dimensions(settings.boundary)
    return Scene(surface) if settings.sources and isinstance(surface, Surface) else surface


def make_problem(surface: AnySurface, settings: Settings, vectors: int = 100) -> Problem:
    """`vectors` is how many the caller will hold, which counts towards the memory needed."""
    surface = _as_solved(surface, settings)
    code = next(code for kind, code in _PROBLEMS.items() if isinstance(surface, kind))
    if isinstance(ground := getattr(surface, "ground", surface), Surface | Surface3D):
        check_scale(ground, settings.wavelength)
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


def make_near_field_problem(surface: AnySurface, settings: Settings) -> NearFieldProblem:
    """For settings with line sources."""
    return cast(NearFieldProblem, make_problem(surface, settings, 60))


def expected_cost(outline: Outline, settings: Settings) -> Cost:
    """Light enough to run as a config is checked."""
    if len(outline.sides) == 1:
        refuse_in_two_dimensions(settings.boundary)
    return (two_d, three_d)[len(outline.sides) - 1].expected_cost(outline, settings)


def solved_outline(measured: Surface | Surface3D, wavelength: float) -> tuple[Outline, str]:
    """Once it is joined and smoothed as the solver would, with a note of what that does."""
    from lrsweep.physics.three_d.smoothing import resolve as resolve_map
    from lrsweep.physics.two_d.nodes import measure_shape
    from lrsweep.physics.two_d.smoothing import resolve

    settings = Settings(wavelength=wavelength)
    if isinstance(measured, Surface3D):
        return resolve_map(measured, settings)[1:]
    resolved = resolve(measured, settings)
    return Outline((measured.length,), (measure_shape(resolved.surface),)), resolved.note
