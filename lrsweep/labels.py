"""Names, dimensions and units, and the datasets that carry them."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lrsweep.surfaces.scene import points_of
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
POLARISATION_NAMES = ("h", "v")
CONE = np.linspace(-1, 1, 13)

LEAKAGE = Variable(ANGLE, "rms field behind the walls over the incident one, with a line source")
TOTAL_FIELD = "total field", "1"
NORMAL_DERIVATIVE = "(∂z - ∇h·∇) ψ", f"1/{LENGTH_UNIT}"
FAR_FIELD_VARIABLES = {
    "bistatic": Variable(BISTATIC, "bistatic cross-section", "1/radian"),
    "amplitude": Variable(BISTATIC, "far field, whose squared modulus is the share of the power", "1/√radian"),
    "backscatter_amplitude": Variable(ANGLE, "far field towards the source, whose squared modulus is σ⁰"),
    "energy_ratio": Variable(ANGLE, "reflected and transmitted power, over the incident"),
    "reflectivity": Variable(ANGLE, "share of the incident power that is scattered upward"),
    "transmissivity": Variable(ANGLE, "share of the incident power that enters the lower medium"),
    "transmitted_bistatic": Variable(BISTATIC, "cross-section in the lower medium, at angles below +x", "1/radian"),
    "sigma0_db": Variable(BISTATIC, "normalised radar cross-section σ⁰", "dB"),
    "scattering_strength_db": Variable(BISTATIC, "scattering strength", "dB"),
    "backscatter_db": Variable(ANGLE, "σ⁰ towards the source", "dB"),
    "sigma0_floor_db": Variable(BISTATIC, "level under which numerical noise may move σ⁰ by 0.5 dB", "dB"),
    "below_floor": Variable(BISTATIC, "whether σ⁰ is below its floor", missing=False),
    "backscatter_floor_db": Variable(ANGLE, "the floor of σ⁰ towards the source", "dB"),
    "backscatter_below_floor": Variable(ANGLE, "whether the backscatter is below its floor", missing=False),
}
COORDINATES = {
    "boundary": Variable((), "boundary condition"),
    "material": Variable((), "material"),
    "polarisation": Variable((), "incident polarisation"),
    "received": Variable((), "received polarisation"),
    "component": Variable((), "component of the surface current"),
    "trace": Variable((), "unknown at a node: the field, or its normal derivative over k"),
    "length": Variable((), "surface length", LENGTH_UNIT),
    "wavelength": Variable((), "wavelength", LENGTH_UNIT),
    **{name: Variable((), each.long_name, each.units) for name, each in PARAMETERS.items()},
    "frequency": Variable((), "frequency", "Hz"),
    "realization": Variable((), "realization"),
    "grazing_angle": Variable((), "grazing angle", "degree"),
    "source_height": Variable((), "source height", LENGTH_UNIT),
    "circle_radius": Variable((), "circle radius", LENGTH_UNIT),
    "circle_height": Variable((), "circle height", LENGTH_UNIT),
    "gap": Variable((), "gap", LENGTH_UNIT),
    "range": Variable((), "position along the path", LENGTH_UNIT),
    "scattering_angle": Variable((), "scattering angle", "degree"),
    "incidence_angle": Variable((), "incidence angle", "degree"),
    "channel": Variable((), "polarisation sent, and then received"),
    "cone": Variable((), "direction from the backscatter, over the half-width of the cone"),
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


def with_further_dims(variables: Mapping[str, Variable], *dims: str) -> dict[str, Variable]:
    return {name: each._replace(dims=(*each.dims, *dims)) for name, each in variables.items()}


def with_algorithm(dataset: "xr.Dataset") -> "xr.Dataset":
    """A second index of the methods, because xarray takes sel(method=...) for an option of its own."""
    return dataset.assign_coords(algorithm=dataset["method"].variable.to_base_variable()).set_xindex("algorithm")


def with_length_unit(dataset: "xr.Dataset", unit: str | None) -> "xr.Dataset":
    """In place: names the unit of length wherever it occurs, if it is known."""
    for variable in dataset.variables.values() if unit else ():
        variable.attrs.update(in_unit(variable.attrs, unit))
    return dataset


def in_unit(attrs: Mapping[Any, Any], unit: str | None) -> dict[str, Any]:
    return {**attrs, "units": attrs.get("units", "1").replace(LENGTH_UNIT, unit or LENGTH_UNIT)}


def labelled_heights(surface: Any) -> "xr.DataArray":
    """Of a profile, a map or a scene's ground."""
    axes = {name: getattr(surface, name) for name in "xy"[: surface.height.ndim]}
    heights = labelled({"height": surface.height}, {"height": Variable(tuple(axes), "height", LENGTH_UNIT)}, axes)
    others = [points_of(shape) for shape in list(getattr(surface, "named_shapes", {}).values())[1:]]
    return with_length_unit(heights, surface.unit)["height"].assign_attrs(other_curves=others)


def decibels(power: Any) -> Any:
    with np.errstate(divide="ignore"):
        return 10 * np.log10(power)


def strengths_in_decibels(sigma0: Any, full_angle: float) -> dict[str, Any]:
    """Radar counts power as if it went all round, over 2π or 4π. Sonar counts it per radian or steradian."""
    return {"sigma0_db": decibels(sigma0), "scattering_strength_db": decibels(sigma0 / full_angle)}


def complex_parts(name: str, values: Any) -> dict[str, Any]:
    """A store holds no complex numbers, as their missing values would read as zero."""
    return {f"{name}_real": values.real, f"{name}_imaginary": values.imag}


def with_source_heights(dataset: "xr.Dataset", unit: str | None) -> "xr.Dataset":
    """Inside lrsweep, the axis of the incident waves is always grazing_angle. Here it gets its true name."""
    renamed = dataset.rename(grazing_angle="source_height")
    renamed["source_height"].attrs = in_unit(COORDINATES["source_height"].attrs, unit)
    return renamed


def internally_named(sweep: "xr.Dataset") -> "xr.Dataset":
    """Sources' heights take the place of grazing angles, and keep their own long name and unit."""
    return sweep.rename(source_height="grazing_angle") if "source_height" in sweep.dims else sweep


def contents_of(sweep: "xr.Dataset") -> list[str]:
    """Its analyses, and what else it has to show. The attribute is one text, as classic netCDF holds no list."""
    return sweep.attrs["contents"].split()


def incidence_name(dataset: "xr.Dataset") -> str:
    units = dataset["grazing_angle"].attrs.get("units", "degree") if "grazing_angle" in dataset.coords else "degree"
    return "grazing_angle" if units == "degree" else "source_height"
