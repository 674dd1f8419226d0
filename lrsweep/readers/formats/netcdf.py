"""NetCDF by the CF conventions. xarray unpacks the values, and PROJ reads the grid mapping."""

import io
import re
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np

from lrsweep.errors import InputError
from lrsweep.readers.columns import chosen, is_of_errors, listing, role
from lrsweep.readers.formats.instruments import scan
from lrsweep.readers.formats.projections import on_the_ground
from lrsweep.readers.formats.source import Source, from_extra
from lrsweep.readers.geography import DEGREES, is_degrees, track_steps
from lrsweep.readers.options import Reading
from lrsweep.readers.samples import Stated
from lrsweep.readers.scales import is_named_depth
from lrsweep.readers.table import Column, Notes, check_size
from lrsweep.readers.text.headings import unit_size
from lrsweep.support.arrays import Reals
from lrsweep.support.units import METRE

_STANDARD_ROLES = {  # by CF's standard names. One with a modifier, such as standard_error, has none
    "depth": r"(sea_floor_)?depth(_below_\w+)?",
    "height": r"(?!geoid_)((\w+_)?altitude|(\w+_)?height(_above_\w+)?|\w+_elevation)",
    "longitude": r"(grid_)?longitude",
    "latitude": r"(grid_)?latitude",
    "x": r"projection_x_coordinate",
    "y": r"projection_y_coordinate",
}
_ROLES_BY_UNIT = {"longitude": r"degrees?_?(east|e)", "latitude": r"degrees?_?(north|n)"}
_POSITIONS = ("distance", "longitude", "latitude", "x", "y")
_OF_A_GRID_MAPPING = {"grid_mapping_name", "crs_wkt", "spatial_ref"}


def _attribute(variable: Any, *names: str) -> str:
    return next((str(variable.attrs[name]).strip() for name in names if name in variable.attrs), "")


def _role(variable: Any) -> str:
    """Tell what a variable is from its standard name, its unit or its axis, or failing those from its name."""
    for patterns, attribute in ((_STANDARD_ROLES, "standard_name"), (_ROLES_BY_UNIT, "units")):
        for found, pattern in patterns.items():
            if re.fullmatch(pattern, _attribute(variable, attribute).lower()):
                return found
    axis = _attribute(variable, "axis").lower()
    return axis if axis in ("x", "y") else role(str(variable.name))


def _unit(variable: Any) -> str | None:
    unit = _attribute(variable, "units", "unit", "length_unit")  # the last two are SurfaceTopography's
    return DEGREES if is_degrees(unit) or (not unit and _role(variable) in ("longitude", "latitude")) else unit or None


def _is_about_another(variable: Any, dataset: Any) -> bool:
    """Tell whether it holds the errors or the bounds of another variable."""
    named = " ".join(_attribute(each, "ancillary_variables", "bounds") for each in dataset.variables.values()).split()
    return variable.name in named or " " in _attribute(variable, "standard_name") or is_of_errors(str(variable.name))


def _as_columns(variables: Sequence[Any]) -> list[Column]:
    return [Column(at, str(each.name), None, np.zeros(0)) for at, each in enumerate(variables)]


def _heights(dataset: Any, choice: str | int | None) -> Any:
    """Choose the variable of height. Each test in turn narrows the candidates, unless it would leave none."""
    variables = [each for each in dataset.data_vars.values() if each.dtype.kind in "fiu" and each.ndim]
    variables.sort(key=lambda each: each.ndim > 2)  # these go last, so `column` numbers the usable ones from 0
    if not variables:
        raise InputError("it holds no array of numbers: save the heights as a variable of one or two dimensions")
    left = _as_columns(variables)
    if picked := chosen(left, choice, "column"):
        left = [picked]
    for may_be_the_height in (
        lambda each: not _is_about_another(each, dataset) and _role(each) not in _POSITIONS,
        lambda each: each.ndim >= 2,
        lambda each: _role(each) in ("height", "depth"),
    ):
        left = [each for each in left if may_be_the_height(variables[each.position])] or left
    if len(left) > 1:
        raise InputError(f"several variables could be the height: set column to one of {listing(left)}")
    height = variables[left[0].position]
    if height.ndim > 2:
        raise InputError(f"{height.name} has {height.ndim} dimensions: pick one time or level, and save that")
    return height


def _valid_values(variable: Any, notes: Notes) -> Reals:
    """Blank what lies outside the valid range, which is of the packed values unless it has the unpacked type."""
    attributes, packing, values = variable.attrs, variable.encoding, variable.values.astype(float)
    ends = attributes.get("valid_range", [attributes.get("valid_min"), attributes.get("valid_max")])
    is_stored_whole = np.dtype(packing.get("dtype", float)).kind != "f"
    is_range_whole = np.asarray([end for end in ends if end is not None]).dtype.kind != "f"
    packed = (values - packing.get("add_offset", 0)) / packing.get("scale_factor", 1)
    compared = packed
    if is_stored_whole:
        compared = packed.round() if is_range_whole else values
    is_invalid = np.zeros(values.shape, dtype=bool)
    for is_beyond, end in zip((np.less, np.greater), ends, strict=True):
        is_invalid |= end is not None and is_beyond(compared, end)
    if is_invalid.any():
        notes.warn(f"took the {np.count_nonzero(is_invalid):,} heights outside its valid range as missing")
    return np.where(is_invalid, np.nan, values)


def _vectors_along(dataset: Any, dim: Any, height: Any) -> list[Any]:
    return [dataset[name] for name, each in dataset.variables.items() if each.dims == (dim,) and name != height.name]


def _positions_along(dataset: Any, dim: Any, height: Any) -> Any:
    """Find the variable that places the samples along a dimension. Without one, xarray gives their numbers.

    The dimension's own coordinate may merely count the rows, so it gives way to a variable that is named as a position.
    """
    own = dataset[dim]
    if dim in dataset.variables and (_role(own) in _POSITIONS or _unit(own)):
        return own
    named = [each for each in _vectors_along(dataset, dim, height) if _role(each) in _POSITIONS]
    named = [each for each in named if _role(each) == "distance"] or named
    if len(named) > 1 and height.ndim == 1:
        names = ", ".join(str(each.name) for each in named)
        raise InputError(f"it is not clear which variable is the position: set x_column to one of {names}")
    return named[0] if len(named) == 1 else own


def _with_x_first(dataset: Any, height: Any, reading: Reading) -> Any:
    """Put a map's x first. By the conventions it is the last dimension, unless the coordinates say otherwise."""
    if height.ndim == 1:
        return height
    first, last = (_role(_positions_along(dataset, dim, height)) for dim in height.dims)
    is_x_first = first in ("x", "longitude") or last in ("y", "latitude") or reading.first_index == "x"
    return height if is_x_first else height.T


def _axes(dataset: Any, height: Any, reading: Reading) -> tuple[list[Reals], str | None]:
    """Give the positions along each dimension, all in the unit of the first."""
    vectors = _vectors_along(dataset, height.dims[0], height)
    by_role = {_role(each): each.values for each in vectors}
    if height.ndim == 1 and reading.x_column is None and {"longitude", "latitude"} <= by_role.keys():
        steps = track_steps(by_role["longitude"].astype(float), by_role["latitude"].astype(float))
        return [np.append(0, steps.cumsum())], METRE
    picked = chosen(_as_columns(vectors), reading.x_column, "x_column")
    x = vectors[picked.position] if picked else _positions_along(dataset, height.dims[0], height)
    positions = [x, *(_positions_along(dataset, dim, height) for dim in height.dims[1:])]
    if not reading.steps and (lacking := [each.name for each in positions if each.name not in dataset.variables]):
        raise InputError(f"it gives no positions for {lacking[0]}: set spacing to the distance between samples")
    axes, units = [each.values.astype(float) for each in positions], [_unit(each) for each in positions]
    if units[0] != units[-1] and not reading.x_unit:
        first, last = (unit_size(each or "") for each in units)
        if not (first and last):
            raise InputError("its two axes have different units: convert one of them, or set x_unit if they are alike")
        axes[-1] = axes[-1] * last / first
    return axes, units[0]


def _unsure_of_direction(height: Any) -> InputError:
    return InputError(f"{height.name} may point up or down: set depth to true if it points down, or false")


def _points_down(height: Any, values: Reals, reading: Reading, notes: Notes) -> bool:
    if positive := _attribute(height, "positive").lower():
        return positive == "down"
    is_described_as_depth = "depth" in _attribute(height, "long_name").lower() and "standard_name" not in height.attrs
    if is_described_as_depth and _role(height) != "depth" and reading.depth is None and (values > 0).any():
        raise _unsure_of_direction(height)
    return is_named_depth(_role(height), values, notes)


def _system(dataset: Any, height: Any, notes: Notes) -> Mapping[str, Any] | None:
    """Give the attributes of a map's grid mapping, if it has one, and positions to apply it to."""
    if height.ndim == 1 or any(_positions_along(dataset, dim, height).name not in dataset for dim in height.dims):
        return None
    name = _attribute(height, "grid_mapping").partition(":")[0]
    mappings = [str(each) for each, variable in dataset.variables.items() if _OF_A_GRID_MAPPING & variable.attrs.keys()]
    if not name and len(mappings) == 1:  # arithmetic in xarray drops the attribute that links the two
        name = mappings[0]
        notes.warn(f"took the variable {name} for its grid mapping, though {height.name} does not name it")
    return dataset[name].attrs if name in dataset.variables else None


def netcdf(source: Source, reading: Reading) -> Stated:
    import xarray as xr

    engine = "scipy"
    if not source.data.startswith(b"CDF"):
        engine = from_extra("h5netcdf", "maps", "in the NetCDF-4 format").__name__
    with xr.open_dataset(io.BytesIO(source.data), engine=engine, decode_times=False) as whole:
        dataset = whole.squeeze(drop=True)
        is_from_surface_topography = "heights" in dataset and "nx" in dataset.sizes  # which has a layout of its own
        if is_from_surface_topography and find_spec("SurfaceTopography"):
            return scan("in the NetCDF format", source, reading)
        height = _heights(dataset, reading.column)
        check_size(8 * height.size)
        height = _with_x_first(dataset, height, reading)
        notes = Notes(f"read the NetCDF variable {height.name}, over {' and '.join(map(str, height.dims))}")
        (axes, unit), values = _axes(dataset, height, reading), _valid_values(height, notes)
        grid = Stated(axes, values, unit, _unit(height), notes, is_depth=_points_down(height, values, reading, notes))
        system = _system(dataset, height, notes)
    if system:
        grid = on_the_ground(grid, system, reading)
    if grid.is_depth and _attribute(height, "positive").lower() == "up" and reading.depth is None:
        raise _unsure_of_direction(height)  # its system has depths
    return grid
