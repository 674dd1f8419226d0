"""The surface section of a config. Each spectrum has parameters of its own, which are the sweep's axes."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, StrictBool, create_model, model_validator

from lrsweep.config.section import Section
from lrsweep.config.values import HeightAxis, LengthAxis, Positive, PositiveAxis
from lrsweep.errors import InputError, suggest
from lrsweep.surfaces.spectra.table import KINDS, PARAMETERS
from lrsweep.surfaces.spectra.tabulated import Tabulated

_DEFAULT_LENGTH = 128  # files have their own
_AXES: dict[str, Any] = {
    name: ((HeightAxis if each.may_be_zero else PositiveAxis) | None, None) for name, each in PARAMETERS.items()
}
_Parameters: Any = create_model("_Parameters", __base__=Section, **_AXES)


def spectrum_name(given: dict[str, Any]) -> str:
    implied = "measured" if given.get("files") else "tabulated" if given.get("table") else "gaussian"
    name = str(given.get("spectrum") or implied).strip().lower().replace("-", "_").replace(" ", "_")
    if name not in KINDS:
        raise InputError(f"unknown spectrum {given['spectrum']!r}: {suggest(name, KINDS)}")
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


class SurfaceConfig(_Parameters):
    spectrum: str = "gaussian"
    length: LengthAxis | None = None  # empty for `auto`, until the whole config is known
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
        kind = KINDS[name]
        own = ["length", *(parameter.name for parameter in kind.parameters), *kind.other_keys]
        for key, value in given.items():
            if value is not None and key not in (*own, "spectrum", "patch_length"):
                takes = ", ".join(each for each in own if each != "sources")
                raise InputError(f"the {name} spectrum has no {key}: remove it. Its parameters are {takes}")
        for key in {"table", "files"} & set(own):
            if not given.get(key):
                raise InputError(f"the {name} spectrum needs the key {key}")
        defaults = {parameter.name: parameter.default for parameter in kind.parameters}
        defaults["length"] = None if "files" in own else _DEFAULT_LENGTH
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
        names = ["length", *(parameter.name for parameter in KINDS[self.spectrum].parameters)]
        return {name: getattr(self, name) for name in names if getattr(self, name)}


def segments(sources: Sequence[Source], length: float) -> list[tuple[Source, int]]:
    """The realizations of a measured ensemble: each file's whole segments of this length, in order."""
    return [(source, number) for source in sources for number in range(math.floor(source.length / length + 1e-9))]
