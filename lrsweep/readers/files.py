"""From a file of any supported form to a table."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from lrsweep.errors import InputError
from lrsweep.readers import binary, instruments
from lrsweep.readers.binary import MOST_BYTES, check_size
from lrsweep.readers.table import Reading, Table
from lrsweep.readers.text.parsing import text_table
from lrsweep.text import plain_bytes

_BINARY_READERS: dict[str, Callable[[bytes, Reading], Table]] = {
    ".npy": binary.numpy_table,
    ".npz": binary.numpy_table,
    ".mat": binary.matlab_table,
    ".xlsx": binary.workbook_table,
}
_GZIP = b"\x1f\x8b"


@contextmanager
def naming(path: object) -> Iterator[None]:
    """Every error says which file it is about."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _content(path: Path) -> bytes:
    if not path.is_file():
        raise InputError("it is a folder: name one file in it" if path.is_dir() else "there is no such file")
    check_size(path.stat().st_size)
    data = path.read_bytes()
    if not data.startswith(_GZIP):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"it is not a readable gzip file ({error})") from None
    check_size(len(data))
    return data


def read_table(path: Path, reading: Reading) -> tuple[Table, Reading]:
    """Also the options that are left: in an instrument's file, `column` has picked the channel."""
    data, kind = _content(path), Path(path.name.lower().removesuffix(".gz")).suffix
    if kind in (".xls", ".ods"):
        raise InputError(f"{kind} is not supported: save it as .xlsx or CSV")
    instrument = None if kind in _BINARY_READERS else instruments.format_of(data, kind)
    if not instrument and kind not in _BINARY_READERS:
        data = plain_bytes(data)  # under the same name, so that a large file is not held twice
        return text_table(data, reading), reading
    try:
        if zipfile.is_zipfile(io.BytesIO(data)):
            check_size(sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()))
        if instrument:
            return binary.array_table(instruments.arrays_of(data, instrument, reading), "x"), replace(
                reading, column=None
            )
        return _BINARY_READERS[kind](data, reading), reading
    except InputError:
        raise
    except Exception as error:  # each library has its own ways to fail on a damaged file
        raise InputError(f"it is not a readable {instrument or kind} file ({error})") from None
