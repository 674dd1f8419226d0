"""Deciding which column is the position and which the height, and in what units."""

import re
from collections.abc import Sequence

import numpy as np

from lrsweep.errors import InputError
from lrsweep.readers.table import Column, Table
from lrsweep.readers.units import required_metres

_INDEX = re.compile(r"(index|idx|i|n|no|nr|#|id|row|point|sample|unnamed: 0)\.?", re.IGNORECASE)
_POSITION = re.compile(r"x(?![a-z])|dist|pos|lateral|range|along", re.IGNORECASE)
_HEIGHT = re.compile(r"[zh](?![a-z])|height|elev", re.IGNORECASE)
_VALID = re.compile(r"(is[ _]?)?(valid|ok|good)", re.IGNORECASE)
_INVALID = re.compile(r"(is[ _]?)?(invalid|bad)", re.IGNORECASE)
Choice = str | int | None


def _listing(columns: Sequence[Column]) -> str:
    return ", ".join(
        f"{column.position} ({column.name})" if column.name else str(column.position) for column in columns[:20]
    )


def _chosen(columns: Sequence[Column], choice: Choice, option: str) -> Column | None:
    """By position, by name, or by the name without its unit."""
    if choice is None:
        return None
    wanted = str(choice).strip().lower()
    for naming in (lambda name: name, lambda name: re.split(r"\s*[(\[]| in ", name)[0]):
        if len(matches := [column for column in columns if naming(column.name.lower()) == wanted]) == 1:
            return matches[0]
    for column in columns:
        if str(column.position) == wanted:
            return column
    raise InputError(f"{option} {choice!r} does not pick one column of numbers: choose from {_listing(columns)}")


def _is_index(column: Column, following: Column) -> bool:
    if _INDEX.fullmatch(column.name):
        return True
    counts_rows = column.values[0] in (0, 1) and bool((np.diff(column.values) == 1).all())
    steps = np.diff(following.values[np.isfinite(following.values)])
    return not column.name and counts_rows and bool((steps >= 0).all() or (steps <= 0).all())


def _invalid_rows(column: Column) -> np.ndarray | None:
    """Which rows a validity column rejects. None if this is not one, or its sense is unknown."""
    if not np.isin(np.nan_to_num(column.values), (0, 1)).all():
        return None
    if _INVALID.match(column.name):
        return column.values == 1
    is_constant = np.ptp(column.values) == 0 and not _HEIGHT.match(column.name)
    return (
        column.values != 1 if _VALID.match(column.name) else np.zeros(column.values.size, bool) if is_constant else None
    )


def _without_index(columns: list[Column], needed: int) -> list[Column]:
    has_spare = len(columns) > max(1, needed)
    is_index = columns and (_INDEX.fullmatch(columns[0].name) or (has_spare and _is_index(*columns[:2])))
    return columns[1:] if is_index else columns


def _without_validity(columns: list[Column], needed: int) -> tuple[list[Column], np.ndarray]:
    """Also the rows that the validity columns reject."""
    left, invalid = list(columns), np.array(False)
    for at in reversed(range(len(left))):
        if len(left) > needed and (rejected := _invalid_rows(left[at])) is not None:
            invalid = invalid | rejected
            left.pop(at)
    return left, invalid


def pick_columns(table: Table, column: Choice, x_column: Choice, needs_x: bool) -> tuple[Column | None, Column]:
    """Position (unless a spacing replaces it) and height, with NaN wherever a validity column objects."""
    height, x = _chosen(table.columns, column, "column"), _chosen(table.columns, x_column, "x_column")
    taken, needed = {each.position for each in (height, x) if each}, (height is None) + (needs_x and x is None)
    unchosen = [each for each in table.columns if each.position not in taken]
    left, invalid = _without_validity(_without_index(unchosen, needed), needed)
    if len(left) < needed:
        raise InputError("it has heights but no positions: set spacing to the distance between samples")
    if needs_x and x is None:
        rank = [(not _POSITION.match(each.name), bool(_HEIGHT.match(each.name))) for each in left]
        x = left.pop(rank.index(min(rank)))
    if height is None and len(left) > 1:
        raise InputError(f"several columns could be the height: set column to one of {_listing(left)}")
    height = height or left[0]
    return x, height._replace(values=np.where(invalid, np.nan, height.values))


def scales(
    table: Table, x: Column | None, height: Column, x_unit: str | None, height_unit: str | None
) -> tuple[float, float] | None:
    """Metres per unit of position and of height. None if no unit is named."""

    def stated(*axes: str) -> str | None:
        return next((table.stated_units[axis] for axis in (*axes, "") if axis in table.stated_units), None)

    height_unit = height_unit or height.unit or stated("z", "height", "vertical", "y")
    x_unit = x_unit or (x.unit or stated("x", "lateral", "horizontal", "distance", "position") if x else height_unit)
    if x_unit and height_unit:
        return required_metres(x_unit, "x_unit"), required_metres(height_unit, "height_unit")
    if x_unit or height_unit:
        named, option = ("position", "height_unit") if x_unit else ("height", "x_unit")
        raise InputError(f"only the {named} has a unit ({x_unit or height_unit}), so slopes are unknown: set {option}")
    return None
