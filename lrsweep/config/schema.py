"""The schema of a sweep's config. config/default.yaml spells out the same defaults."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, StrictBool, model_validator

from lrsweep.config.cluster import ClusterConfig
from lrsweep.config.materials import MaterialAxis, material_of
from lrsweep.config.scene import IncidentConfig, SceneConfig
from lrsweep.config.section import Section
from lrsweep.config.surface import SurfaceConfig, segments
from lrsweep.config.values import (
    BoundaryAxis,
    Count,
    Frequencies,
    Lowered,
    Natural,
    PolarisationAxis,
    Positive,
    ScatteringAxis,
    Speed,
    TransverseAxis,
    Wavelengths,
    axis_of,
    number,
)
from lrsweep.config.waves import with_wavelength
from lrsweep.errors import InputError, suggest
from lrsweep.labels import POLARISATION_NAMES
from lrsweep.methods.table import DEFAULT_METHODS, first_term, method_list
from lrsweep.physics.beams import shortest_length
from lrsweep.physics.boundaries import BOUNDARIES, boundary_with, refuse_sound_at_light_speed, refuse_stray_polarisation
from lrsweep.physics.materials import Material
from lrsweep.study.analyses import NAMED, analyses_for
from lrsweep.study.options import Options
from lrsweep.support.regression import FEWEST_SAMPLES
from lrsweep.support.units import frequency_words
from lrsweep.surfaces.patch import check_patch
from lrsweep.surfaces.spectra.spectrum import CUTOFF_LENGTH
from lrsweep.surfaces.spectra.table import KINDS

MOST_FOR_A_PRECISION = 1000  # realizations, by default
_INTERVAL_WIDTH = 0.3
_SLOWEST_LIGHT, _LONGEST_LIGHT = 1e6, 1e-4  # m/s, and m


class CrossSectionConfig(Section):
    scattering_angle: ScatteringAxis | None = None
    transverse_angle: TransverseAxis | None = None


class SeriesConfig(Section):
    terms: Annotated[Count, Field(le=10_000)] = Options.terms
    tolerance: Annotated[Positive, Field(ge=1e-9, lt=1)] = Options.tolerance


class EigenvalueConfig(Section):
    count: Annotated[Count, Field(le=1000)] = Options.eigenvalue_count
    dilating_limit: Annotated[Count, Field(le=1000)] = Options.dilating_limit


class NumericsConfig(Section):
    points_per_wavelength: Positive | None = None
    operator: Annotated[Literal["auto", "dense", "compressed", "on_the_fly"], Lowered] = "auto"
    accuracy: Annotated[Positive, Field(le=1e-3)] | None = None
    energy_tolerance: Positive = Options.energy_tolerance
    high_order: StrictBool = False
    checked_realizations: Natural = 0


class AdaptiveConfig(Section):
    max_realizations: Count | None = None
    interval_width: Annotated[Positive, Field(lt=1)] = _INTERVAL_WIDTH
    precision_db: Annotated[Positive, Field(le=10)] | None = None
    cone_angle: Annotated[float, BeforeValidator(number), Field(ge=0, le=20)] = Options.cone_angle

    @model_validator(mode="after")
    def _one_goal(self) -> Self:
        if self.precision_db and self.interval_width != _INTERVAL_WIDTH:
            raise InputError("precision_db and interval_width are two goals: remove one of them")
        if self.precision_db and not self.max_realizations:
            object.__setattr__(self, "max_realizations", MOST_FOR_A_PRECISION)
        return self


def _figure_format(name: Any) -> str:
    if str(name).lower() not in ("png", "pdf", "svg"):
        raise InputError(f"unknown format {name!r}: choose from png, pdf, svg")
    return str(name).lower()


class PlotConfig(Section):
    formats: Annotated[tuple[str, ...], axis_of(_figure_format, ordered=False)] = ("png",)
    dpi: Annotated[Count, Field(ge=30, le=1200)] = 150
    captions: bool = True


def _with_series(names: Any) -> list[str]:
    """Gains are measured against the series, so a sweep always stores it."""
    methods = method_list(names if isinstance(names, list | tuple) else [names])
    return methods if "series" in methods else ["series", *methods]


def _analysis_name(name: Any) -> str:
    if (word := str(name).strip().lower().replace("-", "_").replace(" ", "_")) not in NAMED:
        raise InputError(f"unknown analysis {name!r}: {suggest(name, NAMED)}")
    return word


class Config(Section):
    compute: Annotated[tuple[str, ...], axis_of(_analysis_name, ordered=False)] = NAMED
    seed: Annotated[Natural, Field(lt=2**63)] = 1
    realizations: Count = 8
    boundary: BoundaryAxis = ("neumann", "dirichlet")
    polarisation: PolarisationAxis | None = None
    material: MaterialAxis | None = None
    wavelength: Wavelengths = 1.0
    frequency: Frequencies | None = None
    wave_speed: Speed | None = None
    length_unit: Literal["m"] | None = None
    surface: SurfaceConfig = Field(default_factory=SurfaceConfig)
    scene: SceneConfig = Field(default_factory=SceneConfig)
    incident: IncidentConfig = Field(default_factory=IncidentConfig)
    series: SeriesConfig = Field(default_factory=SeriesConfig)
    methods: Annotated[tuple[str, ...], BeforeValidator(_with_series)] = DEFAULT_METHODS
    cross_section: CrossSectionConfig = Field(default_factory=CrossSectionConfig)
    eigenvalues: EigenvalueConfig = Field(default_factory=EigenvalueConfig)
    numerics: NumericsConfig = Field(default_factory=NumericsConfig)
    adaptive: AdaptiveConfig = Field(default_factory=AdaptiveConfig)
    cluster: ClusterConfig = Field(default_factory=ClusterConfig)
    plots: PlotConfig = Field(default_factory=PlotConfig)

    @classmethod
    def completed(cls, given: dict[str, Any]) -> dict[str, Any]:
        return with_wavelength(given)

    @property
    def known_unit(self) -> str | None:
        return self.length_unit or KINDS[self.surface.spectrum].unit

    @cached_property
    def materials(self) -> dict[str, Material | None]:
        return {label: material_of(entry) for label, entry in (self.material or {}).items()}

    @model_validator(mode="wrap")
    @classmethod
    def _boundaries_suit_materials(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        """By the names as they were written. Fluids alone need only one."""
        config, named = validate(given), given.get("boundary") if isinstance(given, dict) else None
        for material in config.materials.values():
            refuse_sound_at_light_speed(material, config.frequency, config.wave_speed)
            for name in named if isinstance(named, list | tuple) else [named] if named else config.boundary:
                boundary_with(material, name)
        if (
            not named
            and not config.scene.axes
            and config.materials
            and all(each and not each.has_polarisation for each in config.materials.values())
        ):
            object.__setattr__(config, "boundary", config.boundary[:1])
        return config

    @model_validator(mode="after")
    def _scene_suits_the_rest(self) -> Self:
        has_source = bool(self.incident.source_height)
        if self.surface.width and (has_source or self.scene.axes):
            raise InputError("scenes and line sources are for two dimensions only: remove surface.width")
        if self.scene.gap and not has_source:
            raise InputError("a beam cannot get under a ceiling: set incident.source_height")
        if self.scene.gap and self.incident.source_height and self.incident.source_height[-1] >= self.scene.gap[0]:
            raise InputError("the source would be above the ceiling: lower incident.source_height, or raise scene.gap")
        if has_source and (self.cross_section.scattering_angle or self.surface.length == ()):
            raise InputError("cross_section and surface.length: auto are for a beam, not for a line source")
        return self

    @model_validator(mode="after")
    def _analyses_suit_the_rest(self) -> Self:
        if self.incident.source_height and "cross_sections" in self.compute and "histories" not in self.compute:
            raise InputError("a line source has no cross_sections: compute its spectrum or histories")
        if self.adaptive.precision_db:
            if "cross_sections" not in self.compute or self.incident.source_height:
                raise InputError("adaptive.precision_db is that of σ⁰: it needs a beam, and cross_sections in compute")
            if self.adaptive.max_realizations is not None and self.adaptive.max_realizations < FEWEST_SAMPLES:
                raise InputError(f"an interval takes {FEWEST_SAMPLES} surfaces: raise max_realizations")
        elif self.adaptive.max_realizations and "spectrum" not in self.compute:
            raise InputError("adaptive sampling needs a goal: set adaptive.precision_db, or add spectrum to compute")
        return self

    @model_validator(mode="after")
    def _far_field_suits_the_rest(self) -> Self:
        has_dielectric = any(each and each.has_polarisation for each in self.materials.values())
        if has_dielectric and (self.surface.width or self.polarisation) and "boundary" not in self.model_fields_set:
            object.__setattr__(self, "boundary", ("conductor",))
        refuse_stray_polarisation(self.polarisation, self.boundary)
        if not self.polarisation and any(BOUNDARIES[name].is_polarised for name in self.boundary):
            object.__setattr__(self, "polarisation", POLARISATION_NAMES)
        may_be_3d = self.surface.width or (self.surface.files and not self.surface.sources)
        if self.cross_section.transverse_angle and not (may_be_3d and self.cross_section.scattering_angle):
            raise InputError("cross_section.transverse_angle needs a scattering_angle, and a surface.width")
        return self

    @model_validator(mode="after")
    def _methods_fit_in_terms(self) -> Self:
        usable = tuple(name for name in self.methods if first_term(name) <= self.series.terms)
        if "methods" not in self.model_fields_set:
            object.__setattr__(self, "methods", usable)
        for name in self.methods:
            if name not in usable:
                raise InputError(
                    f"methods: {name} needs {first_term(name)} terms, but series.terms is {self.series.terms}: "
                    "raise series.terms or lower the order"
                )
        return self

    @model_validator(mode="after")
    def _resolve_surface(self) -> Self:
        """Fill in the defaults that depend on the wavelength, the angles or the files."""
        surface, found = self.surface, {}
        if surface.length == ():
            found["length"] = (self.automatic_length(),)
        elif surface.length is None and surface.sources:
            found["length"] = (float(f"{min(source.length for source in surface.sources):.12g}"),)
        if CUTOFF_LENGTH in KINDS[surface.spectrum].parameters and not surface.cutoff_length:
            found["cutoff_length"] = (self.default_cutoff_length,)
        object.__setattr__(self, "surface", surface := surface.model_copy(update=found))
        check_patch(surface.patch_length or 0, min(surface.length or [math.inf]))
        if surface.length and surface.length[0] < self.wavelengths[-1]:
            advice = "set wavelength in the same unit, which is metres for files that name theirs"
            if self.frequency:
                advice = f"check frequency, which was read as {frequency_words(np.min(self.frequency))}"
                advice += "" if self.wave_speed else ", or set wave_speed if the waves are not light"
            raise InputError(
                f"surface.length {surface.length[0]:.4g} is less than the wavelength {self.wavelengths[-1]:g}: {advice}"
            )
        if surface.sources and surface.length:
            available = len(segments(surface.sources, surface.length[-1], surface.width))
            if not available and segments(surface.sources, surface.length[-1]):
                raise InputError("surface.width is too wide for surface.files: lower it, or leave it out")
            if not available:
                longest = max(source.length for source in surface.sources)
                raise InputError(f"surface.length is too long for surface.files: lower it to {longest:.6g} or less")
            if self.adaptive.precision_db:  # which takes as many as it needs, of those that there are
                most = min(self.adaptive.max_realizations or available, available)
                object.__setattr__(self, "adaptive", self.adaptive.model_copy(update={"max_realizations": most}))
            if "realizations" not in self.model_fields_set:
                first = min(self.realizations, available) if self.adaptive.precision_db else available
                object.__setattr__(self, "realizations", first)
            if (wanted := self.adaptive.max_realizations or self.realizations) > available:
                raise InputError(
                    f"surface.files hold {available} segments of length {surface.length[-1]:g}, and {wanted} are "
                    "needed: lower realizations or surface.length"
                )
        return self

    def automatic_length(self) -> float:
        materials = filter(None, self.materials.values())
        surface_waves = [each.surface_wave_length(name == "neumann") for each in materials for name in self.boundary]
        incident = self.incident
        return shortest_length(
            incident.grazing_angle, self.wavelengths[-1], incident.beam_width, max(surface_waves, default=0)
        )

    @property
    def default_cutoff_length(self) -> float:
        return self.wavelengths[0] / (2 if self.surface.width else 4)

    @property
    def wavelengths(self) -> tuple[float, ...]:
        return self.wavelength if isinstance(self.wavelength, tuple) else (self.wavelength,)

    @model_validator(mode="after")
    def _cap_is_no_lower_than_the_start(self) -> Self:
        if (self.adaptive.max_realizations or math.inf) < self.realizations:
            raise InputError(f"adaptive.max_realizations must be at least realizations, which is {self.realizations}")
        return self

    @property
    def wishes(self) -> list[str]:
        """What `compute` names, and what other keys ask for. A plain study of convergence draws no backscatter."""
        wishes, has_directions = list(self.compute), bool(self.cross_section.scattering_angle)
        if self.adaptive.precision_db:
            wishes.append("precision")
        is_plain_study = set(wishes) == set(NAMED) and not has_directions
        if "cross_sections" in wishes and not is_plain_study and not self.incident.source_height:
            wishes.append("backscatter")
        return wishes

    @property
    def waves(self) -> str:
        """Sound, light or radio, which is any other electromagnetic wave. Empty if the config does not tell."""
        kinds = {each.has_polarisation for each in self.materials.values() if each}
        kinds |= {name == "conductor" for name in self.boundary if self.surface.width and not kinds}
        if self.frequency and not kinds:
            kinds = {(self.wave_speed or math.inf) > _SLOWEST_LIGHT}
        if len(kinds) != 1:
            return ""
        is_light = self.known_unit and self.wavelengths[-1] < _LONGEST_LIGHT
        return "sound" if kinds == {False} else "light" if is_light else "radio"

    @property
    def options(self) -> Options:
        return Options(
            self.incident.source_height or self.incident.grazing_angle,
            self.methods,
            self.series.terms,
            self.series.tolerance,
            self.eigenvalues.count,
            self.eigenvalues.dilating_limit,
            self.numerics.energy_tolerance,
            (self.cross_section.scattering_angle or ()) if "cross_sections" in self.compute else (),
            analyses_for(self.wishes),
            self.adaptive.cone_angle,
            analyses_for(self.wishes),
        )


Config.register_as_root()
