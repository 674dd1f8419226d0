"""The dataset that `scattering` returns, from a sweep or from an approximate model."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from lrsweep.flags import Flag
from lrsweep.labels import COORDINATES, decibels, in_unit, labelled, strengths_in_decibels
from lrsweep.physics.beams import sigma0_factor
from lrsweep.physics.models import evaluate
from lrsweep.physics.models.table import MODELS
from lrsweep.support.intervals import variance_interval
from lrsweep.sweep import field_words, validity
from lrsweep.sweep.plan import Plan
from lrsweep.sweep.request import truncation_db

_MEANINGS = {
    "backscatter_db": ("incoherent σ⁰ towards the source", "dB"),
    "backscatter_error_db": ("half-width of its 95% confidence interval", "dB"),
    "realizations": ("surfaces in the mean", "1"),
    "flags": ("sum of the reasons to distrust the result", "1"),
    "flagged": ("whether any flag is set", "1"),
    "cone_angle": ("half-width of the directions that were averaged", "degree"),
    "truncation_db": ("how far the finite surface and the band limit raise σ⁰, by small slope", "dB"),
    "small_slope_db": ("σ⁰ towards the source by small slope, on the whole spectrum", "dB"),
    "reflectivity": ("mean share of the incident power that is scattered upward", "1"),
    "backscatter_brdf": ("BRDF towards the source", "1/radian"),
    "backscatter_strength_db": ("backscattering strength", "dB"),
    "sigma0_db": ("incoherent σ⁰", "dB"),
    "sigma0_error_db": ("half-width of its 95% confidence interval, without the reduction of speckle", "dB"),
    "scattering_strength_db": ("incoherent scattering strength", "dB"),
    "brdf": ("BRDF of the incoherent part", "1/radian"),
}


def _grid(plan: Plan) -> xr.Dataset:
    directions = {"scattering_angle": plan.options.scattering_angle} if plan.options.scattering_angle else {}
    return labelled({}, {}, {**plan.cell_axes, "grazing_angle": plan.options.incidence, **directions, **plan.far_axes})


def _by_cell_and_angle(plan: Plan, values: Any) -> xr.DataArray:
    dims = (*plan.cell_axes, "grazing_angle")
    return xr.DataArray(np.reshape(values, (*map(len, plan.cell_axes.values()), -1)), dims=dims)


def model_doubts(model: str, plan: Plan) -> Iterator[dict[str, float]]:
    """For each cell and angle."""
    for cell in plan.cells():
        spectrum = plan.spectrum(cell)
        assert spectrum
        yield from (dict(evaluate.doubts(model, spectrum, cell.settings, angle)) for angle in plan.options.incidence)


def from_model(model: str, plan: Plan) -> xr.Dataset:
    found = _grid(plan)
    found["backscatter_db"] = validity.model_backscatter(plan, found, [model])[f"{model}_backscatter_db"]
    found["backscatter_error_db"] = xr.zeros_like(found["backscatter_db"])
    found["flags"] = _by_cell_and_angle(plan, Flag.OUTSIDE_RANGE.where(list(map(bool, model_doubts(model, plan)))))
    found["realizations"] = xr.zeros_like(found["flags"].isel(grazing_angle=0, drop=True), int)
    if plan.options.scattering_angle and MODELS[model].is_bistatic:
        found["share"] = validity.model_cross_sections(plan, found, [model])[f"{model}_bistatic"]
    return found


def from_sweep(sweep: xr.Dataset, plan: Plan, endless: Plan) -> xr.Dataset:
    found, below = _grid(plan), sweep["backscatter_below_floor"]
    flags = sweep["flags"].reduce(np.bitwise_or.reduce, "realization")
    flags = flags | flags.copy(data=Flag.IMPRECISE.where(~sweep["precision_reached"]))
    shift, error = _by_cell_and_angle(plan, truncation_db(plan, endless)), sweep["sharp_backscatter_error_db"]
    # A narrow interval would miss by the shift. A shift beyond the precision asked gets a warning instead.
    widened = (error + abs(shift).fillna(0)).clip(max=plan.config.adaptive.precision_db)
    values = {
        "backscatter_db": sweep["sharp_backscatter_db"],
        "backscatter_error_db": error.where(widened < error, widened),
        "realizations": sweep["realizations_done"],
        "flags": flags | below.copy(data=Flag.NEAR_FLOOR.where(below)),
        "cone_angle": sweep["cone_angle"],
        "truncation_db": shift,
        "small_slope_db": from_model("small_slope", endless)["backscatter_db"],
        "reflectivity": sweep["mean_reflectivity"],
    }
    if plan.options.scattering_angle:
        share = values["share"] = sweep["incoherent_bistatic"]
        low, high = variance_interval(share.values, sweep["incoherent_bistatic_error"].values)
        with np.errstate(invalid="ignore"):
            values["sigma0_error_db"] = share.copy(data=decibels(high / low) / 2)
    return found.assign({name: each.variable for name, each in values.items()})


def worst_truncation_db(found: xr.Dataset) -> float:
    shifts = found["truncation_db"].values
    return max(shifts[np.isfinite(shifts)], key=abs, default=0)


def _by_channel(found: xr.Dataset, is_electromagnetic: bool) -> xr.Dataset:
    if not is_electromagnetic:
        return found.squeeze("boundary", drop=True)
    if "polarisation" not in found.dims:
        names = ["vv" if name == "neumann" else "hh" for name in found["boundary"].values]
        return found.rename(boundary="channel").assign_coords(channel=names)
    sent = found["polarisation"].values.tolist()
    names = [name for name in ("hh", "vv", "hv", "vh") if name[0] in sent]
    picks = {
        dim: xr.DataArray([name[at] for name in names], dims="channel")
        for at, dim in enumerate(("polarisation", "received"))
    }
    return found.squeeze("boundary", drop=True).sel(picks).drop_vars(picks).assign_coords(channel=names)


def finished(found: xr.Dataset, plan: Plan, is_electromagnetic: bool, kept: list[str]) -> xr.Dataset:
    """In the words of its field. Of the surface's axes, only those in `kept` remain, which the user listed."""
    level, angle, full_angle = found["backscatter_db"], found["grazing_angle"], plan.full_angle
    if "share" in found:
        found = found.assign(strengths_in_decibels(found["share"] * sigma0_factor(angle, full_angle), full_angle))
        found = found.assign(brdf=field_words.brdf(found["share"])) if is_electromagnetic else found
    if is_electromagnetic:
        found = found.assign(backscatter_brdf=field_words.backscatter_brdf(level, angle, full_angle))
    else:
        found = found.assign(backscatter_strength_db=field_words.backscatter_strength(level, full_angle))
    found = _by_channel(
        found.assign(flagged=found["flags"] > 0).drop_vars("share", errors="ignore"), is_electromagnetic
    )
    found = found.squeeze([dim for dim in plan.cell_axes if dim in found.dims and dim not in kept], drop=True)
    for name, values in found.items():
        meaning, units = _MEANINGS[str(name)]
        values.attrs = {
            "long_name": meaning,
            "units": units.replace("radian", "steradian") if plan.config.surface.width else units,
        }
    for name, values in found.coords.items():
        values.attrs = in_unit(COORDINATES[str(name)].attrs, plan.config.known_unit)
    return found
