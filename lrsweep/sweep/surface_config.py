"""The surface section of a config. Each spectrum has parameters of its own, which are the sweep's axes."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, StrictBool, model_validator

from lrsweep.errors import InputError, suggest
from lrsweep.surfaces.spectra import Tabulated
from lrsweep.sweep.axes import HeightAxis, LengthAxis, Positive, PositiveAxis
from lrsweep.sweep.section import Section

_HEIGHT_AND_LENGTH = ("rms_height", "correlation_length")
_ACROSS = ("width", "correlation_length_across")
PARAMETERS = {
    "gaussian": _HEIGHT_AND_LENGTH,
    "exponential": (*_HEIGHT_AND_LENGTH, "cutoff_length"),
    "power_law": (*_HEIGHT_AND_LENGTH, "exponent", "cutoff_length"),
    "pierson_moskowitz": ("wind_speed", "cutoff_length"),
    "tabulated": ("rms_height", "table"),
    "grating": ("amplitude", "period"),
    "measured": ("rms_height", "files", "reader", "sources"),
}
_DEFAULTS = {
    "length": 128,
    "rms_height": [0.125, 0.25, 0.5, 0.625, 0.75, 1],
    "correlation_length": [1, 1.25, 1.5, 2],
    "exponent": 3,
    "wind_speed": 5,
    "amplitude": 0.14,
    "period": 2.3,
}
_NO_DEFAULT = {"tabulated": ("rms_height",), "measured": ("rms_height", "length")}  # the data's own are used


def spectrum_name(given: dict[str, Any]) -> str:
    implied = "measured" if given.get("files") else "tabulated" if given.get("table") else "gaussian"
    name = str(given.get("spectrum") or implied).strip().lower().replace("-", "_").replace(" ", "_")
    if name not in PARAMETERS:
        raise InputError(f"unknown spectrum {given['spectrum']!r}: {suggest(name, PARAMETERS)}")
    return name


class ReaderConfig(Section):
    """The options of read_profile."""

    column: str | int | None = None
    x_column: str | int | None = None
    x_unit: str | None = None
    height_unit: str | None = None
    spacing: Positive | None = None
    bin_width: Positive | None = None
    max_gap: Positive | None = None
    decimal: str | None = None
    sheet: str | None = None
    detrend: StrictBool = True


class Source(NamedTuple):
    """What was in a file when the config was loaded."""

    path: str
    digest: str
    length: float
    rms_height: float
    shape: tuple[float, ...]


class SurfaceConfig(Section):
    spectrum: str = "gaussian"
    length: LengthAxis | None = None  # empty for `auto`, until the whole config is known
    rms_height: HeightAxis | None = None
    correlation_length: PositiveAxis | None = None
    exponent: PositiveAxis | None = None
    wind_speed: PositiveAxis | None = None
    amplitude: HeightAxis | None = None
    period: PositiveAxis | None = None
    cutoff_length: PositiveAxis | None = None
    patch_length: Positive | None = None
    width: Positive | None = None
    correlation_length_across: Positive | None = None
    table: tuple[tuple[float, float], ...] | None = None
    files: (
        Annotated[tuple[str, ...], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)] | None
    ) = None
    reader: ReaderConfig | None = None
    sources: tuple[Source, ...] | None = None  # filled in from `files`

    @classmethod
    def completed(cls, given: dict[str, Any]) -> dict[str, Any]:
        name = spectrum_name(given)
        own = ("length", *PARAMETERS[name])
        for key, value in given.items():
            if value is not None and key not in (*own, "spectrum", "patch_length", *_ACROSS * (name == "gaussian")):
                takes = ", ".join(each for each in own if each != "sources")
                raise InputError(f"the {name} spectrum has no {key}: remove it. Its parameters are {takes}")
        for key in {"table", "files"} & set(own):
            if not given.get(key):
                raise InputError(f"the {name} spectrum needs the key {key}")
        defaults = {key: _DEFAULTS[key] for key in own if key in _DEFAULTS and key not in _NO_DEFAULT.get(name, ())}
        return defaults | {key: value for key, value in given.items() if value is not None} | {"spectrum": name}

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.correlation_length_across and not self.width:
            raise InputError("correlation_length_across needs a width, which makes the surface three-dimensional")
        if self.width and self.patch_length:
            raise InputError("patch_length is for two dimensions only: remove it, or the width")
        if self.table:
            Tabulated(self.table)
        return self

    @property
    def axes(self) -> dict[str, tuple[float, ...]]:
        names = (
            name for name in ("length", *PARAMETERS[self.spectrum]) if name in _DEFAULTS or name == "cutoff_length"
        )
        return {name: getattr(self, name) for name in names if getattr(self, name)}


def segments(sources: Sequence[Source], length: float) -> list[tuple[Source, int]]:
    """The realizations of a measured ensemble: each file's whole segments of this length, in order."""
    return [(source, number) for source in sources for number in range(math.floor(source.length / length + 1e-9))]
