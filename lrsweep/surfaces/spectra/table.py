"""The table of the kinds of surface that a config may name."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from lrsweep.errors import InputError, suggest
from lrsweep.surfaces.spectra import gaussian, pierson_moskowitz, power_law, tabulated
from lrsweep.surfaces.spectra.spectrum import CORRELATION_LENGTH, CUTOFF_LENGTH, RMS_HEIGHT, Parameter, Spectrum
from lrsweep.units import METRE


class Kind(NamedTuple):
    spectrum: Callable[..., Spectrum] | None  # called with the parameters by name. None if the surface is not random
    parameters: tuple[Parameter, ...]  # each is an axis of the sweep
    other_keys: tuple[str, ...] = ()
    unit: str | None = None  # of length, if the spectrum fixes one


_ROUGHNESS, _OWN_HEIGHT = (RMS_HEIGHT, CORRELATION_LENGTH), RMS_HEIGHT._replace(default=None)
_AMPLITUDE = Parameter("amplitude", "grating amplitude", 0.14, may_be_zero=True)
KINDS = {
    "gaussian": Kind(gaussian.Gaussian, _ROUGHNESS, ("width", "correlation_length_across")),
    "exponential": Kind(partial(power_law.PowerLaw, exponent=2), (*_ROUGHNESS, CUTOFF_LENGTH)),
    "power_law": Kind(power_law.PowerLaw, (*_ROUGHNESS, power_law.EXPONENT, CUTOFF_LENGTH)),
    "pierson_moskowitz": Kind(
        pierson_moskowitz.PiersonMoskowitz, (pierson_moskowitz.WIND_SPEED, CUTOFF_LENGTH), unit=METRE
    ),
    "tabulated": Kind(tabulated.Tabulated, (_OWN_HEIGHT,), ("table", "notes")),
    "grating": Kind(None, (_AMPLITUDE, Parameter("period", "grating period", 2.3))),
    "measured": Kind(None, (_OWN_HEIGHT,), ("files", "reader", "sources")),
}
PARAMETERS = {parameter.name: parameter for kind in KINDS.values() for parameter in kind.parameters}


def kind_name(given: object) -> str:
    name = str(given).strip().lower().replace("-", "_").replace(" ", "_")
    if name not in KINDS:
        raise InputError(f"unknown spectrum {given!r}: {suggest(name, KINDS)}")
    return name
