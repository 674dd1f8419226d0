"""Statistics over realizations. Cases that are not done are left out, and counted."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from lrsweep.arrays import Reals
from lrsweep.intervals import CONFIDENCE, proportion_interval
from lrsweep.study.variables import ANGLE, HISTORY, METHOD, REGIMES, Variable

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
COORDINATES = {"quantile": QUANTILES, "regime_name": REGIMES}
_NONE = np.int64(0)

CELL_VARIABLES = {
    "realizations_done": Variable((), "realizations in the statistics", missing=_NONE),
    "realizations_failed": Variable((), "realizations left out because they failed", missing=_NONE),
    "realizations_pending": Variable((), "realizations left out because they have not run", missing=_NONE),
    "divergence_probability": Variable((), "share of realizations with spectral radius 1 or more"),
    "divergence_probability_low": Variable((), "lower end of its 95% confidence interval"),
    "divergence_probability_high": Variable((), "upper end of its 95% confidence interval"),
    "spectral_radius_quantile": Variable(("quantile",), "quantile of the spectral radius of B"),
    "forward_backward_spectral_radius_quantile": Variable(("quantile",), "the same for Forward-Backward"),
    "flagged_fraction": Variable(ANGLE, "share of realizations that are flagged"),
    "regime_fraction": Variable((*ANGLE, "regime_name"), "share of realizations in each regime"),
    "terms_to_tolerance_quantile": Variable((*METHOD, "quantile"), "quantile of terms to tolerance; inf if unreached"),
    "median_error": Variable(HISTORY, "median relative error"),
    "gain": Variable(HISTORY, "median of the series' error over the method's, at equal terms"),
}


def sample_quantiles(values: Reals, levels: Sequence[float]) -> Reals:
    """As numpy.nanquantile along the last axis, but sound where values are infinite."""
    ordered = np.sort(values, axis=-1)
    count = np.count_nonzero(~np.isnan(values), axis=-1, keepdims=True)
    position = np.maximum(count - 1, 0) * np.array(levels)
    below, above = (np.take_along_axis(ordered, ends(position).astype(int), -1) for ends in (np.floor, np.ceil))
    with np.errstate(invalid="ignore"):
        return np.where(below == above, below, below + (position % 1) * (above - below))


def _quantiles(values: xr.DataArray, levels: Sequence[float] = QUANTILES) -> xr.DataArray:
    return xr.apply_ufunc(
        sample_quantiles,
        values,
        input_core_dims=[["realization"]],
        output_core_dims=[["quantile"]],
        kwargs={"levels": levels},
    )


def _median(values: xr.DataArray) -> xr.DataArray:
    return _quantiles(values, [0.5]).squeeze("quantile")


def ensemble_statistics(cases: xr.Dataset, confidence: float = CONFIDENCE) -> dict[str, xr.DataArray]:
    """The values of CELL_VARIABLES, from a dataset that holds every realization of its cells."""
    status, radius, error = (cases[name].compute() for name in ("status", "spectral_radius", "error"))
    done = status == "done"
    count = done.sum("realization")

    def share(condition: xr.DataArray) -> xr.DataArray:
        return (condition & done).sum("realization") / count.where(count > 0)

    diverging = (radius >= 1).sum("realization")
    low, high = proportion_interval(diverging.values, count.values, confidence)
    return {
        "realizations_done": count,
        "realizations_failed": (status == "failed").sum("realization"),
        "realizations_pending": ((status == "pending") & cases["requested"]).sum("realization"),
        "divergence_probability": share(radius >= 1),
        "divergence_probability_low": count.copy(data=low),
        "divergence_probability_high": count.copy(data=high),
        "spectral_radius_quantile": _quantiles(radius),
        "forward_backward_spectral_radius_quantile": _quantiles(cases["forward_backward_spectral_radius"].compute()),
        "flagged_fraction": share(cases["flagged"]),
        "regime_fraction": share(cases["regime"] == xr.DataArray(list(REGIMES), dims="regime_name")),
        "terms_to_tolerance_quantile": _quantiles(cases["terms_to_tolerance"].fillna(np.inf).where(done)),
        "median_error": _median(error),
        "gain": _median(error.sel({"method": "series"}, drop=True) / error),
    }
