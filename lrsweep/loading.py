"""Code that a table names, loaded when it is first needed, so that commands start without the numerics."""

from importlib import import_module
from typing import Any


def load(folder: str, code: str) -> Any:
    """`code` is module:name, for a module in that folder of the package."""
    module, name = code.split(":")
    return getattr(import_module(f"lrsweep.{folder}.{module}"), name)
