"""Where values go: along an axis, and along a colour bar."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize

from lrsweep.report.style import REGIME_COLOURS, as_shown, axis_label
from lrsweep.support.arrays import Reals

_MOST_TICKS = 9
_WIDE_RANGE = 5  # the least ratio of last to first for which a logarithmic axis is considered
_LOG_SCALE = ", log scale"
_RADIUS_RANGE = (1e-6, 1e3)


def _unevenness(positions: Reals) -> float:
    gaps = np.diff(positions)
    return gaps.max() / gaps.min()


class Axis(NamedTuple):
    """An axis of a sweep, drawn to scale: linear, or logarithmic if its values are much more even that way."""

    values: np.ndarray
    positions: Reals
    label: str

    @classmethod
    def of(cls, sweep: xr.Dataset, dim: str) -> Self:
        shown = as_shown(sweep[dim], sweep.attrs.get("wavelength"))
        values, label = shown.values, axis_label(shown)
        if values.dtype.kind != "f":
            return cls(values, np.arange(values.size, dtype=float), label)
        may_be_logarithmic = values.size > 2 and 0 < _WIDE_RANGE * values[0] <= values[-1]
        if may_be_logarithmic and 2 * _unevenness(np.log(values)) < _unevenness(values):
            return cls(values, np.log10(values), label + _LOG_SCALE)
        return cls(values, values, label)

    @property
    def is_logarithmic(self) -> bool:
        return self.label.endswith(_LOG_SCALE)

    @property
    def edges(self) -> Reals:
        """A cell reaches half way to its neighbours."""
        at = self.positions
        if at.size == 1:
            return at + np.array([-0.5, 0.5]) * (abs(at[0]) or 1)
        return np.concatenate([[1.5 * at[0] - 0.5 * at[1]], (at[1:] + at[:-1]) / 2, [1.5 * at[-1] - 0.5 * at[-2]]])

    @property
    def narrowest_share(self) -> float:
        return np.diff(self.edges).min() / np.ptp(self.edges)

    def ticks(self, most: int = _MOST_TICKS) -> list[int]:
        """The indices of values far enough apart to be labelled."""
        chosen, least_gap = [0], 0.999 * np.ptp(self.edges) / most
        for index, position in enumerate(self.positions):
            if position - self.positions[chosen[-1]] >= least_gap:
                chosen.append(index)
        return chosen


class Scale(NamedTuple):
    label: str
    norm: Normalize
    colours: Colormap
    text: Callable[[float], str]
    ticks: Sequence[float]
    extend: Any = "neither"
    names: Sequence[str] = ()  # of the ticks, on a scale of classes

    @property
    def mappable(self) -> ScalarMappable:
        return ScalarMappable(self.norm, self.colours)

    @property
    def is_share(self) -> bool:
        return not self.is_logarithmic and self.norm.vmin == 0

    @property
    def is_logarithmic(self) -> bool:
        return isinstance(self.norm, LogNorm)


def share_scale(label: str, colours: str = "cividis") -> Scale:
    return Scale(
        label, Normalize(0, 1), colormaps[colours], lambda share: f"{round(share, 2):g}", (0, 0.25, 0.5, 0.75, 1)
    )


def regime_scale() -> Scale:
    names, colours = (
        [name.replace("_", "-\n") for name in REGIME_COLOURS],
        ListedColormap(list(REGIME_COLOURS.values())),
    )
    return Scale("", Normalize(-0.5, 2.5), colours, "{:.0%}".format, range(3), names=names)


def terms_scale(most: int) -> Scale:
    top = max(2, most)
    ticks = [tick for tick in (1, 2, 5, 10, 20, 50, 100, 200, 500) if tick <= top]
    colours = colormaps["viridis"].with_extremes(over="#CCCCCC")
    return Scale("median terms", LogNorm(1, top), colours, "{:g}".format, ticks, "max")


def radius_scale(radius: xr.DataArray) -> Scale:
    """Blue below 1 and red above it, over the range of these values."""
    finite = np.clip(radius.values[np.isfinite(radius.values)], *_RADIUS_RANGE)
    low, high = np.log10(finite.min(initial=0.5)), np.log10(finite.max(initial=1))
    levels = np.linspace(low, high, 256)
    shades = 0.5 + 0.45 * np.where(levels < 0, -levels / low, levels / max(high, 0.3))
    steps = (1, 2, 5) if high - low < 2 else (1,)
    ticks = [step * 10.0**power for power in range(-6, 4) for step in steps]
    return Scale(
        "median ρ",
        LogNorm(10**low, 10**high),
        ListedColormap(colormaps["RdBu_r"](shades)),
        lambda value: f"{value:.2f}" if value >= 0.1 else f"{value:.3f}" if value >= 0.001 else f"{value:.0e}",
        [tick for tick in ticks if low <= np.log10(tick) <= high],
    )
