"""The keywords that the public functions share. Their defaults are those of Settings."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypedDict, TypeVar

from lrsweep.physics.settings import Settings

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")


class SurfacePhysics(TypedDict, total=False):
    boundary: str
    wavelength: float
    points_per_wavelength: float | None
    operator: str


class Physics(SurfacePhysics, total=False):
    beam_width: float | None


def spelled_out(keywords: type) -> Callable[[Callable[Parameters, Result]], Callable[Parameters, Result]]:
    """Decorator: help() shows each of the keywords in place of **physics, and any other is a TypeError."""

    def decorate(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
        *own, _ = inspect.signature(function).parameters.values()
        shared = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=getattr(Settings, name), annotation=kind)
            for name, kind in keywords.__annotations__.items()
        ]
        signature = inspect.signature(function).replace(parameters=[*own, *shared])

        @wraps(function)
        def checked(*arguments: Parameters.args, **named: Parameters.kwargs) -> Result:
            for name in named.keys() - signature.parameters.keys():
                raise TypeError(f"{function.__name__}() got an unexpected keyword argument {name!r}")
            return function(*arguments, **named)

        checked.__signature__ = signature  # type: ignore[attr-defined]
        return checked

    return decorate
