"""Names, dimensions and units, and the datasets that carry them."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lrsweep.surfaces.spectra.spectrum import LENGTH_UNIT
from lrsweep.surfaces.spectra.table import PARAMETERS

if TYPE_CHECKING:
    import xarray as xr


class Variable(NamedTuple):
    dims: tuple[str, ...]
    long_name: str
    units: str = "1"
    missing: Any = np.nan  # what a case that is not done holds; this also sets the type

    @property
    def attrs(self) -> dict[str, str]:
        return {"long_name": self.long_name, "units": self.units}


ANGLE = ("grazing_angle",)
BISTATIC = (*ANGLE, "scattering_angle")
METHOD = (*ANGLE, "method")
HISTORY = (*METHOD, "term")

TOTAL_FIELD = "total field", "1"
NORMAL_DERIVATIVE = "(∂z - ∇h·∇) ψ", f"1/{LENGTH_UNIT}"
FAR_FIELD_VARIABLES = {
    "bistatic": Variable(BISTATIC, "bistatic cross-section", "1/radian"),
    "energy_ratio": Variable(ANGLE, "scattered over incident power"),
}
COORDINATES = {
    "boundary": Variable((), "boundary condition"),
    "length": Variable((), "surface length", LENGTH_UNIT),
    "wavelength": Variable((), "wavelength", LENGTH_UNIT),
    **{name: Variable((), each.long_name, each.units) for name, each in PARAMETERS.items()},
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
) -> "xr.Dataset":
    """A dataset in which everything has its long name and units."""
    import xarray as xr  # here, as a sweep's workers never need it

    return xr.Dataset(
        {name: (variables[name].dims, value, variables[name].attrs) for name, value in values.items()},
        {
            name: ((name,) if np.ndim(value) else (), np.asarray(value), COORDINATES[name].attrs)
            for name, value in coordinates.items()
        },
    )


def with_algorithm(dataset: "xr.Dataset") -> "xr.Dataset":
    """A second index of the methods, because xarray takes sel(method=...) for an option of its own."""
    return dataset.assign_coords(algorithm=dataset["method"].variable.to_base_variable()).set_xindex("algorithm")
