"""The surface section of a config. Each spectrum has parameters of its own, which are the sweep's axes."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, StrictBool, create_model, model_validator

from lrsweep.config.section import Section
from lrsweep.config.values import Length, LengthAxis, Natural, Positive, axis_of
from lrsweep.errors import InputError
from lrsweep.support.units import bare_number
from lrsweep.surfaces.spectra.power_law import PowerLaw
from lrsweep.surfaces.spectra.sediment import Sediment
from lrsweep.surfaces.spectra.table import KINDS, PARAMETERS, kind_name
from lrsweep.surfaces.spectra.tabulated import Tabulated

DEFAULT_LENGTH = 128  # files have their own
_OF_EVERY_SPECTRUM = ("spectrum", "patch_length", "width", "periodic", "rescale", "max_rms_slope", "forgotten_units")
_AXES: dict[str, Any] = {
    name: (Annotated[tuple[float, ...], axis_of(each.value_of)] | None, None) for name, each in PARAMETERS.items()
}
_Parameters: Any = create_model("_Parameters", __base__=Section, **_AXES)
# A bare number is in the file's own unit, so text with a unit is kept as it is.
FileLength = Annotated[float | str, BeforeValidator(bare_number)]


def spectrum_name(given: dict[str, Any]) -> str:
    implied = "measured" if given.get("files") else "tabulated" if given.get("table") else "gaussian"
    return kind_name(given.get("spectrum") or implied)


class ReaderConfig(Section):
    """The options of read_profile and read_surface."""

    column: str | int | None = None
    x_column: str | int | None = None
    x_unit: str | None = None
    height_unit: str | None = None
    y_column: str | int | None = None
    first_index: str | None = None
    spacing: FileLength | tuple[FileLength, FileLength] | None = None
    bin_width: FileLength | None = None
    max_gap: FileLength | None = None
    fill_height: FileLength | None = None
    sea_level: FileLength | None = None
    decimal: str | None = None
    sheet: str | None = None
    detrend: StrictBool = True
    skip_lines: Natural | None = None
    depth: StrictBool | None = None
    no_data: float | None = None
    despike: StrictBool | None = None
    at_y: FileLength | None = None


class Source(NamedTuple):
    """What was in a file when the config was loaded."""

    path: str
    digest: str
    length: float
    rms_height: float
    shape: tuple[float, ...]


class MapSource(NamedTuple):
    """A height map's file, and what was measured of it. Its shapes are along x and then along y."""

    path: str
    digest: str
    length: float
    rms_height: float
    shape: tuple[float, ...]
    width: float
    span: float


class SurfaceConfig(_Parameters):
    spectrum: str = "gaussian"
    length: LengthAxis | None = None  # empty for `auto`, until the whole config is known
    patch_length: Length | None = None
    width: Length | None = None
    correlation_length_across: Length | None = None
    periodic: StrictBool | None = None  # None in place of False, so that it enters no other sweep's fingerprint
    rescale: StrictBool = True
    max_rms_slope: Positive | None = None  # cells that are steeper get no surfaces
    table: tuple[tuple[float, float], ...] | None = None
    record: Natural | None = None  # of a buoy's file that `table` names
    notes: tuple[str, ...] | None = None  # how the files were understood, and what the solver does to them
    forgotten_units: tuple[str, ...] | None = None  # the keys that were written bare, beside such as 3cm
    files: (
        Annotated[tuple[str, ...], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)] | None
    ) = None
    reader: ReaderConfig | None = None
    sources: tuple[Source | MapSource, ...] | None = None  # filled in from `files`
    folder: str | None = None  # the config's own, from which their paths count. No store names it

    @classmethod
    def completed(cls, given: dict[str, Any]) -> dict[str, Any]:
        name = spectrum_name(given)
        kind = KINDS[name]
        own = ["length", *(parameter.name for parameter in kind.axes), *kind.other_keys]
        for key, value in given.items():
            if value is not None and key not in (*own, *_OF_EVERY_SPECTRUM):
                takes = ", ".join(each for each in own if each not in ("sources", "notes", "folder"))
                raise InputError(f"the {name} spectrum has no {key}: remove it. Its parameters are {takes}")
        without_default = {each.name for each in kind.parameters if each.is_required and each.default is None}
        for key in ({"table", "files"} & set(own)) | without_default:
            if not given.get(key):
                raise InputError(f"the {name} spectrum needs the key {key}")
        defaults: dict[str, Any] = {parameter.name: parameter.default for parameter in kind.parameters}
        if given.get("correlation_ratio") is not None:
            if given.get("correlation_length") is not None:
                raise InputError("correlation_length and correlation_ratio are both given: remove one of them")
            defaults["correlation_length"] = None
        defaults["length"] = None if "files" in own else "auto" if given.get("periodic") else DEFAULT_LENGTH
        return defaults | {key: value for key, value in given.items() if value is not None} | {"spectrum": name}

    @model_validator(mode="after")
    def _periodic_suits_the_rest(self) -> Self:
        if not self.periodic:
            self.fill_in(periodic=None)
        elif not KINDS[self.spectrum].spectrum:
            raise InputError(
                f"periodic is for random surfaces with a spectrum, and not for a {self.spectrum} one: to solve one "
                "period of your own, use Surface3D.periodic"
            )
        elif self.patch_length:
            raise InputError("a periodic surface is rough all over: remove patch_length")
        return self

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        for exponent in self.spectral_exponent or ():
            Sediment(1, exponent, 1)
        if self.correlation_ratio and not self.rms_height[0]:
            raise InputError("with a correlation_ratio, rms_height must be above zero")
        if self.table:
            Tabulated(self.table)
        if self.without_rescaling and self.exponent:
            PowerLaw(1, 1, 1, self.exponent[0], rescale=False)
        return self

    @property
    def without_rescaling(self) -> dict[str, bool]:
        """Empty unless that changes the spectrum, so that it enters no other surface's identity."""
        return {"rescale": False} if not self.rescale and "rescale" in KINDS[self.spectrum].other_keys else {}

    @property
    def axes(self) -> dict[str, tuple[float, ...]]:
        names = ["length", *(parameter.name for parameter in KINDS[self.spectrum].axes)]
        return {name: getattr(self, name) for name in names if getattr(self, name)}

    @property
    def directional_keys(self) -> list[str]:
        """The keys that are set, of those that only a height map has."""
        keys = ("correlation_length_across", *(each.name for each in KINDS[self.spectrum].directional))
        return [key for key in keys if getattr(self, key)]

    def parameters(self, place: Mapping[str, Any]) -> dict[str, Any]:
        """Gather the spectrum's parameters at a place on the axes, with those that are the same everywhere."""
        names = (parameter.name for parameter in KINDS[self.spectrum].axes)
        found = {name: place[name] for name in names if name in place}
        if "correlation_ratio" in found:
            found["correlation_length"] = found.pop("correlation_ratio") * found["rms_height"]
        fixed = {"table": self.table, "correlation_length_across": self.correlation_length_across}
        return found | {name: value for name, value in fixed.items() if value} | self.without_rescaling


def pieces_in(side: float, piece: float) -> int:
    return math.floor(side / piece + 1e-9)


def segments(
    sources: Sequence[Source | MapSource], length: float, width: float | None = None
) -> list[tuple[Source | MapSource, int]]:
    """The realizations of a measured ensemble: each file's whole segments or tiles of this size, in order."""

    def count(source: Source | MapSource) -> int:
        rows = pieces_in(source.width, width) if width and isinstance(source, MapSource) else 1
        return rows * pieces_in(source.length, length)

    return [(source, number) for source in sources for number in range(count(source))]
