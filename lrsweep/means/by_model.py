"""A request's means by an approximate model, which needs no surfaces and no solve."""

import logging

import numpy as np
import xarray as xr

from lrsweep.config.doubts import flags_at, setup_doubts, setup_notes
from lrsweep.config.setup import places_on
from lrsweep.errors import InputError
from lrsweep.flags import WARNING, Flag, statements, union
from lrsweep.labels import POLARISATION_NAMES, decibels, full_angle
from lrsweep.means.from_table import refuse_what_the_table_lacks, with_the_tables_values
from lrsweep.means.model_channels import circular_sky, polarimetric_means
from lrsweep.means.model_shares import with_shares
from lrsweep.means.over_cells import cells_of, over_cells
from lrsweep.means.request import Request
from lrsweep.means.weak_channels import with_weak_channels_flagged
from lrsweep.physics.beams import is_outside_band
from lrsweep.physics.media import Dielectric
from lrsweep.physics.models import evaluate
from lrsweep.physics.models.pairs import WavePairs
from lrsweep.physics.models.table import MODELS
from lrsweep.physics.sky import Sky
from lrsweep.surfaces.spectra.table import AnySpectrum
from lrsweep.sweep.doubts import co_polarised, setup_details
from lrsweep.sweep.variables import (
    BISTATIC_VARIABLES,
    DERIVED_VARIABLES,
    FLAG_VARIABLES,
    PRECISION_VARIABLES,
    SKY_FLAGS,
    SKY_VARIABLES,
)

_VARIABLES = PRECISION_VARIABLES | FLAG_VARIABLES | BISTATIC_VARIABLES | DERIVED_VARIABLES
_FURTHER_RESULTS = {"second_order": with_shares, "table": with_the_tables_values}
log = logging.getLogger(__name__)


def backscatter_db(model: str, request: Request) -> xr.DataArray:
    """Give σ⁰ towards the source, on the endless surface and its whole spectrum, unless the user has cut that off."""
    angles = np.array(request.incident.grazing_angle)
    levels = [evaluate.backscatter(model, spectrum, settings, angles) for spectrum, settings in cells_of(request)]
    return over_cells(request, "sharp_backscatter_db", _VARIABLES, [decibels(each) for each in levels])


class _Checks:
    """The flags of a model's results, and a value for each limit that any of them breaks."""

    def __init__(self, model: str) -> None:
        self._model, self.broken_limits = model, dict[str, float]()

    def flags(self, spectrum: AnySpectrum, pairs: WavePairs) -> np.ndarray:
        """Give the flags at [pair, received]."""
        flags, broken = evaluate.doubts(self._model, spectrum, pairs)
        self.broken_limits = broken | self.broken_limits
        flags |= Flag.NO_BRAGG_RIPPLES.where(is_outside_band(spectrum.band, np.hypot(*pairs.transfer[:2]), pairs.k))
        return np.repeat(flags[:, None], len(POLARISATION_NAMES) if pairs.settings.waves.polarisation else 1, axis=1)


def _with_setup_flags(request: Request, flags_of_cells: list[np.ndarray]) -> list[np.ndarray]:
    """Add to each cell's flags those of the doubts about the set-up that touch it."""
    doubts, places = setup_doubts(request), places_on(request.cell_axes)
    return [flags | flags_at(doubts, place) for flags, place in zip(flags_of_cells, places, strict=True)]


def _in_other_directions(model: str, request: Request, checks: _Checks) -> dict[str, xr.DataArray]:
    angles, directions = np.array(request.incident.grazing_angle), np.array(request.cross_section.scattering_angle)
    shares, flags = [], []
    for spectrum, settings in cells_of(request):
        pairs = WavePairs.bistatic(settings, request.dimensions, angles, directions)
        shares.append(evaluate.shares(model, spectrum, pairs))
        flags.append(checks.flags(spectrum, pairs))
    return {
        "incoherent_bistatic": over_cells(request, "incoherent_bistatic", _VARIABLES, shares),
        "sigma0_flags": over_cells(request, "sigma0_flags", _VARIABLES, _with_setup_flags(request, flags)),
    }


def _over_the_sky(model: str, request: Request, checks: _Checks, sky: Sky) -> dict[str, xr.DataArray]:
    levels, flags = [], []
    for spectrum, settings in cells_of(request):
        pairs = WavePairs.of_sky(settings, request.dimensions, request.incident.grazing_angle, sky)
        sigma0 = full_angle(request.dimensions) * pairs.down[:, None] * evaluate.shares(model, spectrum, pairs)
        levels.append(decibels(sigma0))
        flags.append(checks.flags(spectrum, pairs))
    level = over_cells(request, "sigma0_db", SKY_VARIABLES, levels)
    return {
        "sigma0_db": level,
        "sigma0_error_db": xr.zeros_like(level),
        "sigma0_flags": over_cells(request, "sigma0_flags", SKY_FLAGS, _with_setup_flags(request, flags)),
        **(circular_sky(model, request) if request.cross_section.basis == "circular" else {}),
    }


def _refuse_other_ground(model: str, request: Request) -> None:
    materials = list(request.materials.values())
    if not (materials and all(isinstance(each, Dielectric) for each in materials)):
        raise InputError(f"{model} is for soil: give its permittivity, or its moisture and clay")
    if request.is_anisotropic:
        raise InputError(f"{model} is for soil that is alike in all directions: use small_slope, or the full solution")


def _refuse_what_it_lacks(model: str, request: Request) -> None:
    abilities, section = MODELS[model], request.cross_section
    if request.wave_kind == "sound" and not abilities.has_sound:
        raise InputError(f"{model} is for electromagnetic waves: for sound, use small_slope")
    if (section.scattering_angle or section.sky) and not abilities.is_bistatic:
        directions = "scattered_zenith" if section.sky else "scattering_angle"
        raise InputError(f"{model} gives only the backscatter: remove {directions}, or use small_slope")
    if section.sky and max(section.sky.zenith) > 90 and not abilities.sees_below:
        raise InputError(f"{model} gives nothing below the surface: use small_slope")
    if abilities.is_for_soil:
        _refuse_other_ground(model, request)
    if request.dimensions == 2 and abilities.has_hv:
        raise InputError(f"{model} is for height maps: for a profile, use perturbation")
    if section.basis == "circular" and not (abilities.phases and request.dimensions == 3):
        raise InputError("the circular basis needs phases: use a height map with small_slope, or the full solution")
    if model == "table":
        refuse_what_the_table_lacks(request)


def _worded_doubts(means: xr.Dataset, request: Request, checks: _Checks) -> str:
    details = setup_details(setup_doubts(request))
    details[Flag.OUTSIDE_RANGE] += [
        f"{rule}, and here it is {value:.3g}" for rule, value in checks.broken_limits.items()
    ]
    # HV and VH share the flags of HH and VV, and most models give them no level, so they are not counted.
    lines = statements(co_polarised(means["cell_flags"]).values, "means", details)
    if "sigma0_flags" in means:
        unsaid = ~np.uint32(union(means["cell_flags"].values))
        lines += statements(means["sigma0_flags"].values & unsaid, "directions", details)
    return "\n".join([*(WARNING + line for line in lines), *means.attrs.get("doubts", "").splitlines()])


def means_by_model(model: str, request: Request) -> xr.Dataset:
    """Give the model's means under the names that a sweep would store them by."""
    _refuse_what_it_lacks(model, request)
    for note in setup_notes(request):
        log.warning("%s", note)
    checks, angles = _Checks(model), np.array(request.incident.grazing_angle)
    flags = [
        checks.flags(spectrum, WavePairs.backward(settings, request.dimensions, angles))
        for spectrum, settings in cells_of(request)
    ]
    level = backscatter_db(model, request)
    means = xr.Dataset(
        {
            "sharp_backscatter_db": level,
            "sharp_backscatter_error_db": xr.zeros_like(level),
            "cell_flags": over_cells(request, "cell_flags", _VARIABLES, _with_setup_flags(request, flags)),
            "realizations_done": (tuple(request.cell_axes), np.zeros(level.shape[: len(request.cell_axes)], int)),
        }
    )
    if request.cross_section.scattering_angle:
        means = means.assign(_in_other_directions(model, request, checks))
    if model in _FURTHER_RESULTS:
        means = _FURTHER_RESULTS[model](means, request)
    if sky := request.cross_section.sky:
        means = means.assign(_over_the_sky(model, request, checks, sky))
    if request.channel_axis and request.dimensions == 3 and MODELS[model].phases:
        means = means.assign(polarimetric_means(model, request))
    means = with_weak_channels_flagged(means, request, model)
    return means.assign_attrs(doubts=_worded_doubts(means, request, checks))
