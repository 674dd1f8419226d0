"""A request for a mean cross-section: the keywords of `scattering`, checked, and sorted into a config's sections."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, StrictBool

from lrsweep.config.cluster import ClusterConfig
from lrsweep.config.files import merged, parse_as, plain_values, with_files_read
from lrsweep.config.materials import DESCRIBING_KEYS, MATERIAL_KEYS, entries_of, material_of
from lrsweep.config.schema import AdaptiveConfig, NumericsConfig, PlotConfig, Seed
from lrsweep.config.setup import CrossSectionConfig, Setup
from lrsweep.config.surface import SurfaceConfig
from lrsweep.errors import InputError, suggest
from lrsweep.labels import POLARISATION_NAMES
from lrsweep.physics.boundaries import boundary_name
from lrsweep.physics.materials import Material
from lrsweep.physics.waves import (
    CONDUCTOR,
    POLARISATION_OF_WALL,
    refuse_boundary_of_material,
    sent_polarisation,
    wave_kind,
)
from lrsweep.surfaces.spectra.table import KINDS, kind_name

_OF_MEASURED_SURFACES = {"files", "reader", "sources", "notes", "folder"}
_OF_A_CONFIG_ALONE = {
    "spectrum",
    "patch_length",
    "periodic",
    "max_rms_slope",
    "forgotten_units",
    *_OF_MEASURED_SURFACES,
}
_KEYWORDS_OF_SECTIONS = {
    "surface": SurfaceConfig.model_fields.keys() - _OF_A_CONFIG_ALONE,
    "incident": {"grazing_angle", "incidence_angle", "beam_width"},
    "numerics": {"points_per_wavelength", "operator", "accuracy", "high_order", "checked_realizations"},
    "adaptive": {"precision_db", "cross_precision_db", "max_realizations", "cone_angle"},
    "cross_section": set(CrossSectionConfig.model_fields),
}
_SECTION_OF = {keyword: section for section, keywords in _KEYWORDS_OF_SECTIONS.items() for keyword in keywords}
_OF_THE_WAVES = ("material", "boundary", "polarisation", *DESCRIBING_KEYS)
_AT_THE_TOP = ("wavelength", "frequency", "wave_speed", "seed", "periodic", "cluster", "plots")
_CHANNEL_OF = {"h": "hh", "v": "vv"}
_FEWEST_POINTS_OF_A_CELL = 6


class Request(Setup):
    """What is asked. Its `surface.length` is empty, and its `surface.width` None, unless the user chose them."""

    surface_dimensions: Literal[2, 3] = 3
    periodic: StrictBool | None = None  # as the user gave it
    seed: Seed = 1
    numerics: NumericsConfig = Field(default_factory=NumericsConfig)
    adaptive: AdaptiveConfig = Field(default_factory=AdaptiveConfig)
    cluster: ClusterConfig = Field(default_factory=ClusterConfig)
    plots: PlotConfig = Field(default_factory=PlotConfig)

    @property
    def dimensions(self) -> int:
        return self.surface_dimensions

    @property
    def is_anisotropic(self) -> bool:
        return bool({*self.surface.directional_keys} - {"orientation"}) or KINDS[self.surface.spectrum].is_directional

    @property
    def takes_cells(self) -> bool:
        """Whether the full solution is on periodic cells. It is by default, unless the user has described a patch."""
        if self.periodic is not None:
            return self.periodic
        surface, numerics = self.surface, self.numerics
        has_few_nodes = (numerics.points_per_wavelength or math.inf) < _FEWEST_POINTS_OF_A_CELL
        has_a_size = any((surface.length, surface.width, self.incident.beam_width))
        has_angles_of_a_patch = self.cross_section.scattering_angle or "cone_angle" in self.adaptive.model_fields_set
        has_numerics_of_a_patch = numerics.operator != "auto" or has_few_nodes
        return self.dimensions == 3 and not (has_a_size or has_angles_of_a_patch or has_numerics_of_a_patch)

    @property
    def cell_axes(self) -> dict[str, tuple[Any, ...]]:
        """The axes over which means are found, apart from the angles."""
        wavelengths = {"wavelength": self.wavelengths} if isinstance(self.wavelength, tuple) else {}
        return {**self.wave_axes, **self.surface.axes, **wavelengths}


def _refuse_incomplete(spectrum: str, keywords: Mapping[str, Any], dimensions: int) -> None:
    """A sweep's defaults are no description of anyone's surface, so here each of its parameters must be given."""
    kind, known = KINDS[spectrum], sorted([*_SECTION_OF, *_OF_THE_WAVES, *_AT_THE_TOP])
    if not kind.spectrum:
        raise InputError(f"a {spectrum} surface has no spectrum: run a sweep with compute: [cross_sections] instead")
    for keyword in keywords:
        if keyword in MATERIAL_KEYS and keyword not in known:
            raise InputError(f"{keyword} belongs to a material: write material={{{keyword!r}: …}}, or give a Material")
        if keyword not in known:
            raise InputError(f"unknown keyword {keyword!r}: {suggest(keyword, known)}")
    given = {*keywords, "correlation_length"} if "correlation_ratio" in keywords else set(keywords)
    for parameter in kind.parameters:
        if parameter.is_required and parameter.name not in given:
            raise InputError(f"the {spectrum} spectrum needs its {parameter.name}")
    if kind.unit and not given & {"wavelength", "frequency"}:
        raise InputError(f"the {spectrum} spectrum is in metres, so it needs a wavelength or a frequency")
    if dimensions == 2 and "width" in given:
        raise InputError("a profile has no width: remove it, or set dimensions to 3")
    if dimensions == 2 and keywords.get("periodic"):
        raise InputError("only a height map can be periodic: remove periodic, or set dimensions to 3")
    if len(given & {"grazing_angle", "incidence_angle"}) != 1:
        raise InputError("give either grazing_angle or incidence_angle")


def _wave_keys(boundary: Any, polarisation: Any, material: Material | None, dimensions: int) -> dict[str, Any]:
    """Give a config's keys for the waves. They are electromagnetic by default, and sound if only a wall is named."""
    if isinstance(boundary, list | tuple) or isinstance(polarisation, list | tuple):
        raise InputError("give one boundary or polarisation, or leave them out for both HH and VV")
    wall = boundary_name(boundary or CONDUCTOR)
    if wall in POLARISATION_OF_WALL and wall not in ("neumann", "dirichlet"):
        # Another equation for the same condition has the same mean. It is taken for the channel, hh or vv.
        boundary = _CHANNEL_OF[POLARISATION_OF_WALL[wall]]
    kind = wave_kind(material, boundary or CONDUCTOR, otherwise="sound")
    if kind == "sound" and material:  # a fluid has equations of its own, whatever the boundary
        return {"waves": kind, "boundary": "neumann"}
    if kind == "sound":
        return {"waves": kind, "boundary": boundary or "neumann", "polarisation": polarisation}
    refuse_boundary_of_material(boundary or CONDUCTOR, material)
    sent = sent_polarisation(boundary, polarisation)
    names = [sent] if sent else list(POLARISATION_NAMES)
    if dimensions == 3:
        return {"waves": kind, "boundary": CONDUCTOR, "polarisation": names}
    return {"waves": kind, "boundary": [_CHANNEL_OF[name] for name in names]}  # a profile's is its polarisation


def given_material(keywords: Mapping[str, Any]) -> Any:
    """Give the keyword `material`, or else the one that the words for soil or water make on their own."""
    described = {key: keywords[key] for key in DESCRIBING_KEYS if keywords.get(key) is not None}
    if described and keywords.get("material") is not None:
        raise InputError(f"{' and '.join(described)} would describe a material, and so does material: remove one")
    if isinstance(keywords.get("material"), list | tuple):
        raise InputError("several materials need labels: give a dictionary, such as {'dry': …, 'wet': …}")
    material = plain_values(described or keywords.get("material"))
    return None if isinstance(material, str) and material.lower() == "perfect" else material


def _first_material(entries: Mapping[str, Any]) -> Material | None:
    materials = [material for material in map(material_of, entries.values()) if material]
    if len({material.has_polarisation for material in materials}) > 1:
        raise InputError("a fluid carries sound, and the other materials do not: ask for each in a call of its own")
    return next(iter(materials), None)


def request_of(spectrum: str, dimensions: int, keywords: Mapping[str, Any]) -> Request:
    """Check the user's keywords, and put each in its place in a config."""
    if dimensions not in (2, 3):
        raise InputError(f"dimensions must be 2 for a profile or 3 for a height map, not {dimensions!r}")
    name, given = kind_name(spectrum), {keyword: value for keyword, value in keywords.items() if value is not None}
    _refuse_incomplete(name, given, dimensions)
    material = given_material(given)
    entries = (
        {} if material is None else entries_of(material if isinstance(material, Mapping) else material_of(material))
    )
    content = {
        "surface_dimensions": int(dimensions),
        "surface": {"spectrum": name, "rescale": False, "length": "auto"},
        "material": entries or None,
        **_wave_keys(given.get("boundary"), given.get("polarisation"), _first_material(entries), dimensions),
        **{keyword: given[keyword] for keyword in _AT_THE_TOP if keyword in given},
    }
    for keyword in given.keys() & _SECTION_OF.keys():
        content = merged(content, {_SECTION_OF[keyword]: {keyword: given[keyword]}})
    return parse_as(Request, with_files_read(plain_values(content), Path.cwd()))
