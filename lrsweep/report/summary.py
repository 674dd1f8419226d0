"""The ensemble statistics as a flat table: one row for each cell and angle."""

import pandas as pd
import xarray as xr

from lrsweep.labels import incidence_name
from lrsweep.report.layout import cell_dims
from lrsweep.sweep.cross_sections import POWER_VARIABLES

_AS_THEY_ARE = (
    "realizations_done",
    "realizations_failed",
    "realizations_pending",
    "flagged_fraction",
    "divergence_probability",
    "divergence_probability_low",
    "divergence_probability_high",
)
_QUANTILE_NAMES = {0.05: "q05", 0.5: "median", 0.95: "q95"}


def summary_table(sweep: xr.Dataset) -> pd.DataFrame:
    columns = {name: sweep[name] for name in _AS_THEY_ARE}
    for level, suffix in _QUANTILE_NAMES.items():
        columns[f"spectral_radius_{suffix}"] = sweep["spectral_radius_quantile"].sel(quantile=level, drop=True)
    for regime in sweep["regime_name"].values:
        columns[f"{regime}_fraction"] = sweep["regime_fraction"].sel(regime_name=regime, drop=True)
    terms = sweep["terms_to_tolerance_quantile"].sel(quantile=0.5, drop=True).compute()
    reached = sweep["reach_probability"].isel(term=-1, drop=True).compute()
    for name, values in (("median_terms", terms), ("reach_probability", reached)):
        columns |= {f"{name}_{method}": values.sel({"method": method}, drop=True) for method in sweep["method"].values}
    columns["transient_growth_median"] = sweep["transient_growth_quantile"].sel(quantile=0.5, drop=True)
    for name in ("realizations_undecided", *POWER_VARIABLES):
        if "received" in sweep[name].dims:
            columns |= {
                f"{name}_received_{each}": sweep[name].sel(received=each, drop=True)
                for each in sweep["received"].values
            }
        else:
            columns[name] = sweep[name]
    return (
        xr.Dataset(columns)
        .reset_coords(drop=True)
        .to_dataframe([*cell_dims(sweep), "grazing_angle"])
        .reset_index()
        .rename(columns={"grazing_angle": incidence_name(sweep)})
    )
