"""scattering: the mean cross-section of a random surface, in one call."""

from __future__ import annotations  # so that help() shows the types by name

import os
import warnings
from collections import ChainMap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from lrsweep.config.files import merged, plain_values
from lrsweep.config.schema import MOST_FOR_A_PRECISION, Config
from lrsweep.errors import AccuracyWarning, InputError, suggest, whole
from lrsweep.execution import mean_result
from lrsweep.flags import ADVICE, Flag
from lrsweep.labels import COORDINATES
from lrsweep.physics.models.table import MODELS
from lrsweep.sweep.plan import Plan, digest
from lrsweep.sweep.request import endless_config, full_wave_config, given_content, is_electromagnetic
from lrsweep.sweep.validity import OF_PROFILES, precision_shortfall

_FULL_WAVE = "full_wave"


def _default_folder(config: Config) -> Path:
    """The same for the same physics, so that a call resumes, and a finer precision only adds surfaces."""
    physics = config.model_dump(mode="json", exclude={"realizations", "adaptive", "cluster", "plots", "cross_section"})
    return Path("results", f"scattering-{digest(physics).hex()[:8]}")


def _by_model(model: str, endless: Plan, is_light_or_radio: bool) -> tuple[xr.Dataset, list[str]]:
    if not (is_light_or_radio or MODELS[model].has_sound):
        raise InputError(f"{model} is for electromagnetic waves: for sound, use small_slope")
    if endless.options.scattering_angle and not MODELS[model].is_bistatic:
        raise InputError(f"{model} gives only the backscatter: remove scattering_angle, or use small_slope")
    broken = dict(ChainMap(*mean_result.model_doubts(model, endless)))
    return mean_result.from_model(model, endless), [
        f"{rule}, and here it is {value:.3g}" for rule, value in broken.items()
    ]


def _doubts_of_sweep(sweep: xr.Dataset, found: xr.Dataset, precision_db: float) -> Iterator[str]:
    if shortfall := precision_shortfall(sweep):
        yield shortfall
    if abs(worst := mean_result.worst_truncation_db(found)) > precision_db:
        yield (
            f"the finite surface and its band limit move σ⁰ by about {worst:+.1f} dB, which the interval leaves "
            "out: see truncation_db and small_slope_db, or set length and cutoff_length"
        )
    flags = found["flags"]
    if "received" in flags.dims:  # a cross-polarised level is often under its floor, so it gets only a note
        flags = flags.sel(received=flags["polarisation"])
    yield from (str(ADVICE[flag]) for flag in Flag(int(np.bitwise_or.reduce(flags.values, None))) & ~Flag.IMPRECISE)


def _note(found: xr.Dataset, dimensions: int) -> str:
    notes = [OF_PROFILES] if dimensions == 2 else []
    if (found["flags"] & int(Flag.NEAR_FLOOR)).any():
        notes.append(
            f"Flags that include {Flag.NEAR_FLOOR:d} mark a level under the numerical floor, which may be noise"
        )
    return ". ".join(notes)


def _by_sweep(plan: Plan, endless: Plan, out: Any, cores: int | None) -> tuple[xr.Dataset, list[str]]:
    from lrsweep.execution.api import run_sweep  # which a model does not need

    config, surface = plan.config, plan.config.surface
    folder = Path(out) if out is not None else _default_folder(config)
    sweep = run_sweep(config.model_dump(mode="json"), folder, cores)
    found = mean_result.from_sweep(sweep, plan, endless)
    chosen = {"length": surface.length, "width": surface.width, "cutoff_length": surface.cutoff_length}
    found.attrs = {"folder": str(folder), **{name: np.ravel(each)[0].item() for name, each in chosen.items() if each}}
    if config.known_unit:
        found.attrs["length_unit"] = config.known_unit
    return found, list(_doubts_of_sweep(sweep, found, config.adaptive.precision_db or 0))


def _in_the_users_order(found: xr.Dataset, angles: Mapping[str, Any]) -> xr.Dataset:
    """The dimension is the angle that was given. The other is a second index along it."""
    ((name, given),) = angles.items()
    from_normal = (
        "grazing_angle",
        (90 - found["grazing_angle"].values).round(10),
        COORDINATES["incidence_angle"].attrs,
    )
    found = found.assign_coords(incidence_angle=from_normal).swap_dims(grazing_angle=name)
    found = found.sortby(name)
    if not isinstance(given, Mapping):
        found = found.isel({name: np.argsort(np.argsort(np.atleast_1d(np.array(given, dtype=float))))})
    return found.set_xindex("grazing_angle" if name == "incidence_angle" else "incidence_angle")


def scattering(
    spectrum: str,
    grazing_angle: ArrayLike | None = None,
    *,
    incidence_angle: ArrayLike | None = None,
    dimensions: int = 3,
    model: str = _FULL_WAVE,
    precision_db: float = 0.5,
    max_realizations: int = MOST_FOR_A_PRECISION,
    scattering_angle: ArrayLike | None = None,
    seed: int = 1,
    out: str | os.PathLike[str] | None = None,
    cores: int | None = None,
    **keywords: Any,
) -> xr.Dataset:
    """Find the mean cross-section σ⁰ of a random surface, to a stated precision or by an approximate model.

    The full solution runs as a sweep, which chooses its length, beam, nodes and number of surfaces.

    Parameters
    ----------
    spectrum : str
        "gaussian", "exponential", "power_law", "pierson_moskowitz", "elfouhaily", "sediment" or "tabulated".
    grazing_angle, incidence_angle : float or list of float
        Give one of them, in degrees from the horizontal or from the normal.
    dimensions : int
        3 for a height map. 2 is a profile, whose level is not that of a real surface.
    model : str
        "full_wave", or without any solve "perturbation", "kirchhoff", "small_slope" or "iem".
    precision_db : float
        The half-width of the 95% interval to reach, in the co-polarised backscatter.
    max_realizations : int
        The most surfaces to solve. If they do not reach the precision, an AccuracyWarning says what would.
    scattering_angle : float or list of float, optional
        Further directions, in degrees from the +x axis.
    seed : int
        Fixes the random surfaces.
    out : str or Path, optional
        The sweep's folder. By default it is in results/, under a name that the same call finds again.
    cores : int, optional
        By default all are used.
    **keywords
        The spectrum's parameters, in which `rms_height` is the whole spectrum's, and `material`, `wavelength` or
        `frequency`, `wave_speed`, `boundary` and `polarisation`. Without a boundary or a fluid the waves are
        electromagnetic. `length`, `width`, `cutoff_length`, `beam_width`, `points_per_wavelength` and `cone_angle`
        overrule what would be chosen, and `cluster` is that section of a config.

    Returns
    -------
    xarray.Dataset
        `backscatter_db` with `backscatter_error_db`, `realizations`, `flags` and `flagged`, over the angle. Radar and
        light add the dimension `channel` and `backscatter_brdf`, and sound adds `backscatter_strength_db`.

    Examples
    --------
    >>> soil = {"rms_height": "1cm", "correlation_length": "10cm", "material": lrsweep.Material.dielectric(15 + 3.5j)}
    >>> result = lrsweep.scattering("exponential", incidence_angle=40, frequency="1.26GHz", model="iem", **soil)
    >>> result.backscatter_db.sel(channel=["hh", "vv"]).squeeze().round().values
    array([-19., -13.])
    """
    if (model := str(model).strip().lower().replace("-", "_")) not in (_FULL_WAVE, *MODELS):
        raise InputError(f"unknown model {model!r}: {suggest(model, (_FULL_WAVE, *MODELS))}")
    given = {"grazing_angle": grazing_angle, "incidence_angle": incidence_angle}
    if len(angles := plain_values({name: value for name, value in given.items() if value is not None})) != 1:
        raise InputError("give either grazing_angle or incidence_angle")
    asked = {
        "seed": seed,
        "realizations": min(Config.model_fields["realizations"].default, whole("max_realizations", max_realizations)),
        "incident": angles,
        "adaptive": {"precision_db": precision_db, "max_realizations": max_realizations},
        "cross_section": {"scattering_angle": scattering_angle},
    }
    content = merged(given_content(spectrum, dimensions, keywords), plain_values(asked))
    plan = endless = Plan(endless_config(content, dimensions))
    if model == _FULL_WAVE:
        found, doubts = _by_sweep(plan := Plan(full_wave_config(content, dimensions)), endless, out, cores)
    else:
        found, doubts = _by_model(model, endless, is_electromagnetic(keywords))
    listed = [name for name, value in keywords.items() if np.ndim(value) or isinstance(value, Mapping)]
    kept = [name.replace("frequency", "wavelength") for name in listed if name != "material"]
    found = _in_the_users_order(mean_result.finished(found, plan, is_electromagnetic(keywords), kept), angles)
    for doubt in doubts:
        warnings.warn(doubt, AccuracyWarning, stacklevel=2)
    return found.assign_attrs(
        model=model, dimensions=dimensions, waves=plan.config.waves, note=_note(found, dimensions)
    )
