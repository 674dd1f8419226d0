"""The ensemble's coherent and incoherent cross-sections, and the theories that they are compared with."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from lrsweep.labels import BISTATIC, Variable
from lrsweep.physics.theory import kirchhoff, perturbation
from lrsweep.sweep.plan import Plan

VARIABLES = {
    name: Variable(BISTATIC, meaning, "1/radian")
    for name, meaning in {
        "coherent_bistatic": "cross-section of the mean field",
        "incoherent_bistatic": "cross-section of the fluctuating field",
        "incoherent_bistatic_error": "standard error of the incoherent cross-section",
        "perturbation_bistatic": "incoherent cross-section by first-order perturbation theory",
        "kirchhoff_bistatic": "incoherent cross-section by the Kirchhoff approximation",
    }.items()
}


def _theories(plan: Plan, cases: xr.Dataset) -> dict[str, xr.DataArray]:
    """NaN where there is no spectrum, and on a patch."""
    axes: Mapping[str, Any] = {dim: cases[dim].values.tolist() for dim in plan.cell_axes}
    angles = cases["grazing_angle"].values, cases["scattering_angle"].values
    shape = [cases.sizes[dim] for dim in (*axes, *BISTATIC)]
    values = np.full((2, *shape), np.nan).reshape(2, -1, *shape[-2:])
    for index, (place, settings) in enumerate(plan.cells(axes)):
        if (spectrum := plan.recipe.spectrum(place)) and not plan.config.surface.patch_length:
            width = min(settings.beam_width_on(place["length"]), place["length"] / 2)
            values[0, index] = perturbation(spectrum, settings.boundary, settings.wavenumber, *angles)
            values[1, index] = kirchhoff(spectrum, settings.wavenumber, *angles, width)
    names = ("perturbation_bistatic", "kirchhoff_bistatic")
    return {
        name: xr.DataArray(value.reshape(shape), dims=(*axes, *BISTATIC))
        for name, value in zip(names, values, strict=True)
    }


def cross_section_statistics(plan: Plan, cases: xr.Dataset) -> dict[str, xr.DataArray]:
    """The incoherent part is the unbiased variance of the amplitude. The coherent part is the rest of the total."""
    amplitude = (cases["amplitude_real"] + 1j * cases["amplitude_imaginary"]).compute()
    count = amplitude.count("realization")
    count, spare = count.where(count > 0), (count - 1).where(count > 1)
    scatter = abs(amplitude - amplitude.sum("realization") / count) ** 2 * count / spare
    incoherent = scatter.sum("realization") / count.where(count > 1)
    total = (abs(amplitude) ** 2).sum("realization") / count
    # A few samples understate their own spread, so it is taken as no less than a Gaussian amplitude's.
    variance = (((scatter - incoherent) ** 2).sum("realization") / count).clip(min=incoherent**2)
    return {
        "coherent_bistatic": (total - incoherent.fillna(0)).clip(min=0),
        "incoherent_bistatic": incoherent,
        "incoherent_bistatic_error": (variance / spare) ** 0.5,
        **_theories(plan, cases),
    }
