"""Everything about a scattering problem apart from its surface and angles."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lrsweep.errors import InputError, positive, suggest
from lrsweep.labels import POLARISATION_NAMES
from lrsweep.physics.beams import BEAMS_PER_LENGTH
from lrsweep.physics.boundaries import BOUNDARIES, boundary_with, polarisation_name
from lrsweep.physics.line_sources import LineSources
from lrsweep.physics.materials import Material
from lrsweep.support.arrays import Reals
from lrsweep.surfaces.surface import finite_samples

OPERATORS = ("auto", "dense", "compressed", "on_the_fly")


def angle_list(name: str, angles: ArrayLike, *, horizon: bool = False) -> Reals:
    """One angle or many as a one-dimensional array. `horizon` admits 0 and 180."""
    values = np.atleast_1d(finite_samples(name, angles))
    if values.ndim != 1 or values.size == 0:
        raise InputError(f"{name} must be one angle or a flat, non-empty list of angles")
    outside = np.abs(values - 90) > 90 if horizon else np.abs(values - 90) >= 90
    if outside.any():
        raise InputError(f"{name} must lie between 0 and 180 degrees, and {values[outside][0]:g} does not")
    return values


def study_accuracy(tolerance: float, accuracy: float | None) -> float:
    """Histories are followed well past their tolerance, so by default the operator resolves seven more digits."""
    return max(1e-7 * tolerance, 1e-13) if accuracy is None else accuracy


@dataclass(frozen=True)
class Settings:
    boundary: str = "neumann"
    wavelength: float = 1.0
    points_per_wavelength: float | None = None  # the default differs between two and three dimensions
    beam_width: float | None = None
    operator: str = "auto"
    accuracy: float = 1e-10  # asked of a compressed operator
    single_solve: bool = False  # about ten products, where a study takes hundreds
    length_unit: str | None = None  # if it is known
    material: Material | None = None  # a perfect reflector by default
    high_order: bool = False  # for a perfect reflector. Materials always have it
    check_resolution: bool = False
    sources: LineSources | None = None  # in place of the beam
    polarisation: str | None = None  # of the incident wave. It gives the far field an axis `received`
    transverse_angle: tuple[float, ...] = ()  # at which a sweep keeps the far field in three dimensions
    boundary_as_named: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "boundary_as_named", self.boundary_as_named or self.boundary)
        if not isinstance(self.material, Material | None):
            raise InputError(
                f"material must be an lrsweep.Material, such as Material.dielectric(4+1j), not {self.material!r}"
            )
        object.__setattr__(self, "boundary", boundary_with(self.material, self.boundary))
        if self.polarisation is not None or BOUNDARIES[self.boundary].is_polarised:
            object.__setattr__(self, "polarisation", polarisation_name(self.polarisation or "h"))
        positive("wavelength", self.wavelength)
        if self.points_per_wavelength is not None:
            positive("points_per_wavelength", self.points_per_wavelength)
        positive("accuracy", self.accuracy)
        if self.operator not in OPERATORS:
            raise InputError(f"unknown operator {self.operator!r}: {suggest(self.operator, OPERATORS)}")
        if self.beam_width is not None:
            positive("beam_width", self.beam_width, infinite=True)

    @property
    def wavenumber(self) -> float:
        return 2 * np.pi / self.wavelength

    @property
    def unpolarised(self) -> "Settings":
        """Equal for those that have the same operator."""
        return replace(self, polarisation=self.polarisation and "h")

    @property
    def is_corrected(self) -> bool:
        return self.high_order or self.material is not None

    @property
    def unknowns_per_node(self) -> int:
        is_polarised, material = BOUNDARIES[self.boundary].is_polarised, self.material
        return (2 if is_polarised else 1) * (2 if material and (material.is_penetrable or is_polarised) else 1)

    @property
    def far_axes(self) -> dict[str, tuple[Any, ...]]:
        """Those that a sweep's far field has beyond the scattering angle."""
        axes = {"transverse_angle": self.transverse_angle, "received": POLARISATION_NAMES if self.polarisation else ()}
        return {name: values for name, values in axes.items() if values}

    @property
    def lower_medium(self) -> tuple[complex, complex]:
        """Its wavenumber over the upper one, and its contrast η."""
        assert self.material
        return complex(self.material.index), complex(self.material.contrast(self.boundary == "neumann"))

    @property
    def finest_index(self) -> float:
        return self.material.finest_index(self.boundary == "neumann") if self.material else 1.0

    @property
    def surface_wave_length(self) -> float:
        """On a map, roughness launches them whatever is sent."""
        return self.wavelength * self.material.surface_wave_length(self.boundary != "dirichlet") if self.material else 0

    @property
    def attributes(self) -> dict[str, Any]:
        material = self.material
        optional = {
            "length_unit": self.length_unit,
            "polarisation": self.polarisation,
            "material": material and repr(material),
            "advice": material and material.advice_for(is_3d=self.boundary == "conductor"),
        }
        boundary = self.boundary if not material or material.has_polarisation else "none"
        return {
            "boundary": boundary,
            "wavelength": self.wavelength,
            **{key: value for key, value in optional.items() if value},
        }

    def beam_width_on(self, length: float) -> float:
        return length / BEAMS_PER_LENGTH if self.beam_width is None else float(self.beam_width)
