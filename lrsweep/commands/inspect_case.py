"""`lrsweep inspect`: find one case of a finished sweep, recompute it in full, and draw it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from lrsweep.errors import InputError
from lrsweep.labels import incidence_name
from lrsweep.physics.build import make_problem
from lrsweep.report.case_figures import story_figure, verdict
from lrsweep.report.layout import place_of
from lrsweep.report.style import describe, save_as
from lrsweep.store.folder import Folder, recorded_plan
from lrsweep.store.format import open_store
from lrsweep.store.surfaces import locate, stored_surface
from lrsweep.study.story import tell_story


def worst_case(sweep: xr.Dataset, wanted: Mapping[str, Any]) -> dict[str, Any]:
    """Complete `wanted` with the largest spectral radius, and then the angle where the series does worst."""
    axes = {str(dim): sweep[dim].values.tolist() for dim in sweep["regime"].dims}
    place = locate(axes, wanted, partly=True)
    radius = sweep.sel({dim: [value] for dim, value in place.items()})["spectral_radius"].compute()
    if radius.isnull().all():
        raise InputError("no case at these coordinates is done: `lrsweep run` retries those that failed")
    case = place_of(radius, np.nanargmax)
    least_error = sweep["error"].sel({**case, "method": "series"}).min("term")
    return {**case, "grazing_angle": place.get("grazing_angle", axes["grazing_angle"][np.argmax(least_error.values)])}


def inspect_case(folder: Folder, wanted: Mapping[str, Any], out: Path | None) -> str:
    sweep = open_store(folder.store)
    wanted = {"grazing_angle" if name == incidence_name(sweep) else name: value for name, value in wanted.items()}
    plan, place = recorded_plan(sweep.attrs), worst_case(sweep, wanted)
    cell = plan.cell(place)
    problem = make_problem(stored_surface(folder, plan, cell.surface, place["realization"]), cell.settings)
    story = tell_story(problem, plan.options, place["grazing_angle"])
    title = ", ".join(describe(sweep, name, value) for name, value in place.items())
    stem = "_".join(value if isinstance(value, str) else f"{value:g}" for value in place.values())
    path = out or folder.root / "inspect" / f"{stem}.png"
    save_as(story_figure(story, title), path)
    return f"{title}\n{verdict(story.case)}\nWrote {path}"
