"""A request's means from the full solution, which runs as an ordinary sweep."""

import os
from pathlib import Path

import numpy as np
import xarray as xr

from lrsweep.execution import api
from lrsweep.labels import decibels
from lrsweep.means.by_model import backscatter_db
from lrsweep.means.cell_size import plan_of_cells
from lrsweep.means.model_channels import polarimetric_means
from lrsweep.means.patch_size import plan_of_patches
from lrsweep.means.request import Request
from lrsweep.support.intervals import variance_interval
from lrsweep.sweep import variables
from lrsweep.sweep.doubts import direction_flags
from lrsweep.sweep.plan import Plan, digest

_OF_THE_BACKSCATTER = [
    *("sharp_backscatter_db", "sharp_backscatter_error_db", "realizations_done", "cell_flags"),
    *("cone_angle", "truncation_db", "mean_reflectivity"),
]
_OF_SOME_SWEEPS = [
    *(*variables.ENDLESS_VARIABLES, *variables.CUT_OFF_VARIABLES, *variables.SHARE_VARIABLES),
    *(*variables.POLARIMETRIC_VARIABLES, *variables.CIRCULAR_VARIABLES),
]
_OF_THE_SKY = [
    *variables.SKY_VARIABLES,
    *variables.SKY_FLAGS,
    *variables.CIRCULAR_SKY_VARIABLES,
    *variables.CIRCULAR_SKY_FLAGS,
]


def _default_folder(plan: Plan) -> Path:
    """Name a folder after the physics, so that the same call resumes, and a finer precision only adds surfaces.

    Keys at their defaults are left out, so that a key which a later version adds renames no folder.
    """
    free_to_change = {"realizations", "adaptive", "cluster", "plots", "cross_section"}
    physics = plan.config.model_dump(mode="json", exclude=free_to_change, exclude_defaults=True)
    physics["surface"].pop("forgotten_units", None)  # writing such a unit down changes no case
    return Path("results", f"scattering-{digest([physics, plan.numerics_version]).hex()[:8]}")


def _in_other_directions(sweep: xr.Dataset) -> dict[str, xr.DataArray]:
    share = sweep["incoherent_bistatic"]
    low, high = variance_interval(share.values, sweep["incoherent_bistatic_error"].values)
    with np.errstate(invalid="ignore"):
        half_width = share.copy(data=decibels(high / low) / 2)
    return {"incoherent_bistatic": share, "sigma0_error_db": half_width, "sigma0_flags": direction_flags(sweep)}


def _choices(plan: Plan) -> dict[str, float | str]:
    """Record what was chosen for the user."""
    surface = plan.config.surface
    width = surface.width or (surface.length if surface.periodic else None)
    lengths = {"length": surface.length, "width": width, "cutoff_length": surface.cutoff_length}
    choices = {name: np.ravel(values)[0].item() for name, values in lengths.items() if values}
    choices["periodic"] = int(bool(surface.periodic))
    return choices | ({"length_unit": plan.config.known_unit} if plan.config.known_unit else {})


def planned(request: Request, out: str | os.PathLike[str] | None) -> tuple[Plan, Path]:
    """Give the plan of the request's sweep, and its folder."""
    plan = plan_of_cells(request) if request.takes_cells else plan_of_patches(request)
    return plan, _default_folder(plan) if out is None else Path(out)


def means_by_sweep(
    request: Request, out: str | os.PathLike[str] | None, cores: int | None, overwrite: bool
) -> xr.Dataset:
    """Run or resume the sweep, and give its means beside those of small slope."""
    plan, folder = planned(request, out)
    sweep = api.finished_sweep(plan.config.model_dump(mode="json"), folder, cores, overwrite)
    names = [*_OF_THE_BACKSCATTER, *_OF_SOME_SWEEPS, *(_OF_THE_SKY if request.cross_section.sky else [])]
    means = sweep[[name for name in names if name in sweep]].load().reset_coords(drop=True)
    if request.cross_section.scattering_angle:
        means = means.assign({name: each.reset_coords(drop=True) for name, each in _in_other_directions(sweep).items()})
    means["small_slope_db"] = backscatter_db("small_slope", request).broadcast_like(means["sharp_backscatter_db"])
    if "circular_backscatter_db" in means and request.dimensions == 3:
        means["circular_small_slope_db"] = polarimetric_means("small_slope", request)["circular_backscatter_db"]
    means.attrs = {"folder": str(folder), **_choices(plan), "doubts": sweep.attrs["doubts"]}
    return means
