"""From raw samples to a profile. Each step appends what it did to `notes`."""

import numpy as np
from scipy.interpolate import Akima1DInterpolator

from lrsweep.arrays import Reals
from lrsweep.errors import InputError

_NO_DATA = (-32768, -99999, -9999, -999, 9999, 99999)
_LONGEST_GAP_IN_STEPS = 10


def blank_no_data_values(height: Reals, notes: list[str]) -> Reals:
    suspect = np.isin(height, _NO_DATA) | (np.abs(height) > 1e30)
    others = height[~suspect & np.isfinite(height)]
    if others.size:
        suspect &= np.abs(height - np.median(others)) > 2 * np.ptp(others)
    if suspect.any():
        notes.append(f"took {height[suspect][0]:g} to mean no data, in {suspect.sum()} rows")
    return np.where(suspect | np.isinf(height), np.nan, height)


def _printing_steps(x: Reals) -> Reals:
    """The value of the last digit of each number, whether the decimals or the significant figures were fixed."""
    leading = 10 ** np.floor(np.log10(np.maximum(np.abs(x), 1e-9 * np.abs(x).max())))
    steps = np.abs(x) * (2.0**-23 if np.array_equal(x, x.astype(np.float32)) else 0)
    for scale in (np.full(x.size, leading.max()), leading):
        for digits in range(10):
            multiples = x / (scale * 10.0**-digits)
            if np.abs(multiples - np.rint(multiples)).max() < 1e-5:
                steps = np.maximum(steps, scale * 10.0**-digits)
                break
    return steps


def undo_rounding(x: Reals, notes: list[str]) -> Reals:
    """Restore even steps that were printed with too few digits. Taken literally, they make every slope wrong."""
    rows = np.flatnonzero(np.isfinite(x))
    steps = np.diff(x[rows]) / np.diff(rows)
    if rows.size < 12 or np.ptp(steps) <= 1e-9 * np.abs(steps).max():
        return x
    last_digit = _printing_steps(x[rows])
    if not last_digit.all():
        last_digit = np.maximum(last_digit, 1e-12 * np.abs(x[rows]).max())
    # Nearly all steps one last digit long, and a few longer: rows are missing, and x is right.
    usual = np.abs(np.abs(steps) / last_digit[1:] - 1) < 1e-3
    if usual.mean() > 0.9 and (steps[~usual] != 0).all():
        return x
    even = np.polynomial.Polynomial.fit(rows, x[rows], 1, w=1 / np.maximum(last_digit, 1e-3 * last_digit.max()))(rows)
    if (np.abs(even - x[rows]) > 0.55 * last_digit + 0.5 * last_digit.max() / np.sqrt(rows.size)).any():
        return x
    step = abs(even[-1] - even[0]) / (rows[-1] - rows[0])
    if last_digit.max() > 1e-3 * step:
        notes.append(f"positions were rounded in the file: restored their even step of {step:.6g}")
    restored = x.copy()
    restored[rows] = even
    return restored


def put_in_order(x: Reals, height: Reals, notes: list[str]) -> tuple[Reals, Reals]:
    repeats = np.append(False, (np.diff(x) == 0) & (np.diff(height) == 0))
    if repeats.any():
        notes.append(f"dropped {repeats.sum()} repeated rows")
        x, height = x[~repeats], height[~repeats]
    order = np.argsort(x, kind="stable")
    steps, was_monotonic = np.diff(x[order]), (np.diff(x) > 0).all() or (np.diff(x) < 0).all()
    is_clustered = steps.min() == 0 or np.mean(steps < 0.05 * np.quantile(steps, 0.95)) > 0.5
    if is_clustered or not (was_monotonic or steps.min() > 0.9 * np.median(steps)):
        turn = x[1:][np.argmax(np.diff(x) * np.sign(x[-1] - x[0]) <= 0)]
        problem = "are clustered" if was_monotonic else f"repeat or turn back (first at {turn:g})"
        raise InputError(
            f"its positions {problem}, so this is a point cloud and not a smooth profile: set bin_width "
            f"(try {2 * np.quantile(steps, 0.98) or np.ptp(x) / 100:.2g}) to take the median height in bins"
        )
    if order[0] != 0 or not was_monotonic:
        notes.append("put the rows in order of increasing position")
    return x[order], height[order]


def bin_medians(x: Reals, height: Reals, width: float, notes: list[str]) -> tuple[Reals, Reals]:
    known = np.isfinite(height)
    bins = np.floor((x[known] - x.min()) / width)
    order = np.lexsort((height[known], bins))
    occupied, starts, counts = np.unique(bins[order], return_index=True, return_counts=True)
    ranked = height[known][order]
    notes.append(f"took the median of {known.sum()} points in {occupied.size} bins of width {width:g}")
    return x.min() + (occupied + 0.5) * width, (ranked[starts + (counts - 1) // 2] + ranked[starts + counts // 2]) / 2


def close_gaps(x: Reals, height: Reals, max_gap: float | None, notes: list[str]) -> tuple[Reals, Reals]:
    """Drop missing ends. Fill inner gaps by a local method, as the surface's spline would ring across them."""
    known = np.flatnonzero(np.isfinite(height))
    if known.size < 2:
        raise InputError("fewer than two samples have both a position and a height")
    for count, end in ((known[0], "start"), (x.size - 1 - known[-1], "end")):
        if count:
            notes.append(f"dropped {count} rows without a height at the {end}")
    step, gaps = np.median(np.diff(x)), np.diff(x[known])
    if gaps.max() > 1.000001 * (max_gap or _LONGEST_GAP_IN_STEPS * step):
        raise InputError(
            f"it has a gap of {gaps.max():.6g} after position {x[known][gaps.argmax()]:g}, where the usual step is "
            f"{step:.3g}: cut the profile there, or set max_gap to {1.01 * gaps.max():.3g} or more to fill it"
        )
    inner = x[known[0] : known[-1] + 1]
    spans = np.diff(inner)
    is_even = np.mean(np.abs(spans / step - 1) < 0.01) > 0.7
    absent = np.flatnonzero(spans > (1.5 if is_even else 3) * step)
    added = [np.linspace(inner[at], inner[at + 1], round(spans[at] / step) + 1)[1:-1] for at in absent]
    full = np.sort(np.concatenate([inner, *added]))
    if full.size == known.size:
        return full, height[known]
    notes.append(f"filled {full.size - known.size} missing samples by interpolation")
    return full, Akima1DInterpolator(x[known], height[known])(full)


def remove_trend(x: Reals, height: Reals, notes: list[str]) -> Reals:
    run, rise = x - x.mean(), height - height.mean()
    tilt = run @ rise / (run @ run)
    notes.append(f"removed an offset of {height.mean():.6g} and a tilt of {tilt:.3g}")
    return rise - tilt * run
