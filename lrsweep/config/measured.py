"""Ensembles taken from files: finding them, and cutting them into realizations."""

import glob
import logging
import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from lrsweep.config.schema import Config
from lrsweep.config.surface import MapSource, ReaderConfig, Source, pieces_in
from lrsweep.config.wavelength import is_in_metres
from lrsweep.errors import AccuracyWarning, InputError
from lrsweep.physics.build import solved_outline
from lrsweep.physics.plausibility import check_scale, offset_problem
from lrsweep.physics.protocol import Outline
from lrsweep.physics.settings import Settings
from lrsweep.readers.files import naming
from lrsweep.readers.options import Reading
from lrsweep.readers.reader import read_file, read_profile
from lrsweep.readers.spectrum import spectrum_table
from lrsweep.support.arrays import Reals
from lrsweep.support.own_files import file_digest
from lrsweep.support.units import METRE
from lrsweep.surfaces.patch import patch_window
from lrsweep.surfaces.surface import Surface
from lrsweep.surfaces.surface3d import Surface3D
from lrsweep.surfaces.trend import without_trend

_MOST_NOTES = 3
log = logging.getLogger(__name__)


@lru_cache(maxsize=4)
def _read(path: str, digest: str, reader: ReaderConfig, has_width: bool) -> Any:
    """A column picks a profile, unless the config has a width."""
    if file_digest(path) != digest:
        raise InputError(f"{path} changed during the run: run the same command again")
    options = reader.model_dump(exclude_none=True)
    if reader.column is not None and not has_width and not options.keys() & {"y_column", "first_index"}:
        return read_profile(path, **options)
    return read_file(Path(path), Reading(**options))


def _matching_files(pattern: str, base: Path) -> list[str]:
    literal = base / Path(pattern).expanduser()
    names = (
        [literal] if literal.is_file() else glob.glob(str(Path(pattern).expanduser()), root_dir=base, recursive=True)
    )
    if not (paths := sorted(str(base / name) for name in names if (base / name).is_file())):
        raise InputError(f"surface.files: nothing matches {pattern!r} in {base}")
    return paths


def _check_against(config: Config, surface: Surface | Surface3D) -> None:
    if config.surface.width and isinstance(surface, Surface):
        raise InputError("it holds a profile, but the config has a width: remove surface.width")
    if config.length_unit and not surface.unit:
        raise InputError("it names no units, but the config does: set x_unit and height_unit under surface.reader")
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):  # its length is checked with the config
        check_scale(surface, config.wavelengths[0])
    settings, angles = Settings(beam_width=config.incident.beam_width), np.array(config.incident.grazing_angle)
    if config.incident.source_height:
        return
    if offset := offset_problem(surface.height, min(config.surface.length or [surface.length]), settings, angles):
        log.warning("Warning: %s", offset.message)


def _source(path: str, digest: str, surface: Surface | Surface3D, outline: Outline) -> Source | MapSource:
    common = path, digest, surface.length, float(surface.height.std()), tuple(chain(*outline.shapes))
    return MapSource(*common, surface.width, outline.span) if isinstance(surface, Surface3D) else Source(*common)


def find_sources(config: Config, base: Path) -> dict[str, Any]:
    """Keys to merge into the config. Files that name their units put it in metres, and maps give it a width."""
    sources, notes, units, section = [], [], {}, config.surface
    for path in (path for pattern in section.files or () for path in _matching_files(pattern, base)):
        surface = _read(path, digest := file_digest(path), section.reader or ReaderConfig(), bool(section.width))
        with naming(path):
            _check_against(config, surface)
        units[surface.unit] = path
        outline, note = solved_outline(surface, config.wavelengths[0])
        sources.append(_source(os.path.relpath(path, base), digest, surface, outline))
        notes += [f"in {Path(path).name}, lrsweep {note}"] if note else []
    if len(kinds := {type(source): source.path for source in sources}) > 1:
        raise InputError(
            f"surface.files: {kinds[MapSource]} is a height map and {kinds[Source]} a profile: choose one kind"
        )
    if len(units) > 1:
        raise InputError(
            f"surface.files: {units[METRE]} names its units and {units[None]} does not: set x_unit and height_unit "
            "under surface.reader"
        )
    widths = [float(f"{source.width:.12g}") for source in sources if isinstance(source, MapSource)]
    found: dict[str, Any] = {
        "sources": tuple(dict.fromkeys(sources)),
        "width": section.width or min(widths, default=None),
    }
    patterns = [os.path.relpath(base / Path(pattern).expanduser(), base) for pattern in section.files or ()]
    found |= {"files": patterns, "folder": str(base), "forgotten_units": section.forgotten_units}
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = ["and likewise in others"]
    return {"surface": {**found, "notes": notes or None}, **(_in_metres(config.wavelength) if METRE in units else {})}


def _in_metres(wavelength: Any) -> dict[str, Any]:
    return {"length_unit": METRE, "wavelength": wavelength}


def cut_segment(
    source: Source | MapSource,
    reader: ReaderConfig,
    number: int,
    length: float,
    rms_height: float | None,
    patch_length: float | None,
) -> Surface:
    whole = _read(source.path, source.digest, reader, False)
    x, height = _own_samples(whole, _piece(source.path, whole.x, number, length)[1], length)
    height = _scaled(
        without_trend([x], height)[0] if reader.detrend else height, rms_height, length, number, source.path
    )
    height = height * patch_window(x, patch_length) if patch_length else height
    return replace(Surface.from_samples(x, height), band=whole.band)


def _own_samples(whole: Surface, middle: float, length: float) -> tuple[Reals, Reals]:
    """Cut a piece from a profile, keeping the file's own samples. Only the two ends are interpolated.

    The solver then joins the samples just as it would in the whole profile.
    """
    x, ends = whole.x - middle, np.array([-length / 2, length / 2])
    is_inside = np.abs(x) < length / 2 - np.gradient(x) / 4
    first, last = np.interp(ends, x, whole.height)
    return np.r_[ends[0], x[is_inside], ends[1]], np.r_[first, whole.height[is_inside], last]


def cut_tile(
    source: Source | MapSource,
    reader: ReaderConfig,
    number: int,
    sides: tuple[float, float],
    rms_height: float | None,
    patch_length: float | None,
) -> Surface3D:
    """Tiles are numbered along x first."""
    whole = _read(source.path, source.digest, reader, True)
    row, column = divmod(number, pieces_in(source.length, sides[0]))
    (x, along), (y, across) = (
        _piece(source.path, whole.x, column, sides[0]),
        _piece(source.path, whole.y, row, sides[1]),
    )
    height = whole.evaluate(along + x, across + y)
    height = without_trend([x, y], height)[0] if reader.detrend else height
    height = _scaled(height, rms_height, sides[0], number, source.path)
    return replace(Surface3D.centred(sides, height, patch_length), band=whole.band)


def _piece(path: str, samples: Reals, number: int, length: float) -> tuple[Reals, float]:
    """Even positions about its middle, and where that middle is."""
    start = samples[0] + number * length
    inside = np.count_nonzero((samples >= start) & (samples <= start + length * (1 + 1e-9)))
    if inside < 4:
        raise InputError(f"{path} has {inside} samples in a segment of length {length:g}: raise surface.length")
    is_even = np.ptp(np.diff(samples)) < 1e-6 * length / inside
    return np.linspace(-length / 2, length / 2, inside if is_even else 4 * inside), start + length / 2


def _scaled(height: Reals, rms_height: float | None, length: float, number: int, path: str) -> Reals:
    if rms_height is None:
        return height
    if height.std() <= 1e-14 * length:
        raise InputError(f"segment {number} of {path} is flat, and cannot be scaled to an rms height")
    return height * (rms_height / height.std())


def table_from_file(path: Path, content: Mapping[str, Any]) -> dict[str, Any]:
    """Keys to merge into the config. Bare lengths share the table's unit, unless the config is in metres."""
    with naming("surface.table"):
        table = spectrum_table(path, content["surface"].get("record"))
    surface = {"table": table.in_metres if is_in_metres(content) else table.pairs, "notes": table.notes}
    is_news = table.metres == 1 and not is_in_metres(content)
    return {"surface": surface, **(_in_metres(content.get("wavelength", 1)) if is_news else {})}
