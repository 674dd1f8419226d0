"""The table of formats. The first whose signature fits a file reads it, and any other file is loose text."""

import re
from collections.abc import Callable
from typing import NamedTuple

from lrsweep.readers.formats import arrays, buoys, gis, instruments, netcdf, paths, rasters
from lrsweep.readers.formats.source import Source
from lrsweep.readers.options import Reading
from lrsweep.readers.samples import Stated
from lrsweep.readers.table import Table

Signature = Callable[[Source], bool]
# The directory entries for a GeoTIFF's pixel scale and for its transformation, in either byte order.
_GEO_TAGS = rb"\x0e\x83\x0c\0\x03\0\0\0|\xd8\x85\x0c\0\x10\0\0\0|\x83\x0e\0\x0c\0\0\0|\x85\xd8\0\x0c\0\0\0"
# A letter or two for the interpolation, and on the next line a count. Fortran lets each end in a comma or a comment.
_BELLHOP = r"""\A\s*['"]? *[LCR][SL]? *['"]?[ \t,]*([!/].*)?\n\s*\d+[ \t,]*([!/].*)?$"""


class Format(NamedTuple):
    name: str
    fits: Signature
    read: Callable[[Source, Reading], Stated | Table]


def _named(pattern: str) -> Signature:
    return lambda source: bool(re.search(f"(?:{pattern})$", source.name))


def _starts(*magic: bytes) -> Signature:
    return lambda source: source.data.startswith(magic)


def _says(*patterns: str) -> Signature:
    return lambda source: all(re.search(each, source.head, re.IGNORECASE | re.MULTILINE) for each in patterns)


def _is_geotiff(source: Source) -> bool:
    is_tiff = source.data.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"))
    return is_tiff and (source.path.with_suffix(".tfw").exists() or bool(re.search(_GEO_TAGS, source.data)))


def _is_netcdf(source: Source) -> bool:
    is_hdf = source.data.startswith(b"\x89HDF")
    return source.data.startswith((b"CDF\1", b"CDF\2")) or (is_hdf and source.suffix in (".nc", ".nc4", ".grd"))


FORMATS = [
    Format("NumPy", _named(r"\.np[yz]"), arrays.numpy_table),
    Format("MATLAB", _named(r"\.mat"), arrays.matlab_table),
    Format("workbook", _named(r"\.(xlsx?|ods)"), arrays.workbook),
    Format("GeoTIFF", _is_geotiff, gis.raster("GTiff", "a GeoTIFF")),
    Format("SRTM", _named(r"\.hgt"), gis.raster("SRTMHGT", "an SRTM tile")),
    Format("ESRI binary", _named(r"\.(bil|flt)"), gis.raster("EHdr", "an ESRI binary grid")),
    Format("Surfer", _starts(b"DSAA"), gis.raster("GSAG", "a Surfer grid")),
    Format("Surfer", _starts(b"DSBB"), gis.raster("GSBG", "a Surfer grid")),
    Format("Surfer", _starts(b"DSRB"), gis.raster("GS7BG", "a Surfer grid")),
    Format("Erdas Imagine", _starts(b"EHFA_HEADER_TAG"), gis.raster("HFA", "an Erdas Imagine raster")),
    Format("DTED", _starts(b"UHL1"), gis.raster("DTED", "a DTED tile")),
    Format("SAGA", _named(r"\.sdat"), gis.raster("SAGA", "a SAGA grid")),
    Format("NetCDF", _is_netcdf, netcdf.netcdf),
    Format("Gwyddion Simple Field", _starts(b"Gwyddion Simple Field"), rasters.simple_field),
    Format("SDF", _starts(b"aISO-", b"bISO-", b"aBCR-", b"bBCR-"), instruments.reader("in the SDF format")),
    Format("SMD", _starts(b"ISO 5436"), instruments.reader("in the SMD format")),
    Format("Nanoscope", _starts(b"\\*File list"), instruments.reader("in the Nanoscope format")),
    Format("BCR", _says(r"\Afileformat *= *bcr"), instruments.reader("in the BCR format")),
    Format("Wyko", _says(r"\AWyko ASCII Data File"), instruments.reader("in Wyko's text format")),
    Format(
        "Zygo", _says(r"\AZygo (XYZ|ASCII) Data File"), instruments.refusal("in Zygo's text format", ".dat or .datx")
    ),
    # Libraries disagree on the unit of this format's step: SurfaceTopography has millimetres, and another nanometres.
    Format("NanoFocus", _named(r"\.nms"), instruments.refusal("in NanoFocus's format", "X3P or SDF")),
    Format(
        "binary",
        instruments.is_binary,
        instruments.reader("no text, and may be an instrument's own", is_recognised=False),
    ),
    Format("ESRI grid", _says(r"^\W*ncols\b", r"^\W*xllc"), rasters.esri),
    Format("GRASS grid", _says(r"^\W*north:", r"^\W*cols:"), rasters.grass),
    Format("Gwyddion text", _says("^# Width:", "^# Height:", "^# Value units:"), rasters.gwyddion_text),
    Format("Keyence", _says(r"^\W*XY Calibration", r"^\W*Height\W*$"), rasters.keyence),
    Format("ITU-R", _says(r"^\W*Begin of Profile"), paths.itu),
    Format("Bellhop", _says(_BELLHOP), paths.bellhop),
    Format("ITM", paths.is_itm, paths.itm),
    Format("NDBC", _says(r"\A#?YY(YY)? +MM +DD +hh( +mm)? +(Sep_Freq|0?\.\d)"), buoys.ndbc),
]
