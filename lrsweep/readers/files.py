"""From a file of any supported form to what it states, or to a table."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lrsweep.errors import InputError
from lrsweep.readers.formats.catalogue import FORMATS
from lrsweep.readers.formats.source import Source
from lrsweep.readers.options import Reading
from lrsweep.readers.samples import Stated
from lrsweep.readers.table import MOST_BYTES, Table, check_size
from lrsweep.readers.text.parsing import text_table
from lrsweep.support.text import plain_bytes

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
    except (OSError, EOFError, zlib.error):
        raise InputError("it is not a readable gzip file: check that it is whole") from None
    check_size(len(data))
    return data


def read_content(path: Path, reading: Reading) -> Stated | Table:
    source = Source(path, _content(path))
    if not (known := next((each for each in FORMATS if each.fits(source)), None)):
        source.data = plain_bytes(source.data)  # in place, so that a large file is not held twice
        return text_table(source.data, reading)
    try:
        if source.data.startswith(b"PK"):
            check_size(sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(source.data)).infolist()))
        return known.read(source, reading)
    except InputError:
        raise
    except Exception:  # each library has its own ways to fail on a damaged file
        raise InputError(
            f"it is not a readable {known.name} file: check that it is whole, or export it as text"
        ) from None
