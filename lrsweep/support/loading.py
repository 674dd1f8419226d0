"""Code that a table names, loaded when it is first needed, so that commands start without the numerics."""

from importlib import import_module
from typing import Any


def load(code: str) -> Any:
    """`code` is folder.module:name, within the package."""
    module, name = code.split(":")
    return getattr(import_module(f"lrsweep.{module}"), name)
