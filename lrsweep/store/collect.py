"""Gathers case records into a Zarr store, one chunk at a time, so that memory stays bounded."""

import json
from collections.abc import Collection, Iterator, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import zarr

from lrsweep.config.doubts import SetupDoubt, flags_at, setup_doubts
from lrsweep.config.setup import places_on
from lrsweep.labels import (
    COORDINATES,
    POLARISATION_NAMES,
    Variable,
    internally_named,
    labelled,
    with_length_unit,
    with_source_heights,
)
from lrsweep.methods.own import failure_statement
from lrsweep.store.format import FORMAT_VERSION, chunk_shape, create_array, regions
from lrsweep.store.journal import Journal
from lrsweep.store.results import Results
from lrsweep.sweep import statistics
from lrsweep.sweep.adaptive import realizations_wanted
from lrsweep.sweep.cautions import cautions
from lrsweep.sweep.critical import CRITICAL_VARIABLES, critical_heights
from lrsweep.sweep.doubts import worded_doubts
from lrsweep.sweep.plan import Cell, Plan
from lrsweep.sweep.summaries import cell_statistics, cell_variables

_CHUNK_BYTES = 48e6  # of all variables together
_PACKAGES = ("lrsweep", "numpy", "scipy", "numba", "finufft", "dask", "distributed", "xarray", "zarr", "snakemake")
_BOOKKEEPING = {
    "status": Variable((), "done, failed or pending", missing=np.array("pending")),
    "requested": Variable((), "false where an adaptive sweep had no need of the case", missing=False),
    "failure": Variable((), "why the case failed", missing=np.array("", dtype="U200")),
}


def write_store(plan: Plan, journal: Journal, path: Path, chunk_bytes: float = _CHUNK_BYTES) -> None:
    """Write the coordinates, then the cases, then their statistics, and last the doubts about them all."""
    variables = _BOOKKEEPING | plan.variables
    used_axes = {dim for variable in (variables | cell_variables(plan)).values() for dim in variable.dims}
    coordinates = _coordinates(plan, used_axes)
    coordinates.to_zarr(path, mode="w", zarr_format=2, consolidated=False)
    group = zarr.open_group(path, mode="r+", use_consolidated=False)
    group.attrs.update(_provenance(plan))

    sizes = {str(dim): size for dim, size in coordinates.sizes.items()}
    sizes["grazing_angle"] = len(plan.options.incidence)
    case_bytes = sum(_blank((), variable, sizes).nbytes for variable in variables.values())
    shape = [sizes[dim] for dim in plan.axes]
    chunks = dict(zip(plan.axes, chunk_shape(shape, int(chunk_bytes // case_bytes)), strict=True))
    arrays = {name: create_array(group, name, variable, chunks, sizes) for name, variable in variables.items()}
    results, of_setup = Results(plan, journal), setup_doubts(plan.config)
    for region in regions(shape, list(chunks.values())):
        for name, values in _gather(plan, results, of_setup, region, variables, sizes).items():
            arrays[name][region] = values

    _write_statistics(plan, group, path, chunks, sizes)
    if "spectrum" in plan.contents and sizes.get("rms_height", 0) > 1:
        _write_whole(group, critical_heights(_opened(path)), CRITICAL_VARIABLES, sizes)
    sweep = _opened(path)
    counts = {f"cases_{status}": int(sweep[f"realizations_{status}"].sum()) for status in ("done", "failed", "pending")}
    failures = {"method_failures": "\n".join(_method_failures(plan, results, sweep))} if "cost" in sweep else {}
    doubts = worded_doubts(sweep.assign_attrs(counts | failures), of_setup)
    group.attrs.update({**counts, **failures, "doubts": doubts})
    zarr.consolidate_metadata(path)


def _opened(path: Path) -> xr.Dataset:
    """Open the store as far as it is written."""
    return internally_named(xr.open_dataset(path, engine="zarr", cache=False, consolidated=False))


def _coordinates(plan: Plan, used_axes: Collection[str]) -> xr.Dataset:
    """Label the axes that any variable has. A frequency or an angle from the normal stands beside its counterpart."""
    config, further_axes = plan.config, {**plan.options.coordinates, **plan.far_axes, **statistics.COORDINATES}
    further_axes |= {"side": plan.azimuths, "sample": range(plan.sky_samples)}
    further_axes |= dict.fromkeys(("channel", "other_channel"), config.channels)
    further_axes |= zip(("scattered_zenith", "scattered_azimuth"), plan.options.sky or (), strict=False)
    axes = plan.axes | {name: values for name, values in further_axes.items() if name in used_axes}
    coordinates = with_length_unit(labelled({}, {}, axes), config.known_unit)
    if config.known_unit:
        coordinates.attrs["length_unit"] = config.known_unit
    if config.frequency and "wavelength" in plan.axes:
        decreasing = np.atleast_1d(config.frequency)[::-1]
        coordinates.coords["frequency"] = "wavelength", decreasing, COORDINATES["frequency"].attrs
    elif config.frequency:
        coordinates.attrs["frequency"] = config.frequency
    if config.incident.incidence_angle and plan.has_angles:
        decreasing = np.array(config.incident.incidence_angle[::-1])
        coordinates.coords["incidence_angle"] = "grazing_angle", decreasing, COORDINATES["incidence_angle"].attrs
    has_heights = config.incident.source_height and plan.has_angles
    return with_source_heights(coordinates, config.known_unit) if has_heights else coordinates


def _blank(shape: tuple[int, ...], variable: Variable, sizes: Mapping[str, int]) -> np.ndarray:
    """Make an array of missing values, with the variable's own axes after those of `shape`."""
    return np.full((*shape, *(sizes[dim] for dim in variable.dims)), variable.missing)


def _row(results: Results, cell: Cell, realization: int, setup_flags: int) -> dict[str, Any]:
    """Give all that is stored of a cell on one surface that the sweep asked for.

    The flags of the set-up are added here, and kept in no record, so that mending the config clears them.
    """
    status = results.status(cell, realization)
    values = results.read(cell, realization) if status == "done" else {}
    if values:
        values["flags"] = values["flags"] | setup_flags
        values["flagged"] = values["flags"] > 0
    failure = results.failure(cell, realization) if status == "failed" else ""
    return {**values, "status": status, "requested": True, "failure": failure}


def _gather(
    plan: Plan,
    results: Results,
    of_setup: list[SetupDoubt],
    region: tuple[slice, ...],
    variables: Mapping[str, Variable],
    sizes: Mapping[str, int],
) -> dict[str, np.ndarray]:
    """Read the cases in one region of the grid, into an array for each variable."""
    axes = {name: values[span] for (name, values), span in zip(plan.axes.items(), region, strict=True)}
    realizations = axes.pop("realization")
    cells_shape = tuple(map(len, axes.values()))
    block = {name: _blank((*cells_shape, len(realizations)), variable, sizes) for name, variable in variables.items()}
    for index, place in zip(np.ndindex(cells_shape), places_on(axes), strict=True):
        cell, wanted = plan.cell(place), realizations_wanted(plan, plan.partners(place), results)
        setup_flags = flags_at(of_setup, place)
        for column, realization in enumerate(realizations):
            if realization < wanted:
                for name, value in _row(results, cell, realization, setup_flags).items():
                    block[name][*index, column] = value
    return block


def _write_statistics(
    plan: Plan, group: zarr.Group, path: Path, case_chunks: Mapping[str, int], sizes: Mapping[str, int]
) -> None:
    """Read the stored cases back, some cells at a time, and store their statistics beside them."""
    cases, variables = _opened(path), cell_variables(plan)
    chunks = {dim: case_chunks[dim] for dim in plan.cell_axes}
    if "channels" in plan.contents:  # whose statistics need H and V together
        chunks[str(plan.config.channel_axis)] = len(POLARISATION_NAMES)
    arrays = {
        name: create_array(group, name, variable, {dim: chunks[dim] for dim in plan.axes_of(variable)}, sizes)
        for name, variable in variables.items()
    }
    # A cell too large for one chunk is read an angle at a time.
    whole_cells = case_chunks["realization"] == sizes["realization"]
    steps = chunks if whole_cells or not plan.has_angles else {**chunks, "grazing_angle": 1}
    for region in regions([sizes[dim] for dim in steps], list(steps.values())):
        spans = dict(zip(steps, region, strict=True))
        for name, values in cell_statistics(plan, cases.isel(spans)).items():
            dims = (*plan.axes_of(variables[name]), *variables[name].dims)
            arrays[name][tuple(spans.get(dim, slice(None)) for dim in dims)] = values.transpose(*dims).values


def _write_whole(
    group: zarr.Group, found: Mapping[str, xr.DataArray], variables: Mapping[str, Variable], sizes: Mapping[str, int]
) -> None:
    """Store statistics that are taken across cells, and so cannot be made some cells at a time."""
    for name, values in found.items():
        chunks = {str(dim): size for dim, size in values.sizes.items()}
        create_array(group, name, variables[name], chunks, sizes)[...] = values.values


def _method_failures(plan: Plan, results: Results, sweep: xr.Dataset) -> Iterator[str]:
    """Word the failures of each of the user's own methods, with the reason for its first."""
    count = int(sweep["realizations_done"].sum()) * sweep.sizes["grazing_angle"]
    for method in plan.options.own_methods:
        has_failed = sweep["method_failed"].sel({"method": method.name}).values
        if has_failed.any():
            first = np.unravel_index(has_failed.argmax(), has_failed.shape)
            place = {name: values[at] for (name, values), at in zip(plan.axes.items(), first, strict=False)}
            reasons = results.method_failures(plan.cell(place), place["realization"], method.label)
            yield failure_statement(method.name, int(has_failed.sum()), count, next(reasons))


def _provenance(plan: Plan) -> dict[str, Any]:
    """Give the store's attributes. They hold no time, host or path, so that equal sweeps give equal stores."""
    return {
        "title": "Convergence of the Left-Right splitting series (arXiv:2508.12342)",
        "format_version": FORMAT_VERSION,
        "numerics_version": plan.numerics_version,
        "config": plan.config.model_dump_json(exclude={"cluster": True, "plots": True, "surface": {"folder"}}),
        "contents": " ".join(plan.contents),
        "surface_dimensions": plan.dimensions,
        "physics": json.dumps(plan.physics),
        "fingerprint": plan.fingerprint,
        "versions": json.dumps({name: version(name) for name in _PACKAGES}),
        **({} if "wavelength" in plan.cell_axes else {"wavelength": plan.config.wavelength}),
        **({"width": plan.config.surface.width} if plan.config.surface.width else {}),
        "cautions": "\n".join(cautions(plan)),
        "tolerance": plan.options.tolerance,
    }
