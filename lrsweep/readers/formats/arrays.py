"""NumPy and MATLAB files, and workbooks."""

import io
import math
import re
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from lrsweep.errors import InputError
from lrsweep.readers.formats.instruments import scan
from lrsweep.readers.formats.source import Source
from lrsweep.readers.options import Reading
from lrsweep.readers.samples import Stated
from lrsweep.readers.table import Column, Notes, Table, check_size
from lrsweep.readers.text.headings import unit_in
from lrsweep.readers.text.parsing import text_table

_MOST_COLUMNS = 1000
_MITUTOYO_SHEETS = {"Certificate", "DATA"}


def _real_arrays(arrays: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Vectors and matrices, also those that are fields of a record or a struct."""
    found = {}
    for name, array in arrays.items():
        fields = {field: np.array(array[field].squeeze().tolist()) for field in array.dtype.names or ()}
        for key, values in (fields or {name: array}).items():
            if values.dtype.kind in "fiub" and 1 <= values.squeeze().ndim <= 2 and values.size:
                found[f"{key} of {name}" if key in found else key] = values.squeeze().astype(float)
    return found


def array_table(arrays: Mapping[str, np.ndarray], rows_run_along: str) -> Table:
    """The longest vectors become named columns. A matrix is read along its longer side."""
    if not (arrays := _real_arrays(arrays)):
        raise InputError("it holds no vector of real numbers: save position and height as two vectors")
    longest = max(max(array.shape) for array in arrays.values())
    kept, left_out = [], []
    for name, array in arrays.items():
        if max(array.shape) < longest or array.size > _MOST_COLUMNS * longest:
            left_out.append(name)
        elif array.ndim == 1:
            kept.append((name, array))
        else:
            kept += [("", column) for column in (array.T if len(array) == longest else array)]
    columns = [Column(at, name, unit_in(name), values) for at, (name, values) in enumerate(kept)]
    notes = Notes()
    if left_out and all(array.ndim == 1 for array in arrays.values()):
        notes.warn(f"left out the shorter arrays {', '.join(left_out)}")
    return Table(columns, notes, arrays=arrays, rows_run_along=rows_run_along)


def numpy_table(source: Source, reading: Reading) -> Table:
    content = np.load(io.BytesIO(source.data), allow_pickle=False)
    return array_table({"": content} if isinstance(content, np.ndarray) else dict(content), "x")


def matlab_table(source: Source, reading: Reading) -> Table:
    from scipy.io import loadmat, whosmat

    try:
        with suppress(TypeError):  # an object has no shape
            check_size(sum(8 * math.prod(shape) for _, shape, _ in whosmat(io.BytesIO(source.data))))
        content = loadmat(io.BytesIO(source.data))
    except NotImplementedError:
        raise InputError("MATLAB's format 7.3 is not supported: save it again with -v7") from None
    # Functions and objects come as subclasses, and keep their bytes in __function_workspace__.
    plain = {name: value for name, value in content.items() if type(value) is np.ndarray and not name.startswith("__")}
    return array_table(plain, "y")


def workbook(source: Source, reading: Reading) -> Stated | Table:
    from openpyxl import load_workbook

    if source.suffix != ".xlsx":
        raise InputError(f"{source.suffix} is not supported: save it as .xlsx or CSV")
    book, sheets = load_workbook(io.BytesIO(source.data), read_only=True, data_only=True), {}
    if reading.sheet is None and set(book.sheetnames) >= _MITUTOYO_SHEETS:
        return scan("Mitutoyo's workbook", source, reading)
    for page in book.worksheets:
        page.reset_dimensions()  # some writers declare fewer rows than they hold
        sheets[page.title] = list(page.iter_rows(values_only=True))
    filled = [name for name, rows in sheets.items() if sum(any(cell is not None for cell in row) for row in rows) > 3]
    if reading.sheet not in sheets and (reading.sheet is not None or len(filled) > 1):
        raise InputError(f"set sheet to one of {', '.join(map(repr, filled))}")
    rows = sheets[reading.sheet or next(iter([*filled, *sheets]))]
    width = max(map(len, rows), default=0)
    cells = (["" if cell is None else re.sub(r'[\t\r\n"]', " ", str(cell)) for cell in row] for row in rows)
    lines = ("\t".join(row + [""] * (width - len(row))) for row in cells)
    return text_table("\n".join(lines).encode(), reading, ("\t",))
