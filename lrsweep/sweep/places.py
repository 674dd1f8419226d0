"""Finding the values that a user names on a sweep's axes."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lrsweep.errors import InputError, suggest
from lrsweep.support.units import signed_length


def locate(axes: Mapping[str, Sequence[Any]], wanted: Mapping[str, Any], *, partly: bool = False) -> dict[str, Any]:
    """The grid's own value on each axis. An axis with one value may be left out, and six digits suffice."""
    for name in wanted:
        if name not in axes:
            raise InputError(f"the sweep has no axis {name!r}: {suggest(name, axes)}")
    return {
        name: _value_on(name, values, wanted.get(name)) for name, values in axes.items() if name in wanted or not partly
    }


def _value_on(name: str, values: Sequence[Any], wanted: Any) -> Any:
    if wanted is None and len(values) == 1:
        return values[0]
    wanted = wanted if isinstance(values[0], str) or not isinstance(wanted, str) else signed_length(name, wanted)
    if wanted in values:
        return values[values.index(wanted)]
    if isinstance(wanted, float | np.floating) and isinstance(values[0], float):
        nearest = min(values, key=lambda value: abs(value - wanted))
        if math.isclose(nearest, wanted, rel_tol=1e-5):
            return nearest
    shown = [f"{value:g}" if isinstance(value, float) else str(value) for value in values]
    listing = ", ".join(shown if len(shown) <= 12 else [*shown[:10], "…", shown[-1]])
    problem = f"{name} is needed" if wanted is None else f"the sweep has no {name} {wanted}"
    raise InputError(f"{problem}: choose from {listing}")
