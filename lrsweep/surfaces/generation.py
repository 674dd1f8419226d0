"""The heights of a surface of any kind in the table, from its parameters."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lrsweep.arrays import Reals
from lrsweep.errors import InputError
from lrsweep.surfaces.spectra.spectrum import CUTOFF_LENGTH, Parameter
from lrsweep.surfaces.spectra.table import KINDS, planar_spectrum
from lrsweep.surfaces.synthesis import grating_heights, random_heights, random_map

_SAMPLES_ALONG_RIDGES = 129  # enough for the edge of a patch


def checked_parameters(name: str, given: Mapping[str, Any], is_3d: bool = False) -> dict[str, Any]:
    """With defaults, where there is a single one."""
    if "files" in (kind := KINDS[name]).other_keys:
        raise InputError("a measured surface comes from read_profile or read_surface")
    parameters = kind.parameters_in(is_3d)
    if is_3d and "correlation_length_across" in kind.other_keys:
        parameters += (Parameter("correlation_length_across", "", None),)
    takes = [*(parameter.name for parameter in parameters), *{"table"} & set(kind.other_keys)]
    if not isinstance(rescale := given.get("rescale", True), bool | np.bool_):
        raise InputError(f"rescale must be True or False, not {rescale!r}")
    for key in given.keys() - {*takes, "rescale"}:
        raise InputError(f"the {name} spectrum has no {key}: its parameters are {', '.join(takes)}")
    values: dict[str, Any] = {"rescale": rescale} if "rescale" in kind.other_keys else {}
    for parameter in parameters:
        value = given.get(parameter.name, parameter.default)
        if isinstance(value, tuple) or (value is None and parameter == CUTOFF_LENGTH):
            hint = f": a sweep takes {'half' if is_3d else 'a quarter'} of the wavelength" * (
                parameter == CUTOFF_LENGTH
            )
            raise InputError(f"the {name} spectrum needs one {parameter.name}{hint}")
        if value is not None:
            values[parameter.name] = parameter.value_of(value)
    if "table" in takes:
        try:
            values["table"] = tuple((wavenumber, density) for wavenumber, density in np.array(given["table"], float))
        except (KeyError, TypeError, ValueError):
            raise InputError("table must hold pairs of wavenumber and density, as read_spectrum gives them") from None
    return values


def generated_heights(name: str, parameters: Mapping[str, Any], length: float, seed: int, realization: int) -> Reals:
    if make := KINDS[name].spectrum:
        return random_heights(make(**parameters), length, seed, realization)
    return grating_heights(parameters["amplitude"], parameters["period"], length, seed, realization)


def generated_map(
    name: str, parameters: Mapping[str, Any], sides: tuple[float, float], seed: int, realization: int
) -> Reals:
    """A grating's ridges run along y."""
    if spectrum := planar_spectrum(name, parameters):
        return random_map(spectrum, sides, seed, realization)
    return np.tile(generated_heights(name, parameters, sides[0], seed, realization)[:, None], _SAMPLES_ALONG_RIDGES)
