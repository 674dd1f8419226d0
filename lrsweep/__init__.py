"""Convergence maps of the Left-Right splitting series for rough-surface scattering.

The names in __all__ are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lrsweep.errors import AccuracyWarning, InputError

if TYPE_CHECKING:
    from lrsweep.profiles.reader import read_profile
    from lrsweep.study.convergence import convergence, eigenvalues, modes
    from lrsweep.study.matrix import matrix_convergence
    from lrsweep.study.solution import solve
    from lrsweep.surfaces.surface import Surface
    from lrsweep.surfaces.surface3d import Surface3D
    from lrsweep.sweep.ensemble import load_surface

__all__ = [
    "AccuracyWarning",
    "InputError",
    "Surface",
    "Surface3D",
    "convergence",
    "eigenvalues",
    "load_surface",
    "matrix_convergence",
    "modes",
    "read_profile",
    "solve",
]

# Loaded at first use, so that the command line starts without SciPy, numba or xarray.
_HOMES = {
    "Surface": "surfaces.surface",
    "Surface3D": "surfaces.surface3d",
    "convergence": "study.convergence",
    "eigenvalues": "study.convergence",
    "load_surface": "sweep.ensemble",
    "matrix_convergence": "study.matrix",
    "read_profile": "profiles.reader",
    "modes": "study.convergence",
    "solve": "study.solution",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lrsweep' has no attribute {name!r}")
    return getattr(import_module(f"lrsweep.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
