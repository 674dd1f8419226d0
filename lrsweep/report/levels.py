"""The mean backscatter, in words and as a table."""

import numpy as np
import xarray as xr

from lrsweep.flags import Flag
from lrsweep.report.backscatter import as_quantity, best_level, quantity_name, shown_angle
from lrsweep.report.findings import Finding
from lrsweep.report.style import describe_place
from lrsweep.sweep.validity import OF_PROFILES, precision_shortfall

_MOST_ROWS = 24


def _convergence(sweep: xr.Dataset) -> str:
    if missed := np.count_nonzero(sweep["flags"].values & Flag.REFERENCE_UNCONVERGED):
        return f"△ {missed} of the solutions did not converge."
    return "Every solution is fully converged, whether or not the Left-Right series would be."


def backscatter_finding(sweep: xr.Dataset) -> Finding:
    level = {name: as_quantity(sweep, each) for name, each in best_level(sweep)._asdict().items()}
    dims, angle = [str(dim) for dim in sweep["backscatter_db"].dims], str(shown_angle(sweep).name)
    marks = sweep[["backscatter_below_floor", "flagged_fraction"]]
    rows = marks.assign(level).to_dataframe(dims).reset_index()
    shown = [angle if dim == "grazing_angle" else dim for dim in dims if sweep.sizes[dim] > 1 or dim == "grazing_angle"]
    table = [["for", quantity_name(sweep), "95% interval"]]
    for row in rows.head(_MOST_ROWS).to_dict("records"):
        mark = (" △" if row["flagged_fraction"] > 0 else "") + (" ×" if row["backscatter_below_floor"] else "")
        numbers = [f"{row['value']:.1f}{mark}", f"{row['low']:.1f} to {row['high']:.1f}"]
        place = describe_place(sweep, {dim: row[dim] for dim in shown}, len(shown))
        table.append([place, *(numbers if row["value"] > -np.inf else ["–", ""])])
    summary = f"The incoherent part, towards the source. {_convergence(sweep)}"
    if sweep["realizations_done"].max() < 2:
        summary += " It takes two realizations or more to tell it from the coherent part."
    if "precision_reached" in sweep and (shortfall := precision_shortfall(sweep)):
        summary += f" △ {shortfall}."
    if "width" not in sweep.attrs:
        summary += f" {OF_PROFILES}."
    if len(rows) > _MOST_ROWS:
        summary += f" These are the first {_MOST_ROWS} of the {len(rows)} rows in summary.csv."
    return Finding("Mean backscatter", summary, table=table)
