"""Samples whose meaning is settled, and the steps from them to a surface, which are the same for every format."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lrsweep.errors import InputError
from lrsweep.readers.filling import filled_map, filled_profile
from lrsweep.readers.geography import is_degrees, projected
from lrsweep.readers.missing import blank_missing, blank_missing_on_map
from lrsweep.readers.options import Reading
from lrsweep.readers.positions import bin_medians, in_order, put_in_order
from lrsweep.readers.scales import Scales, scales_of
from lrsweep.readers.table import Notes, counted, thinned
from lrsweep.support.arrays import Reals
from lrsweep.support.units import METRE
from lrsweep.surfaces.surface import ABSURD_SLOPE, Surface, sampled_band
from lrsweep.surfaces.surface3d import Surface3D
from lrsweep.surfaces.trend import without_trend


class Samples(NamedTuple):
    """Heights in the file's own units, on increasing axes. A missing height is NaN."""

    axes: tuple[Reals, ...]  # x, and for a map y
    height: Reals
    scales: Scales
    notes: Notes
    is_depth: bool = False


def ordered_samples(
    axes: Sequence[Reals], height: Reals, scales: Scales, marks: Sequence[float], reading: Reading, notes: Notes
) -> Samples:
    """`marks` are the values that the file declares to mean no data."""
    if height.ndim == 2:
        if min(height.shape) < 2:
            raise InputError("it has only one line of heights: read it with read_profile")
        (x, along), (y, across) = in_order(axes[0], "x", notes), in_order(axes[1], "y", notes)
        return Samples(
            (x, y), blank_missing_on_map(height[np.ix_(along, across)], marks, reading, notes), scales, notes
        )
    if (x := axes[0]).size < 2:
        raise InputError("fewer than two samples have a position")
    if width := scales.position("bin_width", reading.bin_width):
        order = np.argsort(x, kind="stable")
        x, height = bin_medians(x[order], blank_missing(height[order], marks, reading, notes), width, notes)
        return Samples((x,), height, scales, notes)
    x, height = put_in_order(x, height, notes)
    return Samples((x,), blank_missing(height, marks, reading, notes), scales, notes)


class Stated(NamedTuple):
    """What a known format says. The user's options still overrule it."""

    axes: Sequence[Reals]
    height: Reals
    x_unit: str | None
    height_unit: str | None
    notes: Notes
    marks: Sequence[float] = ()  # the values that stand for no data
    is_depth: bool = False

    def samples(self, reading: Reading) -> Samples:
        axes, x_unit, height_unit = self.axes, reading.x_unit or self.x_unit, reading.height_unit or self.height_unit
        if is_degrees(x_unit) and len(axes) == 2:
            axes, x_unit, height_unit = projected(axes[0], axes[1], self.notes), METRE, height_unit or METRE
        scales = scales_of(x_unit, height_unit, reading, self.notes)
        if reading.steps:
            axes = scales.spaced_axes(reading.steps, self.height.shape)
        is_depth = self.is_depth if reading.depth is None else reading.depth
        return ordered_samples(axes, self.height, scales, self.marks, reading, self.notes)._replace(is_depth=is_depth)


def _filled_upward(samples: Samples, reading: Reading) -> tuple[list[Reals], Reals]:
    """Give axes and heights that point up and have no holes, in metres if the units are known."""
    axes, height, scales, notes, is_depth = samples
    if is_depth:
        height = -height
        notes.warn("took the heights as minus the depths")
    if (level := scales.elevation("fill_height", reading.fill_height)) is not None:
        notes.append(f"gave {counted(np.isnan(height).sum(), 'missing sample')} the height {level:g}")
        height = np.where(np.isnan(height), level, height)
    if height.ndim == 1:
        x, height = filled_profile(axes[0], height, scales.position("max_gap", reading.max_gap), notes)
        axes = (x,)
    else:
        height = filled_map(axes[0], axes[1], height, reading.despike, notes)
    if (level := scales.elevation("sea_level", reading.sea_level)) is not None:
        notes.append(f"raised {counted((height < level).sum(), 'sample')} to the sea level of {level:g}")
        height = np.maximum(height, level)
    return [axis * scales.x for axis in axes], height * scales.height


def _check_slope(x: Reals, height: Reals, notes: Notes) -> None:
    """Warn of mixed units, as an even sample of the slopes along x shows them."""
    starts = thinned(np.arange(x.size - 1, dtype=np.int32))
    slopes = (height[starts + 1] - height[starts]).T / (x[starts + 1] - x[starts])
    if (slope := np.linalg.norm(slopes) / np.sqrt(slopes.size)) > ABSURD_SLOPE:
        notes.warn(f"its rms slope of {slope:.3g} is absurd: if its units differ, set x_unit and height_unit")


def surface_of(samples: Samples, reading: Reading) -> Surface | Surface3D:
    (axes, height), scales, notes = _filled_upward(samples, reading), samples.scales, samples.notes
    if (across := scales.position("at_y", reading.at_y)) is not None:
        if height.ndim == 1:
            raise InputError("it holds a profile, and at_y is for a map: leave it out")
        height = Surface3D.from_samples(axes[0], axes[1], height).profile(y=scales.x * across).height
        notes.append(f"cut the map at y = {scales.x * across:g}")
        axes = axes[:1]
    if reading.detrend:
        height, removed = without_trend(axes, height)
        notes.append(f"removed {removed}")
    _check_slope(axes[0], height, notes)
    known = {"notes": tuple(notes), "unit": scales.unit, "band": sampled_band(*axes)}
    if height.ndim == 1:
        return replace(Surface.from_samples(axes[0], height), **known)  # type: ignore[arg-type]
    return replace(Surface3D.from_samples(axes[0], axes[1], height), **known)  # type: ignore[arg-type]
