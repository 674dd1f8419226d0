"""The names of the methods. Light enough for a config to be checked without loading the numerics."""

import re
from collections.abc import Iterable

from lrsweep.errors import InputError, suggest

PLAIN_METHODS = ("series", "two_mode_shanks", "deflated", "gmres", "forward_backward", "forward_backward_gmres")
DEFAULT_METHODS = ("series", "scalar_shanks_1", "vector_shanks_1", "vector_shanks_6", "gmres", "forward_backward")
DILATING_LIMIT = 32  # by default, the most dilating modes that are counted or removed
_REPEATED = re.compile(r"(scalar_shanks|vector_shanks|deflated)_([1-9][0-9]{0,3})")


def family_and_order(name: str) -> tuple[str, int]:
    """("vector_shanks", 6) for vector_shanks_6. Other methods have order 0."""
    match = _REPEATED.fullmatch(name)
    return (match[1], int(match[2])) if match else (name, 0)


def first_term(name: str) -> int:
    """The fewest terms from which the method gives a result."""
    family, order = family_and_order(name)
    return {"two_mode_shanks": 4, "deflated": 1}.get(family, 2 * order + 1)


def method_name(name: object) -> str:
    word = str(name).strip().lower()
    if word not in PLAIN_METHODS and not _REPEATED.fullmatch(word):
        choices = suggest(word, [*PLAIN_METHODS, "scalar_shanks_1", "vector_shanks_1"])
        raise InputError(f"unknown method {name!r}: {choices} (the Shanks order may be 1, 2, 3 and so on)")
    return word


def method_list(names: str | Iterable[str]) -> list[str]:
    known = [method_name(name) for name in ([names] if isinstance(names, str) else names)]
    if not known:
        raise InputError("methods is empty: list at least one, such as series")
    return list(dict.fromkeys(known))
