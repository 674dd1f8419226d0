"""plot: a sweep's figures, from Python."""

from __future__ import annotations  # so that help() shows the types by name

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lrsweep.errors import InputError, suggest
from lrsweep.labels import contents_of, incidence_name, internally_named
from lrsweep.methods.table import method_name
from lrsweep.physics.boundaries import boundary_name
from lrsweep.report import FIGURES, figure_names
from lrsweep.report.canvas import OwnAxes, journal_style, without_captions
from lrsweep.report.layout import result_dims
from lrsweep.support.loading import load
from lrsweep.sweep.places import locate

_SPELLINGS = {"boundary": boundary_name, "method": method_name}


def drawn(sweep: xr.Dataset, name: str, captions: bool = True, own: OwnAxes = None) -> Figure:
    draw = load(f"report.{FIGURES[name].code}")
    if own is not None:
        return draw(sweep, own)
    with journal_style():
        return draw(sweep) if captions else without_captions(draw(sweep))


def _selected(sweep: xr.Dataset, selection: Mapping[str, Any]) -> xr.Dataset:
    """Every axis stays a dimension, under the name that the figures know."""
    sweep = internally_named(sweep.drop_vars("algorithm", errors="ignore"))
    dims = {dim: dim for dim in (*result_dims(sweep), "method", "incidence_angle") if dim in sweep.coords}
    dims = {incidence_name(sweep) if name == "grazing_angle" else name: dim for name, dim in dims.items()}
    if lost := [
        dim for dim in ("boundary", "length", "grazing_angle", "method") if dim in sweep and not sweep[dim].ndim
    ]:
        raise InputError(
            f"{lost[0]} is not a dimension: give the whole sweep, and select with plot(..., {lost[0]}=...)"
        )
    axes = {name: sweep[dim].values.tolist() for name, dim in dims.items()}
    for name, wanted in selection.items():
        values = map(_SPELLINGS.get(name, lambda value: value), np.atleast_1d(np.array(wanted, dtype=object)))
        places = {
            axes[name].index(found[name]) for found in [locate(axes, {name: each}, partly=True) for each in values]
        }
        sweep = sweep.isel({sweep[dims[name]].dims[0]: sorted(places)})
    return sweep


def plot(
    sweep: xr.Dataset, name: str, *, ax: Axes | Sequence[Axes] | None = None, captions: bool = True, **selection: Any
) -> Figure:
    """Draw one of a sweep's figures, to restyle it or to put it in a figure of your own.

    Parameters
    ----------
    sweep : xarray.Dataset
        From `open_sweep` or `run_sweep`.
    name : str
        That of a file in the sweep's figures folder, such as "divergence" or "backscatter".
    ax : matplotlib Axes or a list of them, optional
        One for each panel. They keep your own style, and get no title or caption. By default a figure is made.
    captions : bool
        False leaves out the title and the caption.
    **selection
        The value, or the list of values, to keep on any axis, such as ``boundary="te"`` or ``method="gmres"``.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    This draws what the example of `run_sweep` wrote.

    >>> figure = lrsweep.plot(lrsweep.open_sweep("results/small"), "divergence", captions=False)
    >>> figure.axes[0].get_xlabel()
    'rms height / λ'
    """
    if not isinstance(sweep, xr.Dataset) or "contents" not in sweep.attrs:
        raise InputError("sweep must be a dataset from open_sweep or run_sweep")
    if name not in (names := figure_names(contents_of(sweep))):
        raise InputError(f"this sweep has no figure {name!r}: {suggest(name, names)}")
    own = None if ax is None else list(np.ravel(np.array(ax, dtype=object)))
    return drawn(_selected(sweep, selection), name, captions, own)
