"""Values that are not heights: no-data marks, declared or not, and lone spikes. They become NaN."""

import re

import numpy as np

from lrsweep.arrays import Reals
from lrsweep.readers import metadata
from lrsweep.readers.table import Reading, Table, counted

_INTEGER_LIMITS = {2**bits - less for bits in (15, 16, 31, 32) for less in (0, 1)}
_NINES = re.compile(r"9{2,}(\.(9+|25))?")
_FAR_FOR_A_MARK, _FAR_FOR_ANY_VALUE = 2, 10  # times the range of the other heights
_JUMP = 30  # times the upper quartile of the steps in height
_LONGEST_SPIKE = 3
_ABSURD = 1e30


def thinned(values: np.ndarray) -> np.ndarray:
    """Enough of them for a quantile."""
    return values[:: max(1, values.size // 50_000) | 1]


def _looks_like_a_mark(value: float) -> bool:
    return abs(value) in _INTEGER_LIMITS or bool(_NINES.fullmatch(f"{abs(value):.7g}"))


def _undeclared_mark(known: Reals, despike: bool) -> float | None:
    """The highest or lowest value, if it lies far from all others and is a customary mark, or recurs exactly."""
    for extreme in (known.min(), known.max()):
        if abs(extreme) > _ABSURD:
            return extreme
        is_other, is_customary = known != extreme, _looks_like_a_mark(extreme)
        recurs = despike and known.size / 2 < np.count_nonzero(is_other) < known.size - 1
        if not (is_customary or recurs) or not (others := known[is_other]).size:
            continue
        if is_customary:  # two marks may be in use
            ends = [end for end in (others.min(), others.max()) if _looks_like_a_mark(end)]
            others = plain if (plain := others[~np.isin(others, ends)]).size else others
        gap, spread = np.abs(extreme - np.array([others.min(), others.max()])).min(), np.ptp(others)
        if gap > 1.5 * spread if is_customary else gap > _FAR_FOR_ANY_VALUE * spread > 0:
            return extreme
    return None


def _blank_marks(height: Reals, declared: list[float], despike: bool, notes: list[str]) -> Reals:
    def blank(mark: float, why: str) -> Reals:
        is_marked = np.isclose(height, mark, rtol=1e-7, atol=0)
        if is_marked.any():
            notes.append(f"took {mark:g} to mean no data, {why}, in {counted(is_marked.sum(), 'sample')}")
        return np.where(is_marked, np.nan, height)

    for mark in declared:
        height = blank(mark, "as declared")
    for _ in range(4):
        known = height[~np.isnan(height)] if np.isnan(height).any() else height
        if not known.size or (found := _undeclared_mark(known, despike)) is None:
            break
        height = blank(found, "as it lies far from all other heights")
    return height


def _spikes(known: Reals) -> np.ndarray:
    """Indices of short runs that are reached by a great jump, and left by one in the other direction."""
    steps = np.diff(known)
    least = _JUMP * np.quantile(np.abs(thinned(steps)), 0.75) or np.inf
    jumps = np.flatnonzero((steps > least) | (steps < -least))
    is_pair = (np.diff(jumps) <= _LONGEST_SPIKE) & (steps[jumps[1:]] * steps[jumps[:-1]] < 0)
    runs, last_used = list[int](), -1
    for rise, fall in zip(jumps[:-1][is_pair], jumps[1:][is_pair], strict=True):
        if rise != last_used:  # or it is the ground between two spikes
            runs += range(rise + 1, fall + 1)
            last_used = fall
    ends = [
        end
        for end, inner in ((0, 1), (known.size - 1, known.size - 2))
        if min(end, inner) in jumps and inner not in runs
    ]
    return np.array(runs + ends, dtype=int)


def _blank_spikes(height: Reals, notes: list[str]) -> Reals:
    """A spike within reach of the other heights may be real, so it is only noted."""
    is_known = ~np.isnan(height)
    known = height if is_known.all() else height[is_known]
    if known.size < 8 or not (spikes := _spikes(known)).size or 4 * spikes.size > known.size:
        return height
    level = known - np.mean(np.diff(np.delete(known, spikes))) * np.arange(known.size)
    rest = np.delete(level, spikes)
    is_far = np.abs(level[spikes] - rest.mean()) > _FAR_FOR_A_MARK * np.ptp(rest)
    if not is_far.all():
        notes.append(f"kept {counted(np.count_nonzero(~is_far), 'sample')} that may be spikes")
    if is_far.any():
        notes.append(
            f"took {counted(is_far.sum(), 'lone spike')}, such as {known[spikes[is_far][0]]:g}, as missing: "
            "set despike to false to keep them"
        )
        height = height.copy()
        height[np.flatnonzero(is_known)[spikes[is_far]]] = np.nan
    return height


def blank_outliers(height: Reals, table: Table, reading: Reading) -> Reals:
    """`height` is in order of position. A declared mark that is also an ordinary small number may be a count."""
    declared = [mark for mark in metadata.no_data_values(table.metadata) if mark < 0 or mark >= 99]
    declared += [] if reading.no_data is None else [float(reading.no_data)]
    if np.isinf(height).any():
        height = np.where(np.isinf(height), np.nan, height)
    height = _blank_marks(height, declared, reading.despike, table.notes)
    return _blank_spikes(height, table.notes) if reading.despike else height
