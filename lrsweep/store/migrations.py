"""Stores of earlier formats, given today's variables as they are opened. What they hold is never changed."""

import numpy as np
import xarray as xr

from lrsweep.study.variables import CASE_VARIABLES
from lrsweep.sweep import cross_sections
from lrsweep.sweep.cross_sections import POWER_VARIABLES
from lrsweep.sweep.statistics import CELL_VARIABLES, history_statistics

_MOST_BYTES_AT_ONCE = 2e8  # of histories. Beyond it, new variables are Dask arrays, computed when they are read
_UNKNOWN_IN_FORMAT_1 = ("spectral_radius_error", "forward_backward_spectral_radius_error", "rms_slope")


def _from_format_1(sweep: xr.Dataset) -> xr.Dataset:
    is_large = sweep["error"].nbytes > _MOST_BYTES_AT_ONCE
    cases = sweep.chunk(dict.fromkeys(sweep["realizations_done"].dims, 1)) if is_large else sweep
    residual = cases["residual"].sel({"method": "series"}, drop=True)
    added = {name: xr.full_like(cases["spectral_radius"], np.nan) for name in _UNKNOWN_IN_FORMAT_1}
    added["transient_growth"] = residual.max("term") / residual.isel(term=0, drop=True)
    added["realizations_undecided"] = xr.zeros_like(cases["realizations_done"])
    for name, values in history_statistics(cases.assign(added)).items():
        if name not in sweep:
            added[name] = values.transpose(..., *CELL_VARIABLES[name].dims)
    variables = CASE_VARIABLES | CELL_VARIABLES
    return sweep.assign({name: (values.dims, values.data, variables[name].attrs) for name, values in added.items()})


def _from_format_2(sweep: xr.Dataset) -> xr.Dataset:
    """σ⁰ follows from stored cross-sections, and a perfect reflector transmits nothing. The rest is NaN."""
    has_cross_sections = "incoherent_bistatic" in sweep
    of_cells = POWER_VARIABLES | (cross_sections.VARIABLES if has_cross_sections else {})
    added = cross_sections.incoherent_strengths(sweep["incoherent_bistatic"]) if has_cross_sections else {}
    added |= {"reflectivity": sweep["energy_ratio"], "transmissivity": 0 * sweep["energy_ratio"]}
    for variables, like in ((CASE_VARIABLES, "spectral_radius"), (of_cells, "realizations_done")):
        for name in variables.keys() - {*sweep.variables, *added}:
            dims = (*sweep[like].dims, *variables[name].dims)
            added[name] = xr.DataArray(np.broadcast_to(np.nan, [sweep.sizes[dim] for dim in dims]), dims=dims)
    variables = CASE_VARIABLES | of_cells
    return sweep.assign({name: (added[name].dims, added[name].data, variables[name].attrs) for name in sorted(added)})


_STEPS = {1: _from_format_1, 2: _from_format_2}


def upgraded(sweep: xr.Dataset) -> xr.Dataset:
    """The attribute format_version still says how the store was written."""
    for version, step in _STEPS.items():
        if sweep.attrs["format_version"] <= version:
            sweep = step(sweep)
    return sweep
