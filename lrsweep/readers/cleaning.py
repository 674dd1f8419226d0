"""From raw samples to a profile. Each step appends what it did to `notes`."""

import numpy as np

from lrsweep.arrays import Reals
from lrsweep.errors import InputError
from lrsweep.readers.outliers import thinned
from lrsweep.readers.table import counted

_LONGEST_GAP_IN_STEPS = 10


def _printing_steps(x: Reals) -> Reals:
    """The value of the last digit of each number, whether the decimals or the significant figures were fixed."""
    largest, sample = np.abs(x).max(), thinned(x)

    def leading_digit(values: Reals) -> Reals:
        return 10 ** np.floor(np.log10(np.maximum(np.abs(values), 1e-9 * largest)))

    def last_digit(scale: Reals) -> float:
        shares = 10.0 ** -np.arange(10)
        are_whole = (np.abs((sample / (scale * share) + 0.5) % 1 - 0.5).max() < 1e-5 for share in shares)
        return next((share for share, is_whole in zip(shares, are_whole, strict=True) if is_whole), 0)

    top = leading_digit(largest)
    steps = np.broadcast_to(top * last_digit(top), x.size)
    if (figures := last_digit(leading_digit(sample))) * top > steps[0]:
        steps = figures * leading_digit(x)
    if np.array_equal(sample, sample.astype(np.float32)):
        steps = np.maximum(steps, np.abs(x) * 2.0**-23)
    return steps if steps.all() else np.maximum(steps, 1e-12 * largest)


def _even_line(rows: np.ndarray, x: Reals, last_digit: Reals) -> Reals:
    """By least squares, trusting each value as far as it was printed."""
    numbers, values = thinned(rows), thinned(x)
    weights = np.maximum(thinned(last_digit), 1e-3 * last_digit.max()) ** -2
    middle, mean = (np.average(each, weights=weights) for each in (numbers, values))
    step = weights @ ((numbers - middle) * (values - mean)) / (weights @ (numbers - middle) ** 2)
    line = rows * step
    return np.add(line, mean - step * middle, out=line)


def undo_rounding(x: Reals, notes: list[str]) -> Reals:
    """Restore even steps that were printed with too few digits. Taken literally, they make every slope wrong."""
    is_known = np.isfinite(x)
    if np.count_nonzero(is_known) < 12:
        return x
    rows = np.flatnonzero(is_known)
    known, steps = (x, np.diff(x)) if rows.size == x.size else (x[rows], np.diff(x[rows]) / np.diff(rows))
    if np.ptp(steps) <= 1e-7 * abs(steps[0]):
        return x
    last_digit = _printing_steps(known)
    # Nearly all steps one last digit long, and a few longer: rows are missing, and x is right.
    if np.mean(np.abs(np.abs(thinned(steps) / thinned(last_digit[1:])) - 1) < 1e-3) > 0.9 and steps.all():
        return x
    del steps
    even = _even_line(rows, known, last_digit)
    miss = even - known
    np.abs(miss, out=miss)
    miss -= 0.5 * last_digit.max() / np.sqrt(thinned(rows).size)
    miss /= last_digit
    if miss.max() > 0.55:
        return x
    step = abs(even[-1] - even[0]) / (rows[-1] - rows[0])
    if last_digit.max() > 1e-3 * step:
        notes.append(f"positions were rounded in the file: restored their even step of {step:.6g}")
    if rows.size == x.size:
        return even
    restored = x.copy()
    restored[is_known] = even
    return restored


def put_in_order(x: Reals, height: Reals, notes: list[str]) -> tuple[Reals, Reals]:
    steps = np.diff(x)
    if not steps.all() and (repeats := np.append(False, (steps == 0) & (np.diff(height) == 0))).any():
        notes.append(f"dropped {counted(repeats.sum(), 'repeated row')}")
        x, height = x[~repeats], height[~repeats]
        if (steps := np.diff(x)).size == 0:
            raise InputError("fewer than two samples have a position")
    rises, falls = (steps > 0).all(), (steps < 0).all()
    order = slice(None) if rises else slice(None, None, -1) if falls else np.argsort(x, kind="stable")
    gaps = steps if rises else np.diff(x[order])
    sample = thinned(gaps)
    is_clustered = gaps.min() == 0 or np.mean(sample < 0.05 * np.quantile(sample, 0.95)) > 0.5
    if is_clustered or not (rises or falls or gaps.min() > 0.9 * np.median(sample)):
        turn = x[1:][np.argmax(steps * np.sign(x[-1] - x[0]) <= 0)]
        problem = "are clustered" if rises or falls else f"repeat or turn back (first at {turn:g})"
        raise InputError(
            f"its positions {problem}, so this is a point cloud and not a smooth profile: set bin_width "
            f"(try {2 * np.quantile(sample, 0.98) or np.ptp(x) / 100:.2g}) to take the median height in bins"
        )
    if not rises:
        notes.append("put the rows in order of increasing position")
    return x[order], height[order]


def medians_by_bin(bins: np.ndarray, height: Reals) -> tuple[np.ndarray, Reals]:
    """The bins that hold a known height, and the median in each."""
    known = np.isfinite(height)
    order = np.lexsort((height[known], bins[known]))
    occupied, starts, counts = np.unique(bins[known][order], return_index=True, return_counts=True)
    ranked = height[known][order]
    return occupied, (ranked[starts + (counts - 1) // 2] + ranked[starts + counts // 2]) / 2


def bin_medians(x: Reals, height: Reals, width: float, notes: list[str]) -> tuple[Reals, Reals]:
    occupied, medians = medians_by_bin(np.floor((x - x.min()) / width), height)
    notes.append(f"took the median of {np.isfinite(height).sum()} points in {occupied.size} bins of width {width:g}")
    return x.min() + (occupied + 0.5) * width, medians


def _with_absent_rows(x: Reals, height: Reals, spans: Reals, step: float) -> tuple[Reals, Reals]:
    """A long step stands for rows that were left out. They come back without a height."""
    is_even = np.mean(np.abs(thinned(spans) / step - 1) < 0.01) > 0.7
    if not (absent := np.flatnonzero(spans > (1.5 if is_even else 3) * step)).size:
        return x, height
    added = [np.linspace(x[at], x[at + 1], round(spans[at] / step) + 1)[1:-1] for at in absent]
    places = np.repeat(absent + 1, [each.size for each in added])
    return np.insert(x, places, np.concatenate(added)), np.insert(height, places, np.nan)


def _widest_gap(x: Reals, spans: Reals, missing: np.ndarray) -> tuple[float, float]:
    """Between two known heights, and where it starts."""
    runs = np.split(missing, np.flatnonzero(np.diff(missing) > 1) + 1) if missing.size else []
    gaps = [(x[run[-1] + 1] - x[run[0] - 1], x[run[0] - 1]) for run in runs]
    return max([(spans.max(), x[spans.argmax()]), *gaps])


def close_gaps(x: Reals, height: Reals, max_gap: float | None, notes: list[str]) -> tuple[Reals, Reals]:
    """Drop missing ends. Fill inner gaps from their neighbours alone, as a spline would ring across them."""
    is_known = np.isfinite(height)
    if np.count_nonzero(is_known) < 2:
        raise InputError("fewer than two samples have both a position and a height")
    dropped, spans = {"start": is_known.argmax(), "end": is_known[::-1].argmax()}, np.diff(x)
    notes += [
        f"dropped {counted(count, 'row')} without a height at the {end}" for end, count in dropped.items() if count
    ]
    inner, step = slice(dropped["start"], x.size - dropped["end"]), float(np.median(thinned(spans)))
    x, height, spans = x[inner], height[inner], spans[inner.start : inner.stop - 1]
    gap, start = _widest_gap(x, spans, np.flatnonzero(~is_known[inner]))
    if gap > 1.000001 * (max_gap or _LONGEST_GAP_IN_STEPS * step):
        raise InputError(
            f"it has a gap of {gap:.6g} after position {start:g}, where the usual step is "
            f"{step:.3g}: cut the profile there, or set max_gap to {1.01 * gap:.3g} or more to fill it"
        )
    x, height = _with_absent_rows(x, height, spans, step)
    if not (missing := np.flatnonzero(np.isnan(height))).size:
        return x, height
    from scipy.interpolate import Akima1DInterpolator

    near = np.unique(np.clip(missing[:, None] + np.arange(-5, 6), 0, x.size - 1))
    near, height = near[~np.isnan(height[near])], height.copy()
    height[missing] = Akima1DInterpolator(x[near], height[near])(x[missing])
    notes.append(f"filled {counted(missing.size, 'missing sample')} by interpolation")
    return x, height


def remove_trend(x: Reals, height: Reals, notes: list[str]) -> Reals:
    run, rise = x - x.mean(), height - height.mean()
    tilt = run @ rise / (run @ run)
    notes.append(f"removed an offset of {height.mean():.6g} and a tilt of {tilt:.3g}")
    rise -= np.multiply(run, tilt, out=run)
    return rise
