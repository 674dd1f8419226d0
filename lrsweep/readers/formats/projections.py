"""From a grid's coordinate reference system to true distances on the ground, and to its heights' unit and direction.

PROJ answers all of that, on the system's own ellipsoid. Every format that has such a system comes through here.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from lrsweep.errors import InputError
from lrsweep.readers.formats.source import Source, from_extra
from lrsweep.readers.geography import DEGREES, is_degrees
from lrsweep.readers.options import Reading
from lrsweep.readers.samples import Stated
from lrsweep.readers.text.headings import unit_size
from lrsweep.support.arrays import Reals
from lrsweep.support.text import decode
from lrsweep.support.units import METRE
from lrsweep.surfaces.surface import ABSURD_SLOPE

_TRUE_TO_SCALE = 0.002  # within which a projection's own steps are kept, as they are in a zone of UTM
_MOST_QUIET_DISTORTION = 0.005
_NORTH_UP = np.eye(2)
_WITHOUT_PROJ = "or set x_unit and height_unit to take its numbers as they stand"


class _Ground(NamedTuple):
    """What a unit along each of a grid's two axes is on the ground, at [axis, place]. The first place is its middle."""

    metres: Reals
    azimuth: Reals  # in degrees, clockwise from the north


def beside(source: Source) -> str | None:
    """Give the text of the .prj file that stands beside a grid, if there is one."""
    stem = source.path.with_name(source.path.name.removesuffix(".gz"))
    paths = [path for suffix in (".prj", ".PRJ") if (path := stem.with_suffix(suffix)).is_file()]
    return decode(paths[0].read_bytes()).strip() if paths else None


def _parsed(system: str | Mapping[str, Any]) -> Any:
    """Read well-known text, or the attributes of a grid mapping of the CF conventions."""
    pyproj = from_extra("pyproj", "maps", "on a map projection")
    try:
        return pyproj.CRS.from_user_input(system) if isinstance(system, str) else pyproj.CRS.from_cf(dict(system))
    except (pyproj.exceptions.CRSError, KeyError, ValueError, TypeError):
        raise InputError("PROJ cannot read its coordinate reference system: save that as well-known text") from None


def _horizontal(crs: Any) -> Any:
    while crs.is_compound or crs.is_bound:
        crs = crs.sub_crs_list[0] if crs.is_compound else crs.source_crs
    return crs


def _as_unit(axis: Any) -> str:
    return METRE if axis.unit_conversion_factor == 1 else f"{axis.unit_conversion_factor!r} m"


def _with_vertical(grid: Stated, crs: Any, reading: Reading) -> Stated:
    parts = [each.source_crs if each.is_bound else each for each in crs.sub_crs_list or [crs]]
    axes = [axis for each in parts for axis in each.axis_info if axis.direction in ("up", "down")]
    if not axes:
        return grid
    own_size = unit_size(grid.height_unit or "")
    if own_size and not reading.height_unit and abs(own_size / axes[0].unit_conversion_factor - 1) > 1e-4:
        raise InputError(f"it gives both {grid.height_unit} and {axes[0].unit_name} for its heights: set height_unit")
    return grid._replace(height_unit=_as_unit(axes[0]), is_depth=grid.is_depth or axes[0].direction == "down")


def _ground(crs: Any, x: Reals, y: Reals, to_system: Reals) -> _Ground:
    """Measure one step along each axis, in the middle of the grid and at its corners."""
    from pyproj import Transformer

    places = np.array([[(x[0] + x[-1]) / 2, *x[[0, 0, -1, -1]]], [(y[0] + y[-1]) / 2, *y[[0, -1, 0, -1]]]])
    steps = np.abs([x[1] - x[0], y[1] - y[0]])
    to_angles = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    degrees_in_a_unit = np.degrees(crs.geodetic_crs.axis_info[0].unit_conversion_factor)

    def in_degrees(points: Reals) -> Reals:
        in_the_system = to_system @ points
        return degrees_in_a_unit * np.array(to_angles.transform(*in_the_system))

    ellipsoid, metres, azimuth = crs.get_geod(), [], []
    for step in np.diag(steps)[:, :, None]:
        start, middle, end = (in_degrees(places + share * step) for share in (-0.5, 0, 0.5))
        _, _, distance = ellipsoid.inv(*start, *end)
        heading, _, _ = ellipsoid.inv(*middle, *end)  # both axes from one point, as north turns quickly near a pole
        metres.append(distance / step.sum())
        azimuth.append(heading)
    if not (np.array(metres)[:, 0] > 0).all():
        raise InputError(f"its positions lie outside its own projection: correct one of them, {_WITHOUT_PROJ}")
    return _Ground(np.array(metres), np.array(azimuth))


def _to_scale(grid: Stated, ground: _Ground, nominal_metres: float | None) -> Stated:
    """Give a grid the steps that it has in its middle, with y anticlockwise from x. Degrees have no nominal size."""
    scales = ground.metres[:, 0] / (nominal_metres or 1)
    if not nominal_metres:
        grid.notes.append("converted degrees to metres, at the scale of its middle")
    elif np.abs(scales - 1).max() > _TRUE_TO_SCALE:
        stretches = " and ".join(f"{1 / each:.4g} along {axis}" for each, axis in zip(scales, "xy", strict=True))
        grid.notes.warn(f"its projection stretches the ground by {stretches}, which was undone")
    else:
        scales = np.ones(2)
    if (spread := np.nanmax(np.abs(ground.metres / ground.metres[:, :1] - 1))) > _MOST_QUIET_DISTORTION:
        grid.notes.warn(f"it is so large that its scale is off by up to {spread:.1%} at its edges")
    from_x_to_y = np.radians(ground.azimuth[0, 0] - ground.azimuth[1, 0])
    if abs(np.cos(from_x_to_y)) > 2 * _MOST_QUIET_DISTORTION:
        angle = np.degrees(np.arccos(np.cos(from_x_to_y)))
        grid.notes.warn(f"its axes meet at {angle:.1f}° on the ground, so the map is sheared: reproject it to UTM")
    is_mirrored = np.sin(from_x_to_y) < 0
    x, y = scales[0] * grid.axes[0], (-1 if is_mirrored else 1) * scales[1] * grid.axes[1]
    return grid._replace(axes=[x - x.min(), y - y.min()])


def _with_horizontal(grid: Stated, crs: Any, turn: Reals) -> Stated:
    first_axis, (x, y) = crs.axis_info[0], grid.axes
    if not (crs.is_geographic or crs.is_projected):  # such as the local grid of a site
        return grid._replace(x_unit=grid.x_unit or _as_unit(first_axis))
    if crs.is_geographic or is_degrees(grid.x_unit):
        ground = _ground(crs if crs.is_geographic else crs.geodetic_crs, np.unwrap(x, period=360), y, turn)
        return _to_scale(grid._replace(axes=[np.unwrap(x, period=360), y]), ground, None)._replace(x_unit=METRE)
    unit = grid.x_unit or _as_unit(first_axis)
    size = unit_size(unit, any_factor=True) or first_axis.unit_conversion_factor
    ground = _ground(crs, x, y, size / first_axis.unit_conversion_factor * turn)
    grid = _to_scale(grid, ground, size)._replace(x_unit=unit)
    if any(axis.direction == "west" for axis in crs.axis_info):  # half a turn puts x east, as on other maps
        return grid._replace(axes=[axis.max() - axis for axis in grid.axes])
    return grid


def _perhaps_in_degrees(grid: Stated, reading: Reading) -> Stated:
    """Take a grid without a system to be in degrees if its positions could be, and its slopes are else absurd."""
    (x, y), is_unknown = grid.axes, not (reading.x_unit or reading.height_unit or grid.x_unit)
    if is_unknown and x.min() >= -180 and x.max() <= 360 and np.abs(y).max() <= 90:
        rises = np.abs(np.diff(np.where(np.isin(grid.height, grid.marks), np.nan, grid.height), axis=0))
        slopes = rises / abs(x[1] - x[0])
        if np.isfinite(slopes).any() and np.nanmean(slopes) > ABSURD_SLOPE:
            grid.notes.warn("took its positions for degrees, and its heights for metres: if not, set x_unit")
            return grid._replace(x_unit=DEGREES)
    return grid


def on_the_ground(
    grid: Stated, system: str | Mapping[str, Any] | None, reading: Reading, turn: Reals = _NORTH_UP
) -> Stated:
    """Give a grid its true steps and its units. `turn` takes a point of its axes to the system's coordinates."""
    if min(grid.height.shape) < 2:
        return grid
    if not system:
        return _perhaps_in_degrees(grid, reading)
    try:
        crs = _parsed(system)
    except InputError as error:
        if not (reading.x_unit and (reading.height_unit or grid.height_unit)):
            raise InputError(f"{error}, {_WITHOUT_PROJ}") from None
        grid.notes.warn("took no scale and no direction of its heights from its coordinate reference system")
        return grid
    grid = _with_vertical(grid, crs, reading)
    horizontal = _horizontal(crs)
    if horizontal.is_projected and reading.x_unit:  # that option is the way round a system that is wrong
        grid.notes.warn("took its positions as they stand: leave out x_unit to undo any stretch of its projection")
    if horizontal.is_vertical or reading.x_unit:
        return grid
    grid = _with_horizontal(grid, horizontal, turn)
    # By custom, heights without a unit are in metres if the positions are. Beside feet they could be in either.
    return grid._replace(height_unit=grid.height_unit or (METRE if unit_size(grid.x_unit or "") == 1 else None))


def from_its_corner(grid: Stated, reading: Reading) -> Stated:
    """Count a raster's positions from its first sample, unless they are degrees, and put them in increasing order."""
    ways = [slice(None, None, 1 if axis[0] <= axis[-1] else -1) for axis in grid.axes]
    axes = [axis[way] for axis, way in zip(grid.axes, ways, strict=True)]
    if not is_degrees(reading.x_unit or grid.x_unit):
        axes = [axis - axis[0] for axis in axes]
    return grid._replace(axes=axes, height=grid.height[*ways])
