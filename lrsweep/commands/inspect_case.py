"""`lrsweep inspect`: find one case of a finished sweep, recompute it in full, and draw it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import filterfalse
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from lrsweep.config.doubts import flags_at, setup_doubts
from lrsweep.errors import InputError
from lrsweep.labels import incidence_name, internally_named, labelled, with_source_heights
from lrsweep.methods.table import is_own
from lrsweep.physics.build import make_split_problem
from lrsweep.physics.protocol import NO_LEFT_OR_RIGHT
from lrsweep.report.canvas import refuse_figure_path, save_as
from lrsweep.report.case_figures import story_figure, verdict
from lrsweep.report.layout import place_of
from lrsweep.report.style import describe
from lrsweep.store.folder import Folder, recorded_plan
from lrsweep.store.format import open_store
from lrsweep.store.surfaces import stored_surface
from lrsweep.study.analyses import OF_ONE_SURFACE
from lrsweep.study.story import tell_story
from lrsweep.sweep.places import locate


def worst_case(sweep: xr.Dataset, wanted: Mapping[str, Any], incidence: Sequence[float]) -> dict[str, Any]:
    """Complete `wanted` with the largest spectral radius, or slope, and then the angle where the series does worst."""
    axes = {str(dim): sweep[dim].values.tolist() for dim in sweep["status"].dims}
    place = locate(axes | {"grazing_angle": incidence}, wanted, partly=True)
    cases = sweep.sel({dim: [value] for dim, value in place.items() if dim in axes})
    measure = cases["spectral_radius" if "spectral_radius" in cases else "rms_slope"].compute()
    if measure.isnull().all():
        raise InputError("no case at these coordinates is done: `lrsweep run` retries those that failed")
    case = place_of(measure, np.nanargmax)
    worst = np.argmax(sweep["error"].sel({**case, "method": "series"}).min("term").values) if "error" in sweep else 0
    return {**case, "grazing_angle": place.get("grazing_angle", incidence[int(worst)])}


def inspect_case(folder: Folder, wanted: Mapping[str, Any], out: Path | None) -> str:
    if out:
        refuse_figure_path(out)
    sweep = open_store(folder.store)
    plan = recorded_plan(sweep.attrs)
    if plan.config.surface.periodic:
        raise InputError(f"{NO_LEFT_OR_RIGHT}: there is nothing to inspect, but report.html shows its means")
    methods = tuple(filterfalse(is_own, plan.options.methods))  # as code that came with a store is never run
    options = replace(plan.options, analyses=OF_ONE_SURFACE, whole_case=OF_ONE_SURFACE, methods=methods, own_methods=())
    if not plan.has_angles:
        angles = labelled({}, {}, {"grazing_angle": options.incidence})
        is_source = bool(plan.config.incident.source_height)
        sweep = sweep.merge(
            internally_named(with_source_heights(angles, plan.config.known_unit) if is_source else angles)
        )
    wanted = {"grazing_angle" if name == incidence_name(sweep) else name: value for name, value in wanted.items()}
    place = worst_case(sweep, wanted, options.incidence)
    cell = plan.cell(place)
    surface = stored_surface(folder, plan, cell.surface, place["realization"])
    problem = make_split_problem(surface, plan.settings_for(cell, options))
    story = tell_story(problem, options, place["grazing_angle"])
    story.case["flags"] = story.case["flags"] | flags_at(setup_doubts(plan.config), place)
    title = ", ".join(describe(sweep, name, value) for name, value in place.items())
    stem = "_".join(value if isinstance(value, str) else f"{value:g}" for value in place.values())
    path = out or folder.root / "inspect" / f"{stem}.png"
    save_as(story_figure(story, title), path, may_replace=out is None)  # our own name says which case it is
    left_out = [f"{each.name} is left out, as stored code is never run." for each in plan.options.own_methods]
    return "\n".join([title, verdict(story.case), *left_out, f"Wrote {path}"])
