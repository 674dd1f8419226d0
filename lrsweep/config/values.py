"""Types for config values: numbers that are never truth values, and axes of a sweep."""

import math
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from lrsweep.errors import InputError, positive, suggest, whole
from lrsweep.physics.boundaries import boundary_name
from lrsweep.physics.settings import angle_list

MOST_VALUES = 10_000
_RANGE_KEYS = ("start", "stop", "count", "spacing")


def number(value: Any) -> float:
    """Text such as "1e-6" or "inf" counts, since YAML readers differ on it."""
    try:
        if not isinstance(value, bool) and not math.isnan(float(value)):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    hint = " (write decimals with a point, and lists in [brackets])" if "," in str(value) else ""
    raise InputError(f"expected a number, not {value!r}{hint}")


def _integer(value: Any, least: int) -> int:
    if isinstance(value, str | float) and number(value).is_integer():
        value = int(number(value))
    return whole("the value", value, least)


def _expand_range(spec: dict[str, Any]) -> list[float]:
    for key in spec:
        if key not in _RANGE_KEYS:
            raise InputError(f"a range has no key {key!r}: {suggest(key, _RANGE_KEYS)}")
    for key in _RANGE_KEYS[:3]:
        if key not in spec:
            raise InputError(f"the range lacks {key}: write {{start: …, stop: …, count: …}}")
    start, stop, count = number(spec["start"]), number(spec["stop"]), whole("count", spec["count"])
    spacing = str(spec.get("spacing", "linear")).lower()
    if spacing not in ("linear", "log"):
        raise InputError(f"spacing must be linear or log, not {spec['spacing']!r}")
    if count > MOST_VALUES or math.isinf(start) or math.isinf(stop):
        raise InputError(f"a range needs finite ends and a count of at most {MOST_VALUES:,}")
    if spacing == "log" and min(start, stop) <= 0:
        raise InputError("log spacing needs start and stop above zero")
    values = np.geomspace(start, stop, count) if spacing == "log" else np.linspace(start, stop, count)
    # Rounded, so that 0.3 in a range is the same case as 0.3 in a list.
    return [float(f"{value:.12g}") for value in values]


def axis_of(check: Callable[[Any], Any], *, ordered: bool = True) -> BeforeValidator:
    def parse(given: Any) -> tuple[Any, ...]:
        if isinstance(given, dict) and ordered:
            given = _expand_range(given)
        values = [check(value) for value in (given if isinstance(given, list | tuple) else [given])]
        if not values:
            raise InputError("the axis is empty: give at least one value")
        if len(set(values)) < len(values):
            repeated = next(value for value in values if values.count(value) > 1)
            raise InputError(f"{repeated} appears twice: list each value once")
        return tuple(sorted(values) if ordered else values)

    return BeforeValidator(parse)


def _positive(value: Any, **ends: bool) -> float:
    return positive("the value", number(value), **ends)


_lengths: Any = axis_of(_positive).func

Positive = Annotated[float, BeforeValidator(_positive)]
Width = Annotated[float, BeforeValidator(lambda value: _positive(value, infinite=True))]
Count = Annotated[int, BeforeValidator(lambda value: _integer(value, 1))]
Natural = Annotated[int, BeforeValidator(lambda value: _integer(value, 0))]
Lowered = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)

PositiveAxis = Annotated[tuple[float, ...], axis_of(_positive)]
LengthAxis = Annotated[
    tuple[float, ...], BeforeValidator(lambda given: () if str(given).lower() == "auto" else _lengths(given))
]
HeightAxis = Annotated[tuple[float, ...], axis_of(lambda value: _positive(value, zero=True))]
AngleAxis = Annotated[tuple[float, ...], axis_of(lambda value: float(angle_list("an angle", number(value))[0]))]
BoundaryAxis = Annotated[tuple[str, ...], axis_of(boundary_name, ordered=False)]
ScatteringAxis = Annotated[
    tuple[float, ...], axis_of(lambda value: float(angle_list("an angle", number(value), horizon=True)[0]))
]
ValueOrAxis = Annotated[
    float | tuple[float, ...],
    BeforeValidator(lambda given: _lengths(given) if isinstance(given, list | tuple | dict) else _positive(given)),
]
