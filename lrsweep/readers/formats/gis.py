"""Rasters through the optional package rasterio, and NetCDF through xarray."""

import io
import math
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

from lrsweep.errors import InputError
from lrsweep.readers.columns import chosen, only_height, role, with_role
from lrsweep.readers.formats.instruments import scan
from lrsweep.readers.formats.source import Source, from_extra
from lrsweep.readers.geography import is_degrees, track_steps
from lrsweep.readers.options import Reading
from lrsweep.readers.samples import Stated
from lrsweep.readers.table import Column, Notes, check_size
from lrsweep.support.units import METRE

_MOST_DISTORTION = 0.005


def _ground_scale(dataset: Any) -> float:
    """True metres for each of the projection's, at the middle of the map. Mercator's are far too many."""
    from rasterio.warp import transform

    (x, y), size = dataset.xy(dataset.height // 2, dataset.width // 2), dataset.crs.linear_units_factor[1]
    longitude, latitude = transform(dataset.crs, "EPSG:4326", [x, x + 1 / size], [y, y])
    return float(track_steps(np.array(longitude), np.array(latitude))[0])


def _placed(dataset: Any, notes: Notes) -> tuple[list[np.ndarray], str | None]:
    """The positions of the columns and of the rows, and their unit."""
    (a, b, west, d, e, north), crs = dataset.transform[:6], dataset.crs
    columns, rows = np.arange(dataset.width) + 0.5, np.arange(dataset.height) + 0.5
    if crs and crs.is_geographic:
        if b or d:
            raise InputError("its grid is turned against the meridians: reproject it")
        return [west + a * columns, north + e * rows], "degrees"
    if b or d:
        notes.warn("its grid is turned, so x follows its rows, and does not point east")
        a, e = math.hypot(a, d), math.copysign(math.hypot(b, e), a * e - b * d)
    axes = [axis - axis.min() for axis in (a * columns, e * rows)]
    if not crs or not crs.is_projected:
        return axes, None
    size, scale = crs.linear_units_factor[1], _ground_scale(dataset)
    if abs(scale - 1) > _MOST_DISTORTION:
        notes.warn(f"its projection stretches the ground by {1 / scale:.3g}, which was undone")
        axes = [scale * axis for axis in axes]
    return axes, METRE if size == 1 else f"{size!r} m"


def _raster(driver: str, what: str, source: Source, reading: Reading) -> Stated:
    rasterio = from_extra("rasterio", "maps", what)
    with ExitStack() as stack, warnings.catch_warnings(action="ignore"):
        path = source.path.absolute()  # where its header or world file can be found
        if path.suffix.lower() == ".gz":
            path = stack.enter_context(rasterio.MemoryFile(source.data, filename=path.stem)).name
        dataset = stack.enter_context(rasterio.open(path, driver=driver))
        check_size(8 * dataset.width * dataset.height)
        bands = [Column(at, name or "", None, np.zeros(0)) for at, name in enumerate(dataset.descriptions)]
        band = (chosen(bands, reading.column, "column") or only_height(bands)).position
        values = dataset.read(band + 1, masked=True).astype(float).filled(np.nan)
        notes = Notes(f"read {what} of {dataset.width:,} × {dataset.height:,} heights")
        if dataset.nodata == 0 and np.isnan(values).any():
            notes.warn("took 0 to mean no data, as declared. If that is the sea, set fill_height to 0")
        axes, unit = _placed(dataset, notes)
        height = (values * dataset.scales[band] + dataset.offsets[band]).T
        along = [slice(None, None, 1 if axis[0] < axis[-1] else -1) for axis in axes]
        height_unit = dataset.units[band] or (METRE if unit == METRE else None)
    return Stated([axis[way] for axis, way in zip(axes, along, strict=True)], height[*along], unit, height_unit, notes)


def raster(driver: str, what: str) -> Callable[[Source, Reading], Stated]:
    return partial(_raster, driver, what)


def _unit(variable: Any) -> str | None:
    is_geographic = role(str(variable.name)) in ("longitude", "latitude")
    return variable.attrs.get("units") or ("degrees" if is_geographic else None)


def _heights(dataset: Any, choice: str | int | None) -> Any:
    variables = [each for each in dataset.data_vars.values() if each.dtype.kind in "fiu" and 1 <= each.ndim <= 2]
    columns = [Column(at, str(each.name), None, np.zeros(0)) for at, each in enumerate(variables)]
    widest = [each for each in columns if variables[each.position].ndim == max(each.ndim for each in variables)]
    if not widest:
        raise InputError("it holds no variable of one or two dimensions: pick one time or level, and save that")
    found = chosen(columns, choice, "column") or only_height(with_role(widest, "height", "depth") or widest)
    return variables[found.position]


def _axes(dataset: Any, height: Any, reading: Reading) -> tuple[list[np.ndarray], str | None]:
    roles = {role(str(name)): each for name, each in dataset.variables.items() if each.dims == height.dims}
    if height.ndim == 1 and reading.x_column is None and {"longitude", "latitude"} <= roles.keys():
        steps = track_steps(roles["longitude"].values.astype(float), roles["latitude"].values.astype(float))
        return [np.append(0, steps.cumsum())], METRE
    names = [reading.x_column or height.dims[0], *height.dims[1:]]
    if not reading.steps and (lacking := [name for name in names if name not in dataset.variables]):
        raise InputError(f"it gives no positions for {lacking[0]}: set spacing to the distance between samples")
    units = {"degrees" if is_degrees(unit := _unit(dataset[name])) else unit for name in names}
    if len(units) > 1 and not reading.x_unit:
        raise InputError("its two axes have different units: convert one of them")
    return [dataset[name].values.astype(float) for name in names], units.pop()


def netcdf(source: Source, reading: Reading) -> Stated:
    import xarray as xr

    engine = "scipy"
    if not source.data.startswith(b"CDF"):
        engine = from_extra("h5netcdf", "maps", "in the NetCDF-4 format").__name__
    with xr.open_dataset(io.BytesIO(source.data), engine=engine, decode_times=False) as whole:
        dataset = whole.squeeze(drop=True)
        if "heights" in dataset and find_spec("SurfaceTopography") and "nx" in dataset.sizes:  # that package's layout
            return scan("in the NetCDF format", source, reading)
        height = _heights(dataset, reading.column)
        check_size(8 * height.size)
        # By the CF conventions x is the last dimension, unless the names say otherwise.
        is_x_first = role(str(height.dims[0])) in ("x", "longitude") or reading.first_index == "x"
        height = height if is_x_first else height.T
        axes, unit = _axes(dataset, height, reading)
        values = height.values.astype(float)
    points_down = height.attrs.get("positive", "down" if role(str(height.name)) == "depth" else "up") == "down"
    is_depth = points_down and ("positive" in height.attrs or bool(np.nanmax(values) > 0))
    notes = Notes(f"read the NetCDF variable {height.name}, over {' and '.join(map(str, height.dims))}")
    return Stated(axes, values, unit, height.attrs.get("units"), notes, is_depth=is_depth)
