"""σ⁰ by the sharper estimate, by each approximate model, and by the series after each term."""

import json
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from lrsweep.labels import ANGLE, BISTATIC, Variable, decibels
from lrsweep.physics.models.table import MODELS
from lrsweep.support.loading import load
from lrsweep.support.regression import FEWEST_SAMPLES, fluctuation, paired_ratio_db
from lrsweep.sweep.plan import Cell, Plan

OF_PROFILES = "These surfaces are profiles, so this is not the level of a real surface, which may lie 1 to 6 dB away"
_BY_TERM = (*ANGLE, "term")
MODEL_VARIABLES = {
    f"{name}_backscatter_db": Variable(ANGLE, f"σ⁰ towards the source by {model.title}", "dB")
    for name, model in MODELS.items()
}
BISTATIC_MODEL_VARIABLES = {
    f"{name}_bistatic": Variable(BISTATIC, f"incoherent cross-section by {model.title}", "1/radian")
    for name, model in MODELS.items()
    if model.is_bistatic
}
PRECISION_VARIABLES = {
    "sharp_backscatter_db": Variable(ANGLE, "incoherent σ⁰ towards the source, with its speckle reduced", "dB"),
    "sharp_backscatter_error_db": Variable(ANGLE, "half-width of its 95% confidence interval", "dB"),
    "cone_angle": Variable(ANGLE, "half-width of the directions that it averages", "degree"),
    "realizations_needed": Variable(ANGLE, "about how many realizations the precision takes"),
    "precision_reached": Variable(ANGLE, "whether that interval is within adaptive.precision_db", missing=False),
}
SERIES_VARIABLES = {
    "series_backscatter_db": Variable(_BY_TERM, "incoherent σ⁰ towards the source after this term of the series", "dB"),
    "series_backscatter_miss_db": Variable(_BY_TERM, "that less the converged σ⁰ of the same surfaces", "dB"),
    "series_backscatter_miss_error_db": Variable(_BY_TERM, "half-width of its 95% confidence interval", "dB"),
}


def _cells(plan: Plan, cases: xr.Dataset) -> Iterator[tuple[Cell, tuple[int, ...]]]:
    axes: dict[str, Any] = {dim: cases[dim].values.tolist() for dim in plan.cell_axes}
    return zip(plan.cells(axes), np.ndindex(*map(len, axes.values())), strict=True)


def _by_cell(
    plan: Plan,
    cases: xr.Dataset,
    variables: Mapping[str, Variable],
    values: Callable[[Cell, tuple[int, ...]], Mapping[str, Any]],
) -> dict[str, xr.DataArray]:
    """`values` is given a cell and its index, and leaves out what it cannot find."""
    found = {}
    for name, variable in plan.as_stored(variables).items():
        dims = (*plan.cell_axes, *variable.dims)
        found[name] = xr.DataArray(np.full([cases.sizes[dim] for dim in dims], variable.missing), dims=dims)
    for cell, index in _cells(plan, cases):
        for name, value in values(cell, index).items():
            found[name].values[index] = value
    return found


def _amplitudes(cases: xr.Dataset, name: str, index: tuple[int, ...]) -> np.ndarray:
    """Of one cell's finished cases."""
    real, imaginary = (cases[f"{name}_{part}"].values[index] for part in ("real", "imaginary"))
    return (real + 1j * imaginary)[cases["status"].values[index] == "done"]


def model_backscatter(
    plan: Plan, cases: xr.Dataset, models: Collection[str] = tuple(MODELS)
) -> dict[str, xr.DataArray]:
    """NaN without a spectrum."""
    backscatter, angles = load("physics.models.evaluate:backscatter"), cases["grazing_angle"].values

    def values(cell: Cell, index: tuple[int, ...]) -> dict[str, Any]:
        names = models if (spectrum := plan.spectrum(cell)) else ()
        return {
            f"{name}_backscatter_db": decibels(backscatter(name, spectrum, cell.settings, angles)) for name in names
        }

    return _by_cell(plan, cases, MODEL_VARIABLES, values)


def model_cross_sections(
    plan: Plan, cases: xr.Dataset, models: Collection[str] = tuple(MODELS)
) -> dict[str, xr.DataArray]:
    bistatic, angles = load("physics.models.evaluate:bistatic"), [cases[dim].values for dim in BISTATIC]

    def values(cell: Cell, index: tuple[int, ...]) -> dict[str, Any]:
        names = [name for name in models if MODELS[name].is_bistatic] if (spectrum := plan.spectrum(cell)) else []
        return {f"{name}_bistatic": bistatic(name, spectrum, cell.settings, *angles) for name in names}

    return _by_cell(plan, cases, BISTATIC_MODEL_VARIABLES, values)


def sharp_backscatter(plan: Plan, cases: xr.Dataset) -> dict[str, xr.DataArray]:
    from lrsweep.sweep.precision import binding_error, estimate  # which loads SciPy

    def values(cell: Cell, index: tuple[int, ...]) -> dict[str, Any]:
        amplitude, control = (_amplitudes(cases, name, index) for name in ("backscatter_cone", "control"))
        found = estimate(plan, cell, cases["grazing_angle"].values, amplitude, control)
        excess = binding_error(found, cell.settings) / (plan.config.adaptive.precision_db or np.inf)
        return {
            "sharp_backscatter_db": found.level,
            "sharp_backscatter_error_db": found.error,
            "cone_angle": found.cone_angle,
            "realizations_needed": np.ceil(len(amplitude) * excess**2),
            "precision_reached": ~(excess > 1) & (len(amplitude) >= FEWEST_SAMPLES),
        }

    return _by_cell(plan, cases, PRECISION_VARIABLES, values)


def series_backscatter(plan: Plan, cases: xr.Dataset) -> dict[str, xr.DataArray]:
    def values(cell: Cell, index: tuple[int, ...]) -> dict[str, Any]:
        partial, converged = (_amplitudes(cases, name, index) for name in ("series_backscatter", "backscatter"))
        if len(partial) < 2:
            return {}
        with np.errstate(over="ignore", invalid="ignore"):
            power = fluctuation(partial)
        miss, error = paired_ratio_db(power, fluctuation(converged)[:, :, None])
        error = error if len(partial) >= FEWEST_SAMPLES else np.full(error.shape, np.inf)
        return dict(zip(SERIES_VARIABLES, (decibels(power.mean(axis=0)), miss, error), strict=True))

    return _by_cell(plan, cases, SERIES_VARIABLES, values)


def precision_shortfall(sweep: xr.Dataset) -> str:
    """Empty if every cell reached the precision that was asked."""
    if not (missed := ~sweep["precision_reached"]).any():
        return ""
    asked, needed = json.loads(sweep.attrs["config"])["adaptive"], sweep["realizations_needed"].where(missed)
    where = f"{int(missed.sum())} of {missed.size} results"
    words = f"The precision of ±{asked['precision_db']:g} dB was not reached in {where}"
    if needed.isnull().all():
        return words
    done = sweep["realizations_done"]
    more = float((needed.max("grazing_angle") - done).clip(min=0).sum() / done.sum())
    return (
        f"{words}. It would take a max_realizations of about {needed.max():,.0f}, and {more:.2g} times the work so far"
    )
