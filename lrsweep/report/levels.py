"""The mean backscatter, in words and as a table."""

import numpy as np
import xarray as xr

from lrsweep.flags import Flag
from lrsweep.report.findings import Finding
from lrsweep.report.style import describe_place

_MOST_ROWS = 24


def _convergence(sweep: xr.Dataset) -> str:
    if missed := np.count_nonzero(sweep["flags"].values & Flag.REFERENCE_UNCONVERGED):
        return f"△ {missed} of the solutions did not converge."
    return "Every solution is fully converged, whether or not the Left-Right series would be."


def backscatter_finding(sweep: xr.Dataset) -> Finding:
    names = [
        "backscatter_db",
        "backscatter_db_low",
        "backscatter_db_high",
        "backscatter_below_floor",
        "flagged_fraction",
    ]
    dims = [str(dim) for dim in sweep["backscatter_db"].dims]
    rows = sweep[names].to_dataframe(dims).reset_index()
    shown = [dim for dim in dims if sweep.sizes[dim] > 1 or dim == "grazing_angle"]
    table = [["for", "σ⁰ (dB)", "95% interval"]]
    for row in rows.head(_MOST_ROWS).to_dict("records"):
        level, low, high, is_below_floor, flagged = (row[name] for name in names)
        marks = (" △" if flagged > 0 else "") + (" ×" if is_below_floor else "")
        place = describe_place(sweep, {dim: row[dim] for dim in shown}, len(shown))
        table.append(
            [place, f"{level:.1f}{marks}", f"{low:.1f} to {high:.1f}"] if level > -np.inf else [place, "–", ""]
        )
    summary = f"The incoherent σ⁰ towards the source. {_convergence(sweep)}"
    if sweep["realizations_done"].max() < 2:
        summary += " It takes two realizations or more to tell it from the coherent part."
    if len(rows) > _MOST_ROWS:
        summary += f" These are the first {_MOST_ROWS} of the {len(rows)} rows in summary.csv."
    return Finding("Mean backscatter", summary, table=table)
