"""From a request for a mean cross-section to the config of a sweep, with its length, beam and nodes chosen."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lrsweep.config.files import load_config, merged, plain_values
from lrsweep.config.materials import material_of
from lrsweep.config.schema import Config
from lrsweep.config.surface import SurfaceConfig
from lrsweep.errors import InputError, suggest
from lrsweep.labels import decibels
from lrsweep.physics.beams import BEAMS_PER_LENGTH, narrowest_across
from lrsweep.physics.boundaries import boundary_name, polarisation_name
from lrsweep.physics.control import control_variance
from lrsweep.physics.models.perturbation import coupling
from lrsweep.physics.models.roughness import Roughness, roughness_of
from lrsweep.physics.models.waves import Waves
from lrsweep.physics.settings import Settings
from lrsweep.support.arrays import Reals
from lrsweep.surfaces.spectra.spectrum import CUTOFF_LENGTH
from lrsweep.surfaces.spectra.table import KINDS, kind_name
from lrsweep.sweep.plan import Cell, Plan

_SECTIONS = {
    **dict.fromkeys(
        SurfaceConfig.model_fields.keys()
        - {"spectrum", "files", "reader", "sources", "notes", "folder", "patch_length"},
        "surface",
    ),
    "beam_width": "incident",
    **dict.fromkeys(
        ("points_per_wavelength", "operator", "accuracy", "high_order", "checked_realizations"), "numerics"
    ),
    "cone_angle": "adaptive",
    "transverse_angle": "cross_section",
}
_AT_THE_TOP = ("material", "boundary", "polarisation", "wavelength", "frequency", "wave_speed", "cluster", "plots")
_UNPOLARISED = ("neumann", "dirichlet", "rigid", "pressure_release")
_SIDES = {2: (64, 1500), 3: (10, 24)}  # in wavelengths: the least, and the most that is chosen for a long wave's sake
_GROWTH, _SMALL_SHIFT_DB = 1.4, 0.2
_FINEST_RIPPLE = 1e-7  # wavelengths: beyond all that the models integrate over
_CUTOFF_FOR_A_MATERIAL = 1 / 3  # wavelengths, on a map. `studies.band_limit` measures what finer ripples add
_BEAM_POINTS, _BEAM_WEIGHTS = np.polynomial.hermite_e.hermegauss(3)
_ANY_SIDE = 1e12
_ACCURACY = {2: 1e-7, 3: 1e-5}  # a map's operator is then held in single precision


def is_electromagnetic(keywords: Mapping[str, Any]) -> bool:
    """Sound needs a fluid, or a boundary that is not named as a polarisation."""
    if material := material_of(keywords.get("material")):
        return material.has_polarisation
    boundary = str(keywords.get("boundary", "conductor")).strip().lower().replace("-", "_").replace(" ", "_")
    return boundary not in _UNPOLARISED


def _waves(keywords: Mapping[str, Any], dimensions: int) -> dict[str, Any]:
    """On a profile the boundary is the polarisation. On a map it is not."""
    boundary, sent = keywords.get("boundary"), keywords.get("polarisation")
    if isinstance(boundary, list | tuple) or isinstance(sent, list | tuple):
        raise InputError("give one boundary or polarisation, or leave them out for both HH and VV")
    if not is_electromagnetic(keywords):
        return {"boundary": boundary or "neumann"}
    if boundary is not None and boundary_name(boundary) != "conductor":
        sent = "v" if boundary_name(boundary) == "neumann" else "h"
    names = ["h", "v"] if sent is None else [polarisation_name(sent)]
    if dimensions == 3:
        return {"boundary": "conductor", "polarisation": names}
    return {"boundary": [2 * name for name in names], "polarisation": None}


def given_content(spectrum: str, dimensions: int, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The user's keywords, each in its section."""
    if dimensions not in _SIDES:
        raise InputError(f"dimensions must be 2 for a profile or 3 for a height map, not {dimensions!r}")
    kind, given = (
        KINDS[name := kind_name(spectrum)],
        {key: value for key, value in keywords.items() if value is not None},
    )
    if not kind.spectrum:
        raise InputError(f"a {name} surface has no spectrum: run a sweep with compute: [cross_sections] instead")
    for key in given.keys() - {*_SECTIONS, *_AT_THE_TOP}:
        raise InputError(f"unknown keyword {key!r}: {suggest(key, sorted({*_SECTIONS, *_AT_THE_TOP}))}")
    replaced = {"correlation_length"} if "correlation_ratio" in given else set()
    for parameter in kind.parameters:
        if parameter.name not in given.keys() | replaced and (
            isinstance(parameter.default, tuple) or parameter.units == "m/s"
        ):
            raise InputError(f"the {name} spectrum needs its {parameter.name}")
    if kind.unit and not given.keys() & {"wavelength", "frequency"}:
        raise InputError(f"the {name} spectrum is in metres, so it needs a wavelength or a frequency")
    if dimensions == 2 and "width" in given:
        raise InputError("a profile has no width: remove it, or set dimensions to 3")
    content: dict[str, Any] = {"compute": "cross_sections", "surface": {"spectrum": name, "rescale": False}}
    for key, value in given.items():
        content = merged(content, {_SECTIONS[key]: {key: value}} if key in _SECTIONS else {key: value})
    if material := material_of(content.pop("material", None) and given["material"]):
        content["material"] = material
    return plain_values(content) | _waves(given, dimensions)


def _with_surface(content: Mapping[str, Any], dimensions: int, side: float, **others: Any) -> Config:
    """The user's own choices stand."""
    surface = {"length": side, **others, **content["surface"]}
    if dimensions == 3:
        surface.setdefault("width", np.atleast_1d(np.array(surface["length"], dtype=object))[0])
    return load_config([], {**content, "surface": surface})


def endless_config(content: Mapping[str, Any], dimensions: int) -> Config:
    """With the whole spectrum, unless the user has cut it off."""
    config = _with_surface(content, dimensions, _ANY_SIDE)
    if CUTOFF_LENGTH not in KINDS[config.surface.spectrum].parameters:
        return config
    return _with_surface(content, dimensions, _ANY_SIDE, cutoff_length=_FINEST_RIPPLE * config.wavelengths[0])


def _coupling_over_the_beam(roughness: Roughness, settings: Settings, sides: Sequence[float], angles: Reals) -> Reals:
    """Its mean over the beam's plane waves, over that of the middle one."""
    spread = 1 / (settings.wavenumber * settings.beam_width_on(sides[0]))  # of the cosine, in power
    cosines = np.clip(np.cos(np.radians(angles)) + spread * _BEAM_POINTS[:, None], -0.999, 0.999)
    incident, back = np.degrees(np.arccos(cosines)).ravel(), np.tile(180 - angles, _BEAM_POINTS.size)
    waves = Waves.between(settings, len(sides) == 2, incident, back, 0 * back)
    strength = (np.abs(coupling(waves)) ** 2).sum(axis=1).reshape(cosines.shape)
    weights = _BEAM_WEIGHTS[:, None] * roughness.apparent_density(waves.transfer).reshape(cosines.shape)
    return (weights * strength).sum(axis=0) / (weights.sum(axis=0) * strength[1])


def _shift_db(plan: Plan, cell: Cell, endless: Plan, whole: Cell) -> Reals:
    spectrum, of_all, angles = plan.spectrum(cell), endless.spectrum(whole), np.array(plan.options.incidence)
    assert spectrum and of_all
    sides, settings = plan.sides(cell), cell.settings
    held = [control_variance(spectrum, sides, settings, angle, np.array([180 - angle]))[0] for angle in angles]
    waves = Waves.between(settings, len(sides) == 2, angles, 180 - angles, 0 * angles)
    roughness = roughness_of(of_all, waves.k)
    with np.errstate(all="ignore"):
        of_spread = _coupling_over_the_beam(roughness, settings, sides, angles)
        return decibels(np.array(held) * of_spread / roughness.apparent_density(waves.transfer))


def truncation_db(plan: Plan, endless: Plan) -> Reals:
    """How far the finite side, the beam and the band limit move σ⁰, by small slope, at [cell, angle]."""
    return np.array(
        [_shift_db(plan, cell, endless, whole) for cell, whole in zip(plan.cells(), endless.cells(), strict=True)]
    )


def full_wave_config(content: Mapping[str, Any], dimensions: int) -> Config:
    """On the shortest surface that holds the beam, and that a longer one would hardly improve on."""
    numerics = {"accuracy": _ACCURACY[dimensions], "high_order": dimensions == 2}
    content, endless = merged({"numerics": numerics}, content), Plan(endless_config(content, dimensions))
    wavelength, (least, most) = endless.config.wavelengths[-1], _SIDES[dimensions]
    if (
        dimensions == 3
        and endless.config.materials
        and CUTOFF_LENGTH in KINDS[endless.config.surface.spectrum].parameters
    ):
        content = merged(
            {"surface": {"cutoff_length": _CUTOFF_FOR_A_MATERIAL * endless.config.wavelengths[0]}}, content
        )
    if "length" in content["surface"]:
        return _with_surface(content, dimensions, 0)
    across = BEAMS_PER_LENGTH * narrowest_across(np.array(endless.options.incidence), 1).max() if dimensions == 3 else 0
    side = math.ceil(round(max(least, across, endless.config.automatic_length() / wavelength), 6))
    configs, shifts = [], list[float]()
    while not shifts or (shifts[-1] > _SMALL_SHIFT_DB and side <= most):
        configs.append(_with_surface(content, dimensions, side * wavelength))
        found = np.abs(truncation_db(Plan(configs[-1]), endless))
        shifts.append(found[np.isfinite(found)].max(initial=0))
        side = math.ceil(_GROWTH * side)
    return next(each for each, shift in zip(configs, shifts, strict=True) if shift <= min(shifts) + _SMALL_SHIFT_DB / 2)
