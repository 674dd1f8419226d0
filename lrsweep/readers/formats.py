"""From a file of any supported form to a table."""

import csv
import re
import unicodedata
import zipfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import numpy as np

from lrsweep.errors import InputError
from lrsweep.readers.numbers import commas_are_ambiguous
from lrsweep.readers.table import Column, Table, find_table, numeric_places, sample_of
from lrsweep.readers.units import unit_in
from lrsweep.text import decode

MOST_BYTES = 200_000_000
_MOST_COLUMNS = 1000
_TRAILING_COMMENT = re.compile(r"\s#\s.*")


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"it holds {size / 1e6:,.0f} MB, and the limit is {MOST_BYTES / 1e6:.0f} MB: cut or thin it")


def _split(delimiter: str | None, line: str) -> list[str]:
    if "#" in line:
        line = _TRAILING_COMMENT.sub("", line)
    if '"' in line:
        spaced = line if delimiter else line.strip().replace("\t", " ")
        cells = next(csv.reader([spaced[:100_000]], delimiter=delimiter or " ", skipinitialspace=True))
    else:
        cells = line.split(delimiter, _MOST_COLUMNS)
    return [cell.strip() for cell in cells]


def _text_table(lines: list[str], decimal: str | None, delimiters: tuple[str | None, ...]) -> Table:
    """Each delimiter and decimal mark is tried on a sample of lines, and the one that reads most of them wins."""
    lines = [line if line.isascii() else unicodedata.normalize("NFKC", line) for line in lines]  # full-width forms
    sample = sample_of(lines)

    def score(dialect: tuple[str | None, str]) -> tuple[int, int]:
        rows = [_split(dialect[0], line) for line in sample]
        places, clean = numeric_places(rows, dialect[1])
        filled = max((sum(map(bool, row)) for row in rows[len(rows) // 2 :][:3]), default=0)
        return min(2, len(places)) * clean * (2 + (len(places) >= filled)), len(places) > 1

    marks = (decimal,) if decimal else (".", ",")
    delimiter, mark = max(((delimiter, mark) for delimiter in delimiters for mark in marks), key=score)
    split = partial(_split, delimiter)
    cells = [cell for line in sample for cell in split(line) if re.fullmatch(r"[-+\d.,eE]+", cell)]
    if not decimal and (example := commas_are_ambiguous(cells)):
        raise InputError(f"the comma in {example} may mark decimals or thousands: set decimal to ',' or '.'")
    return find_table(lines, split, mark)


def _array_table(arrays: Mapping[str, np.ndarray]) -> Table:
    """Vectors of one length become named columns. A matrix is read along its longer side."""
    columns: list[tuple[str, np.ndarray]] = []
    for name, array in arrays.items():
        array = np.squeeze(array)
        if array.dtype.names:
            columns += [(field, np.squeeze(np.array(array[field].tolist()))) for field in array.dtype.names]
        elif array.ndim == 1:
            columns.append((name, array))
        elif array.ndim == 2 and min(array.shape) <= _MOST_COLUMNS:
            columns += [("", column) for column in (array.T if array.shape[0] >= array.shape[1] else array)]
    columns = [(name, values) for name, values in columns if values.ndim == 1 and values.dtype.kind in "fiub"]
    if not columns:
        raise InputError("it holds no vector of real numbers: save position and height as two vectors")
    longest = max(values.size for _, values in columns)
    kept = [(name, values) for name, values in columns if values.size == longest]
    table = [Column(at, name, unit_in(name), values.astype(float)) for at, (name, values) in enumerate(kept)]
    return Table(table, {}, [])


def _npy_arrays(path: Path) -> Mapping[str, np.ndarray]:
    content = np.load(path, allow_pickle=False)
    if isinstance(content, np.ndarray):
        return {"": content}
    with content:
        return dict(content)


def _mat_arrays(path: Path) -> Mapping[str, np.ndarray]:
    from scipy.io import loadmat, whosmat

    try:
        _check_size(sum(8 * int(np.prod(shape)) for _, shape, _ in whosmat(path)))
        return {name: value for name, value in loadmat(path).items() if isinstance(value, np.ndarray)}
    except NotImplementedError:
        raise InputError("MATLAB's format 7.3 is not supported: save it again with -v7") from None


def _sheet_lines(path: Path, sheet: str | None) -> list[str]:
    from openpyxl import load_workbook

    with path.open("rb") as file:
        book = load_workbook(file, read_only=True, data_only=True)
        sheets = {page.title: list(page.iter_rows(values_only=True)) for page in book.worksheets}
    filled = [name for name, rows in sheets.items() if sum(any(cell is not None for cell in row) for row in rows) > 3]
    if sheet not in sheets and (sheet is not None or len(filled) > 1):
        raise InputError(f"set sheet to one of {', '.join(map(repr, filled))}")
    rows = sheets[sheet or next(iter([*filled, *sheets]))]
    return ["\t".join("" if cell is None else re.sub(r'[\t\n"]', " ", str(cell)) for cell in row) for row in rows]


_ARRAY_READERS: dict[str, Callable[[Path], Mapping[str, np.ndarray]]] = {
    ".npy": _npy_arrays,
    ".npz": _npy_arrays,
    ".mat": _mat_arrays,
}


def read_table(path: Path, decimal: str | None = None, sheet: str | None = None) -> Table:
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {decimal!r}")
    if not path.is_file():
        raise InputError("it is a folder: name one file in it" if path.is_dir() else "there is no such file")
    _check_size(path.stat().st_size)
    kind = path.suffix.lower()
    if kind in (".xls", ".ods"):
        raise InputError(f"{kind} is not supported: save it as .xlsx or CSV")
    if kind not in (*_ARRAY_READERS, ".xlsx"):
        return _text_table(decode(path.read_bytes()).split("\n"), decimal, (";", "\t", ",", "|", None))
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                _check_size(sum(member.file_size for member in archive.infolist()))
        if kind == ".xlsx":
            return _text_table(_sheet_lines(path, sheet), decimal, ("\t",))
        return _array_table(_ARRAY_READERS[kind](path))
    except InputError:
        raise
    except Exception as error:  # each library has its own ways to fail on a damaged file
        raise InputError(f"it is not a readable {kind} file ({error})") from None
