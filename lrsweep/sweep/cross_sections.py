"""The ensemble's coherent and incoherent cross-sections."""

import math

import xarray as xr

from lrsweep.labels import ANGLE, BISTATIC, FAR_FIELD_VARIABLES, Variable, decibels, strengths_in_decibels
from lrsweep.physics.beams import sigma0_factor
from lrsweep.physics.floors import MEAN_OVER_NOISE_DB, far_field_floor
from lrsweep.support.intervals import variance_interval
from lrsweep.sweep.plan import Plan

VARIABLES = {
    name: Variable(BISTATIC, meaning, "1/radian")
    for name, meaning in {
        "coherent_bistatic": "cross-section of the mean field",
        "incoherent_bistatic": "cross-section of the fluctuating field",
        "incoherent_bistatic_error": "standard error of the incoherent cross-section",
    }.items()
}
VARIABLES |= {
    "sigma0_db": Variable(BISTATIC, "incoherent normalised radar cross-section σ⁰", "dB"),
    "scattering_strength_db": Variable(BISTATIC, "incoherent scattering strength", "dB"),
    **{name: FAR_FIELD_VARIABLES[name] for name in ("sigma0_floor_db", "below_floor")},
}
POWER_VARIABLES = {
    "backscatter_db": Variable(ANGLE, "incoherent σ⁰ towards the source", "dB"),
    "backscatter_db_low": Variable(ANGLE, "lower end of its 95% confidence interval", "dB"),
    "backscatter_db_high": Variable(ANGLE, "upper end of its 95% confidence interval", "dB"),
    **{name: FAR_FIELD_VARIABLES[name] for name in ("backscatter_floor_db", "backscatter_below_floor")},
    "mean_reflectivity": Variable(ANGLE, "mean share of the incident power that is scattered upward"),
    "mean_transmissivity": Variable(ANGLE, "mean share of the incident power that enters the lower medium"),
}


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


def mean_over_cases(values: xr.DataArray) -> xr.DataArray:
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
        "backscatter", found["backscatter_db"], mean_over_cases(cases["backscatter_noise"]), MEAN_OVER_NOISE_DB
    )
    return found | {f"mean_{name}": mean_over_cases(cases[name]) for name in ("reflectivity", "transmissivity")}


def incoherent_strengths(incoherent: xr.DataArray, full_angle: float = math.tau) -> dict[str, xr.DataArray]:
    return strengths_in_decibels(incoherent * sigma0_factor(incoherent["grazing_angle"], full_angle), full_angle)


def cross_section_statistics(plan: Plan, cases: xr.Dataset) -> dict[str, xr.DataArray]:
    """The incoherent part is the variance of the amplitude. The coherent part is the rest of the total."""
    total, incoherent, error = _moments(cases, "amplitude")
    strengths = incoherent_strengths(incoherent, plan.full_angle)
    noise = mean_over_cases(cases["bistatic_noise"]) * sigma0_factor(cases["grazing_angle"], plan.full_angle)
    return {
        "coherent_bistatic": (total - incoherent.fillna(0)).clip(min=0),
        "incoherent_bistatic": incoherent,
        "incoherent_bistatic_error": error,
        **strengths,
        **far_field_floor("sigma0", strengths["sigma0_db"], noise, MEAN_OVER_NOISE_DB),
    }
