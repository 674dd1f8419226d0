"""What a sweep found, in words."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from lrsweep.report.layout import cell_dims, map_axes
from lrsweep.report.style import describe
from lrsweep.study.variables import COORDINATES, Flag

_MOST_LINES = 6
_COST_OF_A_TERM = {"forward_backward": 1.5, "forward_backward_gmres": 1.5}
_FLAG_WORDS = {
    Flag.ENERGY_IMBALANCE: "failed the energy balance (too few nodes, or power lost past the ends)",
    Flag.NARROW_BEAM: "had a beam too narrow for the angle (the surface is too short)",
    Flag.REFERENCE_UNCONVERGED: "had a reference solution that did not converge",
    Flag.RADIUS_UNCONVERGED: "have only an estimate of the spectral radius",
}


class Finding(NamedTuple):
    heading: str
    summary: str
    details: list[str]


def _spans(values: np.ndarray, chosen: np.ndarray) -> str:
    runs = np.split(np.flatnonzero(chosen), np.flatnonzero(np.diff(np.flatnonzero(chosen)) > 1) + 1)
    return " and ".join(
        f"{values[run[0]]:.4g}" + (f" to {values[run[-1]]:.4g}" if run.size > 1 else "") for run in runs
    )


def _where(sweep: xr.Dataset, condition: xr.DataArray) -> list[str]:
    """The values of the map's vertical axis at which `condition` holds on all the remaining axes."""
    up, across = sorted(map_axes(sweep), key=lambda dim: sweep.sizes[dim] == 1)
    others = [dim for dim in cell_dims(sweep) if dim not in (up, across)]
    grid = condition.all(others).transpose(across, up).values
    varied = " and ".join(COORDINATES[dim].long_name for dim in others if sweep.sizes[dim] > 1)
    lines = [
        f"At {describe(across, value)}: {COORDINATES[up].long_name} {_spans(sweep[up].values, row)}"
        + (f", for every {varied}." if varied else ".")
        for value, row in zip(sweep[across].values, grid, strict=True)
        if row.any()
    ]
    return lines[:: -(-len(lines) // _MOST_LINES) or 1]


def _safety(sweep: xr.Dataset) -> list[Finding]:
    probability = sweep["divergence_probability"].compute()
    cells, safe, unsafe = int(probability.count()), probability == 0, probability >= 0.5
    safe_summary = f"The series converged on every surface in {int(safe.sum())} of {cells} cells."
    if safe.any():
        bound = float(sweep["divergence_probability_high"].where(safe).max())
        safe_summary += (
            f" With this many realizations, their true probability of divergence is below {bound:.0%} (95% interval)."
        )
    diverging = sweep["regime"].values != "convergent"
    diverging &= sweep["regime"].values != ""
    unsafe_summary = f"Half or more of the surfaces diverged in {int(unsafe.sum())} of {cells} cells."
    if diverging.any():
        useful = np.mean(sweep["regime"].values[diverging] == "semi_convergent")
        unsafe_summary += f" Where the series diverged, stopping early still came within 10% in {useful:.0%} of cases."
    return [
        Finding("Where the series is safe", safe_summary, _where(sweep, safe)),
        Finding("Where it diverges", unsafe_summary, _where(sweep, unsafe)),
    ]


def _methods(sweep: xr.Dataset) -> Finding:
    terms = sweep["terms_to_tolerance"].values[sweep["status"].values == "done"].reshape(-1, sweep.sizes["method"])
    goal = f"an error of {sweep.attrs['tolerance']:g} within {sweep.sizes['term']} terms"
    if np.isnan(terms).all():
        return Finding("Which method to use", f"None reached {goal}. Try forward_backward_gmres, or more terms.", [])
    scores = []
    for name, needed in zip(sweep["method"].values.tolist(), terms.T, strict=True):
        reached = needed[~np.isnan(needed)]
        scores.append((name, reached.size / needed.size, np.median(reached) if reached.size else np.inf))
    scores.sort(key=lambda score: (-score[1], score[2] * _COST_OF_A_TERM.get(score[0], 1)))
    details = [
        f"{name}: {share:.1%} of cases" + (f", in a median of {median:g} terms." if share else ".")
        for name, share, median in scores
    ]
    summary = f"Of those tried, {scores[0][0]}: no other reached {goal} more often."
    if scores[0][1] < 1:
        summary += " For the cases that it missed, try forward_backward_gmres with more terms."
    return Finding("Which method to use", summary, details)


def _flags(sweep: xr.Dataset) -> Finding:
    flags = sweep["flags"].values[sweep["status"].values == "done"]
    details = [f"{count} {words}." for flag, words in _FLAG_WORDS.items() if (count := np.count_nonzero(flags & flag))]
    details += [
        f"{count} cases are {why}, and left out."
        for why in ("failed", "pending")
        if (count := sweep.attrs[f"cases_{why}"])
    ]
    summary = f"{np.count_nonzero(flags)} of {flags.size} pairs of case and angle."
    return Finding(
        "What was flagged", summary + (" Their cells carry a triangle on the map." if flags.any() else ""), details
    )


def findings(sweep: xr.Dataset) -> list[Finding]:
    return [*_safety(sweep), _methods(sweep), _flags(sweep)]
