"""Instruments' own formats, through the optional package SurfaceTopography."""

import io
import warnings
from typing import Any

import numpy as np

from lrsweep.errors import InputError
from lrsweep.readers.table import Reading
from lrsweep.text import is_text

_SIGNATURES = {
    "SDF": (b"aISO-", b"bISO-", b"aBCR-", b"bBCR-"),
    "SMD": (b"ISO 5436",),
    "OPDx": (b"VCA DATA",),
    "Nanoscope": (b"\\*File list",),
    "Digital Surf": (b"DIGITAL SURF", b"DSCOMPRESSED"),
    "Gwyddion": (b"GWYP", b"Gwyddion Simple Field"),
}
_UNKNOWN = "binary"


def format_of(data: bytes, suffix: str) -> str | None:
    """Its name, or None for ordinary text. A binary file goes by its suffix."""
    for name, signatures in _SIGNATURES.items():
        if data.startswith(signatures):
            return name
    if is_text(data[:4096]):
        return None
    return _UNKNOWN if suffix in ("", ".csv", ".txt", ".dat") else suffix[1:].upper()


def _channel(reader: Any, choice: str | int | None) -> Any:
    """Channels that hold no lengths, such as intensities, are never taken."""
    heights = [each for each in reader.channels if not isinstance(each.unit, tuple)]
    chosen = [each for each in heights if choice is None or str(choice).lower() in (str(each.index), each.name.lower())]
    if len(chosen) != 1:
        listing = ", ".join(f"{each.index} ({each.name})" for each in heights)
        raise InputError(f"set column to one of its channels of height: {listing or 'it has none'}")
    return chosen[0]


def arrays_of(data: bytes, format_name: str, reading: Reading) -> dict[str, np.ndarray]:
    """Positions and heights, named with their unit."""
    try:
        from SurfaceTopography import open_topography
    except ImportError:
        what = "is not text, and may be" if format_name == _UNKNOWN else f"is in the {format_name} format, which is"
        raise InputError(
            f"it {what} an instrument's own: install the extra that reads those, with "
            'pip install "lrsweep[instruments]", or export it as text'
        ) from None
    with warnings.catch_warnings(action="ignore"):
        channel = _channel(open_topography(io.BytesIO(data)), reading.column)
        scan = channel.topography()
    unit, heights = f" ({scan.unit})" if scan.unit else "", np.ma.filled(scan.heights().astype(float), np.nan)
    axes = [scan.positions()] if heights.ndim == 1 else [scan.positions()[0][:, 0], scan.positions()[1][0]]
    named = {name + unit: np.asarray(axis) for name, axis in zip("xy", axes, strict=False) if len(axis) > 1}
    return {**named, f"height{unit}": heights}
