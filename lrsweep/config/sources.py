"""Ensembles taken from files: finding them, and cutting them into realizations."""

import glob
import hashlib
import logging
import warnings
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from lrsweep.config.schema import Config
from lrsweep.config.surface import ReaderConfig, Source
from lrsweep.config.waves import is_in_metres
from lrsweep.errors import AccuracyWarning, InputError
from lrsweep.physics.build import solved_shape
from lrsweep.physics.plausibility import check_scale, offset_problem
from lrsweep.physics.settings import Settings
from lrsweep.readers.cleaning import remove_trend
from lrsweep.readers.files import naming
from lrsweep.readers.reader import read_profile
from lrsweep.readers.spectrum import spectrum_table
from lrsweep.surfaces.patch import patch_window
from lrsweep.surfaces.surface import Surface
from lrsweep.units import METRE

log = logging.getLogger(__name__)


def file_digest(path: str) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@lru_cache(maxsize=4)
def _read(path: str, digest: str, reader: ReaderConfig) -> Surface:
    if file_digest(path) != digest:
        raise InputError(f"{path} changed during the run: run the same command again")
    return read_profile(path, **reader.model_dump(exclude_none=True))


def _matching_files(pattern: str, base: Path) -> list[str]:
    literal = base / Path(pattern).expanduser()
    names = (
        [literal] if literal.is_file() else glob.glob(str(Path(pattern).expanduser()), root_dir=base, recursive=True)
    )
    if not (paths := sorted(str(base / name) for name in names if (base / name).is_file())):
        raise InputError(f"surface.files: nothing matches {pattern!r} in {base}")
    return paths


def _check_against(config: Config, surface: Surface) -> None:
    if config.length_unit and not surface.unit:
        raise InputError("it names no units, but the config does: set x_unit and height_unit under surface.reader")
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):  # its length is checked with the config
        check_scale(surface, config.wavelengths[0])
    settings, angles = Settings(beam_width=config.incident.beam_width), np.array(config.incident.grazing_angle)
    if config.incident.source_height:
        return
    if missed := offset_problem(surface.height, min(config.surface.length or [surface.length]), settings, angles):
        log.warning("Warning: %s", missed)


def find_sources(config: Config, base: Path) -> tuple[tuple[Source, ...], dict[str, Any]]:
    """Also the key that puts the config in metres, if the files name their units."""
    sources, units = [], {}
    for path in (path for pattern in config.surface.files or () for path in _matching_files(pattern, base)):
        surface = _read(path, digest := file_digest(path), config.surface.reader or ReaderConfig())
        with naming(path):
            _check_against(config, surface)
        units[surface.unit], shape = path, solved_shape(surface, config.wavelengths[0])
        sources.append(Source(path, digest, surface.length, float(surface.height.std()), tuple(shape)))
    if len(units) > 1:
        raise InputError(
            f"surface.files: {units[METRE]} names its units and {units[None]} does not: set x_unit and height_unit "
            "under surface.reader"
        )
    return tuple(dict.fromkeys(sources)), _in_metres(config.wavelength) if METRE in units else {}


def _in_metres(wavelength: Any) -> dict[str, Any]:
    return {"length_unit": METRE, "wavelength": wavelength}


def cut_segment(
    source: Source,
    reader: ReaderConfig,
    number: int,
    length: float,
    rms_height: float | None,
    patch_length: float | None,
) -> Surface:
    whole = _read(source.path, source.digest, reader)
    start = whole.x[0] + number * length
    inside = np.count_nonzero((whole.x >= start) & (whole.x <= start + length * (1 + 1e-9)))
    if inside < 4:
        raise InputError(f"{source.path} has {inside} samples in a segment of length {length:g}: raise surface.length")
    x = np.linspace(
        -length / 2, length / 2, inside if np.ptp(np.diff(whole.x)) < 1e-6 * length / inside else 4 * inside
    )
    height = whole.evaluate(start + length / 2 + x)
    if reader.detrend:
        height = remove_trend(x, height, [])
    if rms_height is not None:
        if height.std() <= 1e-14 * length:
            raise InputError(f"segment {number} of {source.path} is flat, and cannot be scaled to an rms height")
        height = height * (rms_height / height.std())
    return Surface.from_samples(x, height * patch_window(x, patch_length) if patch_length else height)


def table_from_file(path: Path, content: Mapping[str, Any]) -> dict[str, Any]:
    """Keys to merge into the config. Bare lengths share the table's unit, unless the config is in metres."""
    with naming("surface.table"):
        table = spectrum_table(path)
    surface = {"table": table.in_metres if is_in_metres(content) else table.pairs, "notes": table.notes}
    is_news = table.metres == 1 and not is_in_metres(content)
    return {"surface": surface, **(_in_metres(content.get("wavelength", 1)) if is_news else {})}
