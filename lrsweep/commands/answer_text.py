"""The answer of `lrsweep scattering`, as tables for a terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from lrsweep.physics.models.table import FULL_WAVE, MODELS
from lrsweep.support.units import length_words
from lrsweep.sweep.doubts import worst_truncation_db

Headings = Mapping[str, tuple[str, str]]  # a heading and a format, for each variable
_MOST_DIRECTIONS = 40  # rows, where a file has them all
_OF_THE_BACKSCATTER = {
    "backscatter_db": ("σ⁰ (dB)", "{:.2f}"),
    "backscatter_error_db": ("± 95%", "{:.2f}"),
    "backscatter_strength_db": ("strength (dB)", "{:.2f}"),
    "backscatter_brdf": ("BRDF", "{:.3g}"),
    "small_slope_db": ("small slope", "{:.2f}"),
    "realizations": ("surfaces", "{}"),
    "flags": ("flags", "{}"),
}
_OF_THE_POWER: dict[str, Headings] = {  # by the kind of waves
    "radio": {
        "emissivity": ("emissivity", "{:.4f}"),
        "emissivity_error": ("± 95%", "{:.4f}"),
        "coherent_reflectivity": ("coherent reflectivity", "{:.4f}"),
        "coherent_reflectivity_error": ("± 95%", "{:.4f}"),
    },
    "light": {
        "coherent_reflectivity": ("specular", "{:.4f}"),
        "coherent_reflectivity_error": ("± 95%", "{:.4f}"),
        "diffuse_reflectivity": ("diffuse", "{:.3g}"),
        "diffuse_reflectivity_error": ("± 95%", "{:.2g}"),
        "total_integrated_scatter": ("TIS", "{:.3g}"),
        "total_integrated_scatter_error": ("± 95%", "{:.2g}"),
    },
    "sound": {
        "loss": ("coherent loss (dB)", "{:.2f}"),
        "loss_error": ("± 95%", "{:.2f}"),
        "coherent_phase": ("phase (°)", "{:.1f}"),
        "coherent_phase_error": ("± 95%", "{:.1f}"),
    },
}
_OF_THE_SKY = {
    "sigma0_db": ("σ⁰ (dB)", "{:.2f}"),
    "sigma0_error_db": ("± 95%", "{:.2f}"),
    "scattering_strength_db": ("strength (dB)", "{:.2f}"),
    "brdf": ("BRDF", "{:.3g}"),
    "btdf": ("BTDF", "{:.3g}"),
    "sigma0_flags": ("flags", "{}"),
}


def _entry(value: Any, form: str) -> str:
    return "" if np.isnan(value) else form.format(value)


def _lacking(model: str) -> tuple[str, ...]:
    if model == FULL_WAVE:
        return ()
    return ("surfaces",) if MODELS[model].has_intervals else ("surfaces", "± 95%")


def _table(result: xr.Dataset, headings: Headings) -> Iterator[str]:
    """Give a row for each value. Columns without values are left out, as are those that a model cannot fill."""
    first = next(iter(headings))
    names = [name for name in headings if name in result and (name == first or result[name].notnull().any())]
    names = [name for name in names if headings[name][0] not in _lacking(result.attrs["model"])]
    names = [name for name in names if result.attrs["waves"] == "light" or headings[name][0] not in ("BRDF", "BTDF")]
    dims = result[first].dims
    rows = [[*(str(dim).replace("_", " ") for dim in dims), *(headings[name][0] for name in names)]]
    for row in result[names].to_dataframe(dims).reset_index().to_dict("records"):
        place = [
            row[dim].upper() if dim in ("channel", "sent") else format(row[dim], "" if dim == "material" else "g")
            for dim in dims
        ]
        rows.append([*place, *(_entry(row[name], headings[name][1]) for name in names)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ("  ".join(entry.rjust(width) for entry, width in zip(row, widths, strict=True)) for row in rows)


def _backscatter(result: xr.Dataset) -> Iterator[str]:
    model = result.attrs["model"]
    if "channel" in result.dims and model != FULL_WAVE and not MODELS[model].has_hv:
        result = result.drop_sel(channel=["hv", "vh"], errors="ignore")
    if "small_slope_db" in result:
        result = result.assign(small_slope_db=result["small_slope_db"].where(result["small_slope_db"] > -np.inf))
    return _table(result, _OF_THE_BACKSCATTER)


def _power(result: xr.Dataset) -> Iterator[str]:
    """Give a row for each wave that is sent, with what its field asks of the reflection."""
    if "channel" in result.dims:
        channels = [name for name in result["channel"].values if name[0] == name[1]]
        result = (
            result.sel(channel=channels).assign_coords(channel=[name[0] for name in channels]).rename(channel="sent")
        )
    if "coherent_reflectivity" not in result:  # as the table of soil has only the emissivity
        return _table(result, _OF_THE_POWER["radio"])
    coherent, diffuse = result["coherent_reflectivity"], result["diffuse_reflectivity"]
    with np.errstate(all="ignore"):
        lowest = (1 - result["coherent_reflectivity_error"] / coherent).clip(min=0)
        result = result.assign(
            loss=-10 * np.log10(coherent),
            loss_error=-10 * np.log10(lowest),
            total_integrated_scatter=diffuse / (coherent + diffuse),
            total_integrated_scatter_error=result["diffuse_reflectivity_error"] / (coherent + diffuse),
        )
    return _table(result, _OF_THE_POWER[result.attrs["waves"]])


def _surfaces(result: xr.Dataset) -> str:
    """Say which roughness the surfaces leave out, and what that does."""

    def words(name: str) -> str:
        return length_words(result.attrs[name], result.attrs.get("length_unit"))

    if result.attrs["periodic"]:
        cells = f"The surface is endless, and is solved as periodic cells of {words('length')} or a little more."
        if "lattice_correction_db" not in result:
            return cells
        added = result["lattice_correction_db"].values
        return f"{cells} Theory added {added.min():+z.1f} to {added.max():+z.1f} dB to their σ⁰."
    shortest = f" or shorter than {words('cutoff_length')}" if "cutoff_length" in result.attrs else ""
    left_out = f"Roughness longer than {words('length')}{shortest} is left out."
    if result["truncation_db"].isnull().all():
        return left_out
    return f"{left_out} By small slope, that moves σ⁰ by {worst_truncation_db(result):+z.1f} dB."


def answer_lines(result: xr.Dataset) -> Iterator[str]:
    """Give σ⁰ first, then where the power goes, and then any further directions."""
    yield from _backscatter(result)
    if "emissivity" in result:
        yield from ("", *_power(result))
    if "sigma0_db" in result and "folder" in result.attrs and result["sigma0_db"].size > _MOST_DIRECTIONS:
        yield from ("", f"The {result['sigma0_db'].size:,} levels in other directions are in directions.csv.")
    elif "sigma0_db" in result:
        yield from ("", *_table(result, _OF_THE_SKY))
    if "folder" in result.attrs:
        yield _surfaces(result)
