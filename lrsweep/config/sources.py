"""Ensembles taken from files: finding them, and cutting them into realizations."""

import glob
import hashlib
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from lrsweep.config.surface import ReaderConfig, Source
from lrsweep.errors import InputError
from lrsweep.physics.build import solved_shape
from lrsweep.readers.cleaning import remove_trend
from lrsweep.readers.formats import read_table
from lrsweep.readers.reader import read_profile
from lrsweep.surfaces.patch import patch_window
from lrsweep.surfaces.surface import Surface


def file_digest(path: str) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@lru_cache(maxsize=4)
def _read(path: str, digest: str, reader: ReaderConfig) -> Surface:
    if file_digest(path) != digest:
        raise InputError(f"{path} changed during the run: run the same command again")
    return read_profile(path, **reader.model_dump())


def find_sources(patterns: Sequence[str], base: Path, reader: ReaderConfig, wavelength: float) -> tuple[Source, ...]:
    sources = []
    for pattern in patterns:
        literal = base / Path(pattern).expanduser()
        matches = (
            [literal]
            if literal.is_file()
            else [base / name for name in glob.glob(str(Path(pattern).expanduser()), root_dir=base, recursive=True)]
        )
        if not (paths := sorted(str(path) for path in matches if path.is_file())):
            raise InputError(f"surface.files: nothing matches {pattern!r} in {base}")
        for path in paths:
            surface = _read(path, digest := file_digest(path), reader)
            shape = solved_shape(surface, wavelength)
            sources.append(Source(path, digest, surface.length, float(surface.height.std()), tuple(shape)))
    return tuple(dict.fromkeys(sources))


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


def read_spectrum_table(path: Path) -> list[tuple[float, float]]:
    try:
        columns = read_table(path).columns
    except InputError as error:
        raise InputError(f"surface.table: {path}: {error}") from None
    if len(columns) != 2:
        raise InputError(f"surface.table: {path} must have two columns, wavenumber and density, not {len(columns)}")
    return list(zip(columns[0].values.tolist(), columns[1].values.tolist(), strict=True))
