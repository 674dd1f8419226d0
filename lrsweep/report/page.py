"""report.html: one file that needs no network."""

import json
import shlex
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from jinja2 import Environment, PackageLoader
from plotly.offline import get_plotlyjs

from lrsweep.report.findings import findings
from lrsweep.report.layout import cell_dims, map_axes
from lrsweep.report.style import BOUNDARY_TITLES, axis_label, method_styles

_MOST_HISTORY_NUMBERS = 500_000
_NAMED_OPTIONS = ("boundary", "length", "rms_height", "correlation_length", "grazing_angle")


def _table(values: xr.DataArray, digits: int = 3) -> dict[str, Any]:
    """Flat, in C order. JSON has no NaN or infinity, so both become null."""
    flat = values.values.ravel().tolist()
    return {
        "dims": values.dims,
        "values": [float(f"{value:.{digits}g}") if np.isfinite(value) else None for value in flat],
    }


def _axis(sweep: xr.Dataset, dim: str) -> dict[str, Any]:
    values = sweep[dim].values.tolist()
    option = f"--{dim.replace('_', '-')} " if dim in _NAMED_OPTIONS else f"--at {dim}="
    return {
        "label": axis_label(dim),
        "ticks": [BOUNDARY_TITLES[value] if dim == "boundary" else f"{value:.6g}" for value in values],
        "options": [option + (value if dim == "boundary" else f"{value:.12g}") for value in values],
    }


def _page_data(sweep: xr.Dataset, folder: Path) -> dict[str, Any]:
    stride = -(-sweep["median_error"].size // _MOST_HISTORY_NUMBERS)  # a large sweep shows fewer terms
    errors = sweep["median_error"].isel(term=slice(None, None, stride))
    tables = {
        "probability": sweep["divergence_probability"],
        "low": sweep["divergence_probability_low"],
        "high": sweep["divergence_probability_high"],
        "flagged": sweep["flagged_fraction"],
        "semi": sweep["regime_fraction"].sel(regime_name="semi_convergent"),
        "twoWay": sweep["forward_backward_spectral_radius_quantile"].sel(quantile=0.5),
    }
    for suffix, level in (("", 0.5), ("Low", 0.05), ("High", 0.95)):
        tables[f"radius{suffix}"] = sweep["spectral_radius_quantile"].sel(quantile=level)
        tables[f"terms{suffix}"] = sweep["terms_to_tolerance_quantile"].sel({"method": "series", "quantile": level})
    encoded = {name: _table(values) for name, values in tables.items()}
    encoded["done"] = _table(sweep["realizations_done"], 9)
    if errors.sizes["term"] > 1 or stride == 1:
        encoded["error"] = _table(errors, 2)
    methods = method_styles(sweep["method"].values)
    return {
        "axes": {dim: _axis(sweep, dim) for dim in (*cell_dims(sweep), "grazing_angle")},
        "order": [*cell_dims(sweep), "grazing_angle"],
        "shown": map_axes(sweep),
        "tables": encoded,
        "terms": errors["term"].values.tolist(),
        "mostTerms": sweep.sizes["term"],
        "tolerance": sweep.attrs["tolerance"],
        "methods": [{"name": name, "colour": style["color"]} for name, style in methods.items()],
        "command": f"lrsweep inspect {shlex.quote(str(folder))}",
    }


def write_page(sweep: xr.Dataset, folder: Path, path: Path) -> None:
    """`folder` is the sweep's own, for the commands that the page offers."""
    templates = Environment(loader=PackageLoader("lrsweep.report"), autoescape=True)
    page = templates.get_template("report.html").render(
        name=folder.name,
        attributes=sweep.attrs,
        lengths=", ".join(f"{length:g}" for length in sweep["length"].values),
        findings=findings(sweep),
        data=_page_data(sweep, folder),
        config=json.dumps(json.loads(sweep.attrs["config"]), indent=2, ensure_ascii=False),
        versions=json.loads(sweep.attrs["versions"]),
        plotly=get_plotlyjs(),
    )
    path.write_text(page, encoding="utf-8", errors="replace")
