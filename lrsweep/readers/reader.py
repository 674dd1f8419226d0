"""read_profile and read_surface."""

from __future__ import annotations  # so that help() shows the types by name

import logging
import os
from pathlib import Path
from typing import Any, cast

from lrsweep.errors import InputError
from lrsweep.readers.files import naming, read_content
from lrsweep.readers.grids import holds_a_map
from lrsweep.readers.height_map import map_samples
from lrsweep.readers.options import Reading, keywords_without
from lrsweep.readers.profile import profile_samples
from lrsweep.readers.samples import Stated, surface_of
from lrsweep.readers.table import Table
from lrsweep.support.signatures import with_keywords
from lrsweep.surfaces.surface import Surface
from lrsweep.surfaces.surface3d import Surface3D

log = logging.getLogger(__name__)


def _is_map(content: Stated | Table, reading: Reading) -> bool:
    if isinstance(content, Stated):
        return content.height.ndim == 2
    if reading.at_y is not None or reading.y_column is not None or reading.first_index is not None:
        return True
    picks_line = reading.column is not None and reading.spacing is not None  # a column of a matrix is a profile
    return not picks_line and (len(reading.steps) == 2 or holds_a_map(content))


def _surface(path: Path, content: Stated | Table, reading: Reading, is_map: bool) -> Surface | Surface3D:
    if isinstance(content, Stated):
        samples = content.samples(reading)
    else:
        samples = (map_samples if is_map else profile_samples)(content, reading)
    surface = surface_of(samples, reading)
    for warning in samples.notes.warnings:
        log.warning("%s: %s", path, warning)
    return surface


def read_file(path: Path, reading: Reading) -> Surface | Surface3D:
    """A profile or a height map, whichever the file holds."""
    with naming(path):
        content = read_content(path, reading)
        return _surface(path, content, reading, _is_map(content, reading))


@with_keywords(keywords_without("column", "y_column", "first_index"))
def read_profile(
    path: str | os.PathLike[str],
    column: str | int | None = None,
    detrend: bool = True,
    **options: Any,
) -> Surface:
    """Read a measured profile. An ambiguous file raises InputError, which names the option that settles it.

    Parameters
    ----------
    path : str or Path
        A table of text or of arrays, or a file in any of the known formats.
    column : str or int, optional
        The column or channel of height, by name or by position from 0.
    detrend : bool
        Whether offset and tilt are removed.

    Returns
    -------
    Surface
        In metres if the units are known. Its `notes` say which columns and units were taken, and what was dropped,
        filled or changed.

    Examples
    --------
    >>> x = np.arange(101)
    >>> np.savetxt("scan.csv", np.c_[x, np.sin(x / 5)], delimiter=",", header="x (mm),height (um)")
    >>> lrsweep.read_profile("scan.csv").length
    0.1
    """
    with naming(path):
        content = read_content(Path(path), reading := Reading(column, detrend, **options))
        is_cut, picks_column = reading.at_y is not None, column is not None and isinstance(content, Table)
        if not (is_cut or picks_column) and _is_map(content, reading):
            raise InputError(
                "it holds a height map: read it with read_surface, or set at_y to cut a profile from it. "
                "If it is a profile that runs along its rows, save it in columns"
            )
        return cast(Surface, _surface(Path(path), content, reading, is_map=is_cut))


@with_keywords(keywords_without("max_gap", "at_y"))
def read_surface(path: str | os.PathLike[str], detrend: bool = True, **options: Any) -> Surface3D:
    """Read a measured height map. An ambiguous file raises InputError, which names the option that settles it.

    Parameters
    ----------
    path : str or Path
        Rows of x, y and z, or a matrix, in any format that `read_profile` takes.
    detrend : bool
        Whether offset and tilt are removed.

    Returns
    -------
    Surface3D
        In metres if the units are known. Its `notes` say how the file was read.

    Examples
    --------
    >>> np.save("map.npy", np.outer(np.sin(np.arange(41) / 4), np.cos(np.arange(21) / 4)))
    >>> surface = lrsweep.read_surface("map.npy", spacing=0.5)
    >>> surface.length, surface.width
    (20.0, 10.0)
    """
    with naming(path):
        content = read_content(Path(path), reading := Reading(detrend=detrend, **options))
        if isinstance(content, Stated) and content.height.ndim == 1:
            raise InputError("it holds a profile: read it with read_profile")
        return cast(Surface3D, _surface(Path(path), content, reading, is_map=True))
