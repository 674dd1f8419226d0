"""The ensemble's coherent and incoherent cross-sections, and the theories that they are compared with."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from lrsweep.labels import ANGLE, BISTATIC, FAR_FIELD_VARIABLES, Variable, decibels, strengths_in_decibels
from lrsweep.physics.beams import sigma0_factor
from lrsweep.physics.floors import MEAN_OVER_NOISE_DB, far_field_floor
from lrsweep.physics.theory import theories
from lrsweep.support.intervals import variance_interval
from lrsweep.sweep.plan import Plan

VARIABLES = {
    name: Variable(BISTATIC, meaning, "1/radian")
    for name, meaning in {
        "coherent_bistatic": "cross-section of the mean field",
        "incoherent_bistatic": "cross-section of the fluctuating field",
        "incoherent_bistatic_error": "standard error of the incoherent cross-section",
        "perturbation_bistatic": "incoherent cross-section by first-order perturbation theory",
        "kirchhoff_bistatic": "incoherent cross-section by the Kirchhoff approximation",
    }.items()
}
_THEORIES = {"perturbation": "first-order perturbation theory", "kirchhoff": "the Kirchhoff approximation"}
VARIABLES |= {
    "sigma0_db": Variable(BISTATIC, "incoherent normalised radar cross-section σ⁰", "dB"),
    "scattering_strength_db": Variable(BISTATIC, "incoherent scattering strength", "dB"),
    **{name: FAR_FIELD_VARIABLES[name] for name in ("sigma0_floor_db", "below_floor")},
}
THEORY_VARIABLES = {
    f"{key}_backscatter_db": Variable(ANGLE, f"σ⁰ towards the source by {name}", "dB")
    for key, name in _THEORIES.items()
}
POWER_VARIABLES = {
    "backscatter_db": Variable(ANGLE, "incoherent σ⁰ towards the source", "dB"),
    "backscatter_db_low": Variable(ANGLE, "lower end of its 95% confidence interval", "dB"),
    "backscatter_db_high": Variable(ANGLE, "upper end of its 95% confidence interval", "dB"),
    **{name: FAR_FIELD_VARIABLES[name] for name in ("backscatter_floor_db", "backscatter_below_floor")},
    "mean_reflectivity": Variable(ANGLE, "mean share of the incident power that is scattered upward"),
    "mean_transmissivity": Variable(ANGLE, "mean share of the incident power that enters the lower medium"),
}


def backscatter_theories(plan: Plan, cases: xr.Dataset) -> dict[str, xr.DataArray]:
    return _theories(plan, cases, np.array([90.0]), "db")


def _theories(plan: Plan, cases: xr.Dataset, asked: Any, end: str) -> dict[str, xr.DataArray]:
    """NaN where there is no spectrum, and on a patch."""
    axes: Mapping[str, Any] = {dim: cases[dim].values.tolist() for dim in plan.cell_axes}
    grazing, far_axes = cases["grazing_angle"].values, plan.far_axes
    bistatic = np.full(
        (2, math.prod(map(len, axes.values())), grazing.size, asked.size, *map(len, far_axes.values())), np.nan
    )
    received = [dim for dim in far_axes if dim == "received"]
    backward = np.full((*bistatic.shape[:3], *(len(far_axes[dim]) for dim in received)), np.nan)
    for index, (place, settings) in enumerate(plan.cells(axes)):
        if (spectrum := plan.recipe.spectrum(place)) and not plan.config.surface.patch_length:
            width = min(settings.beam_width_on(place["length"]), place["length"] / 2)
            bistatic[:, index] = theories(spectrum, settings, grazing, asked, width)
            in_plane, own = replace(settings, transverse_angle=()), np.arange(grazing.size)
            backward[:, index] = theories(spectrum, in_plane, grazing, 180 - grazing, width)[:, own, own]
    found, factor = {}, sigma0_factor(cases["grazing_angle"], plan.full_angle)
    for name, forth, back in zip(_THEORIES, bistatic, backward, strict=True):
        forth, back = (each.reshape(*map(len, axes.values()), *each.shape[1:]) for each in (forth, back))
        found[f"{name}_bistatic"] = xr.DataArray(forth, dims=(*axes, *BISTATIC, *far_axes))
        found[f"{name}_backscatter_db"] = decibels(factor * xr.DataArray(back, dims=(*axes, *ANGLE, *received)))
    return {name: values for name, values in found.items() if name.endswith(end)}


def _moments(cases: xr.Dataset, name: str) -> tuple[xr.DataArray, xr.DataArray, xr.DataArray]:
    """Of an amplitude: its mean square, its unbiased variance, and the standard error of that."""
    amplitude = (cases[f"{name}_real"] + 1j * cases[f"{name}_imaginary"]).compute()
    count = amplitude.count("realization")
    count, spare = count.where(count > 0), (count - 1).where(count > 1)
    scatter = abs(amplitude - amplitude.sum("realization") / count) ** 2 * count / spare
    variance = scatter.sum("realization") / count.where(count > 1)
    # A few samples understate their own spread, so it is taken as no less than a Gaussian amplitude's.
    spread = (((scatter - variance) ** 2).sum("realization") / count).clip(min=variance**2)
    return (abs(amplitude) ** 2).sum("realization") / count, variance, (spread / spare) ** 0.5


def _mean(values: xr.DataArray) -> xr.DataArray:
    count = (values := values.compute()).count("realization")
    return values.sum("realization") / count.where(count > 0)


def power_statistics(cases: xr.Dataset) -> dict[str, xr.DataArray]:
    _, incoherent, error = _moments(cases, "backscatter")
    levels = (incoherent.values, *variance_interval(incoherent.values, error.values))
    found = {
        f"backscatter_db{end}": incoherent.copy(data=decibels(level))
        for end, level in zip(("", "_low", "_high"), levels, strict=True)
    }
    found |= far_field_floor(
        "backscatter", found["backscatter_db"], _mean(cases["backscatter_noise"]), MEAN_OVER_NOISE_DB
    )
    return found | {f"mean_{name}": _mean(cases[name]) for name in ("reflectivity", "transmissivity")}


def incoherent_strengths(incoherent: xr.DataArray, full_angle: float = math.tau) -> dict[str, xr.DataArray]:
    return strengths_in_decibels(incoherent * sigma0_factor(incoherent["grazing_angle"], full_angle), full_angle)


def cross_section_statistics(plan: Plan, cases: xr.Dataset) -> dict[str, xr.DataArray]:
    """The incoherent part is the variance of the amplitude. The coherent part is the rest of the total."""
    total, incoherent, error = _moments(cases, "amplitude")
    strengths = incoherent_strengths(incoherent, plan.full_angle)
    noise = _mean(cases["bistatic_noise"]) * sigma0_factor(cases["grazing_angle"], plan.full_angle)
    return {
        "coherent_bistatic": (total - incoherent.fillna(0)).clip(min=0),
        "incoherent_bistatic": incoherent,
        "incoherent_bistatic_error": error,
        **strengths,
        **far_field_floor("sigma0", strengths["sigma0_db"], noise, MEAN_OVER_NOISE_DB),
        **_theories(plan, cases, cases["scattering_angle"].values, "bistatic"),
    }
