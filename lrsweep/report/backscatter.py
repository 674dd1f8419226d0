"""The mean backscatter as a reader wants it: the best estimate, in the quantity and the angle of the reader's field."""

import math
from typing import Any, NamedTuple

import xarray as xr

from lrsweep.labels import contents_of, decibels
from lrsweep.sweep.field_words import backscatter_brdf, backscatter_strength


class Level(NamedTuple):
    """σ⁰ in dB, and the ends of its 95% interval."""

    value: xr.DataArray
    low: xr.DataArray
    high: xr.DataArray


def best_level(sweep: xr.Dataset) -> Level:
    if "sharp_backscatter_db" not in sweep:
        return Level(*(sweep[f"backscatter_db{end}"] for end in ("", "_low", "_high")))
    value, error = sweep["sharp_backscatter_db"], sweep["sharp_backscatter_error_db"]
    return Level(value, value - error, value + error)


def co_polarised(values: xr.DataArray) -> xr.DataArray:
    return values.sel(received=values["polarisation"]).drop_vars("received") if "received" in values.dims else values


def shown_angle(sweep: xr.Dataset) -> xr.DataArray:
    return sweep["incidence_angle" if "incidence_angle" in sweep.coords else "grazing_angle"]


def quantity_name(sweep: xr.Dataset) -> str:
    if "light" in contents_of(sweep):
        return f"BRDF (dB over 1/{'sr' if 'width' in sweep.attrs else 'rad'})"
    return "scattering strength (dB)" if "sound" in contents_of(sweep) else "σ⁰ (dB)"


def as_quantity(sweep: xr.Dataset, sigma0_db: xr.DataArray) -> Any:
    full_angle = (4 if "width" in sweep.attrs else 2) * math.pi
    if "light" in contents_of(sweep):
        return decibels(backscatter_brdf(sigma0_db, sweep["grazing_angle"], full_angle))
    return backscatter_strength(sigma0_db, full_angle) if "sound" in contents_of(sweep) else sigma0_db
