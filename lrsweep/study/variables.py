"""Names, dimensions and meanings of what is computed for one case."""

from collections.abc import Mapping
from enum import IntFlag
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

REGIMES = ("convergent", "semi_convergent", "divergent")


class Flag(IntFlag):
    """Reasons to distrust a result."""

    ENERGY_IMBALANCE = 1
    NARROW_BEAM = 2
    REFERENCE_UNCONVERGED = 4
    RADIUS_UNCONVERGED = 8
    FORWARD_BACKWARD_RADIUS_UNCONVERGED = 16


def flag_names(flags: int) -> str:
    return ", ".join(str(flag.name).lower().replace("_", " ") for flag in Flag(flags))


class Variable(NamedTuple):
    dims: tuple[str, ...]
    long_name: str
    units: str = "1"
    missing: Any = np.nan  # what a case that is not done holds; this also sets the type

    @property
    def attrs(self) -> dict[str, str]:
        return {"long_name": self.long_name, "units": self.units}


LENGTH_UNIT = "length unit"  # whichever one the wavelength is given in
ANGLE = ("grazing_angle",)
BISTATIC = (*ANGLE, "scattering_angle")
METHOD = (*ANGLE, "method")
HISTORY = (*METHOD, "term")

CASE_VARIABLES = {
    "unknowns": Variable((), "number of nodes"),
    "rms_slope": Variable((), "rms slope, measured on the surface"),
    "operator_accuracy": Variable((), "relative error of a product, measured on exact rows"),
    "spectral_radius": Variable((), "spectral radius of B"),
    "spectral_radius_error": Variable((), "estimated absolute error of the spectral radius, on these nodes"),
    "forward_backward_spectral_radius": Variable((), "spectral radius of the Forward-Backward iteration"),
    "forward_backward_spectral_radius_error": Variable((), "its estimated absolute error"),
    "dilating_count": Variable((), "eigenvalues of B on or outside the unit circle"),
    "dilating_count_is_lower_bound": Variable((), "whether there may be more than were counted", missing=False),
    "eigenvalue_modulus": Variable(("mode",), "modulus of a leading eigenvalue of B"),
    "eigenvalue_phase": Variable(("mode",), "phase of a leading eigenvalue of B", "degree"),
    "mode_centre": Variable(("mode",), "mean position of a dilating mode", LENGTH_UNIT),
    "mode_width": Variable(("mode",), "rms extent of a dilating mode", LENGTH_UNIT),
    "mode_excitation": Variable((*ANGLE, "mode"), "a dilating mode's part of the data, relative to the whole"),
    "growth_rate": Variable(ANGLE, "modulus of the dominant eigenvalue, estimated from the last terms"),
    "forecast_term": Variable(ANGLE, "best term of the series, forecast from eigenvalues and excitation"),
    "shanks_cosine": Variable((*ANGLE, "mode"), "cosine between the nth Shanks vector and the nth mode's field"),
    "shanks_principal_angle": Variable((*ANGLE, "mode"), "largest angle between the spans of the first n", "degree"),
    "error": Variable(HISTORY, "relative error of the surface field"),
    "residual": Variable(HISTORY, "relative residual"),
    "error_floor": Variable(ANGLE, "least error or residual that can be resolved"),
    "best_term": Variable(METHOD, "term of least error"),
    "stopping_term": Variable(METHOD, "term of least residual"),
    "terms_to_tolerance": Variable(METHOD, "terms needed to bring the error within the tolerance"),
    "transient_growth": Variable(ANGLE, "the series' greatest residual over its first"),
    "regime": Variable(ANGLE, "behaviour of the series", missing=np.array("", dtype="U15")),
    "energy_ratio": Variable(ANGLE, "scattered over incident power"),
    "flags": Variable(
        ANGLE, "sum of 1 energy, 2 beam width, 4 reference, 8 and 16 the two spectral radii", missing=np.uint8(0)
    ),
    "flagged": Variable(ANGLE, "whether any flag is set", missing=False),
}


# Stored only if scattering angles are asked for.
AMPLITUDE_VARIABLES = {
    f"amplitude_{part}": Variable(BISTATIC, f"{part} part of the far-field amplitude", "1/√radian")
    for part in ("real", "imaginary")
}

COORDINATES = {
    "boundary": Variable((), "boundary condition"),
    "length": Variable((), "surface length", LENGTH_UNIT),
    "wavelength": Variable((), "wavelength", LENGTH_UNIT),
    "rms_height": Variable((), "rms height", LENGTH_UNIT),
    "correlation_length": Variable((), "correlation length", LENGTH_UNIT),
    "exponent": Variable((), "spectral exponent"),
    "cutoff_length": Variable((), "cut-off length", LENGTH_UNIT),
    "wind_speed": Variable((), "wind speed", "m/s"),
    "amplitude": Variable((), "grating amplitude", LENGTH_UNIT),
    "period": Variable((), "grating period", LENGTH_UNIT),
    "realization": Variable((), "realization"),
    "grazing_angle": Variable((), "grazing angle", "degree"),
    "scattering_angle": Variable((), "scattering angle", "degree"),
    "method": Variable((), "method"),
    "term": Variable((), "terms used"),
    "mode": Variable((), "rank of the eigenvalue by modulus"),
    "quantile": Variable((), "quantile over realizations"),
    "regime_name": Variable((), "regime"),
    "shanks_order": Variable((), "order of the Shanks vector"),
    "modes_removed": Variable((), "dilating modes removed"),
    "direction_cosine": Variable((), "wavenumber along x, over k"),
    "transverse_angle": Variable((), "angle out of the plane of incidence", "degree"),
    "y": Variable((), "position across the surface", LENGTH_UNIT),
    "x": Variable((), "position along the surface", LENGTH_UNIT),
}


def labelled(
    values: Mapping[str, Any], variables: Mapping[str, Variable], coordinates: Mapping[str, Any]
) -> xr.Dataset:
    """A dataset in which everything has its long name and units."""
    return xr.Dataset(
        {name: (variables[name].dims, value, variables[name].attrs) for name, value in values.items()},
        {
            name: ((name,) if np.ndim(value) else (), np.asarray(value), COORDINATES[name].attrs)
            for name, value in coordinates.items()
        },
    )
