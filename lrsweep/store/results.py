"""The results of a sweep's cases, as the journal holds them.

A record holds one analysis of one cell on one surface, at some angles, methods and directions. Records are never
replaced. Where two overlap the earlier one counts, so growing a sweep moves no old number.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lrsweep.methods.own import FAILURE_WORDS, name_in
from lrsweep.methods.table import usual_costs
from lrsweep.physics.settings import Settings
from lrsweep.store.journal import Journal, pack
from lrsweep.study.analyses import ANALYSES
from lrsweep.study.options import Options
from lrsweep.support.arrays import padded_to
from lrsweep.sweep.plan import Cell, Plan

Record: TypeAlias = Mapping[str, np.ndarray]


class _Gap(NamedTuple):
    """What a case lacks at one angle."""

    analyses: tuple[str, ...]
    methods: tuple[str, ...]
    directions: tuple[float, ...]


class _Shared(NamedTuple):
    """The positions, in a record and in the plan, of the labels that both have along one axis."""

    in_record: list[int]
    in_plan: list[int]


def _growing_axes(options: Options, settings: Settings) -> dict[str, tuple[Any, ...]]:
    """Give the labels on the axes along which an analysis can grow."""
    return {
        "grazing_angle": options.incidence,
        "method": options.method_labels,
        "scattering_angle": options.scattering_angle,
        "transverse_angle": settings.transverse_angle,
    }


def pack_record(values: Mapping[str, Any], options: Options, settings: Settings) -> bytes:
    return pack({**values, **_growing_axes(options, settings)})


def _lacking(wanted: Sequence[Any], records: Sequence[Record], axis: str) -> tuple[Any, ...]:
    """Give the wanted labels that none of the records has on this axis."""
    held = {value for record in records for value in record[axis].tolist()}
    return tuple(value for value in wanted if value not in held)


def _shared(held: Sequence[Any], wanted: Sequence[Any]) -> _Shared:
    place_in_plan = {label: place for place, label in enumerate(wanted)}
    in_record = [place for place, label in enumerate(held) if label in place_in_plan]
    return _Shared(in_record, [place_in_plan[held[place]] for place in in_record])


class Results:
    def __init__(self, plan: Plan, journal: Journal) -> None:
        self._plan, self._journal = plan, journal
        self._labels = _growing_axes(plan.options, next(plan.cells()).settings)

    def missing(self, cell: Cell, realization: int) -> tuple[Options, ...]:
        """List the work that is left. Angles that lack the same are put together, so that they share each product."""
        options, key = self._plan.options, self._plan.key(cell, realization)
        records = {name: list(self._records(key, name)) for name in options.analyses}
        if not any(records.values()):
            return (options,)
        angles_with = defaultdict(list)
        for angle in options.incidence:
            angles_with[self._gap_at(angle, records)].append(angle)
        work = [
            replace(options, incidence=tuple(angles), analyses=analyses, methods=methods, scattering_angle=directions)
            for (analyses, methods, directions), angles in angles_with.items()
            if analyses
        ]
        without_angles = tuple(name for name, held in records.items() if not held and not ANALYSES[name].is_by_angle)
        return (replace(options, analyses=without_angles), *work) if without_angles else tuple(work)

    def status(self, cell: Cell, realization: int) -> str:
        """Tell whether it is done, failed or pending."""
        if not self.missing(cell, realization):
            return "done"
        return self._journal.status(self._failure_key(cell, realization))

    def read(self, cell: Cell, realization: int) -> dict[str, np.ndarray]:
        """Give the values of one that is done, on the plan's own axes."""
        key, values = self._plan.key(cell, realization), dict[str, np.ndarray]()
        records = [record for name in self._plan.options.analyses for record in self._records(key, name)]
        for record in reversed(records):  # so that the earliest is laid last, and counts
            self._lay_over(values, record)
        if "cost" in values:  # which lrsweep's own methods lack, if they were run before the user's
            usual = usual_costs(self._plan.options.methods, self._plan.options.terms)
            values["cost"] = np.where(np.isnan(usual), values["cost"], usual)
        return values

    def method_failures(self, cell: Cell, realization: int, label: str) -> Iterator[str]:
        """Say what went wrong in a user's own method, at each angle at which anything did."""
        for record in self._records(self._plan.key(cell, realization), "histories"):
            if label in (labels := record["method"].tolist()):
                yield from filter(None, record[FAILURE_WORDS][:, labels.index(label)].tolist())

    def failure(self, cell: Cell, realization: int) -> str:
        return str(self._journal.read(self._failure_key(cell, realization))["failure"])

    def add(self, cell: Cell, realization: int, analysis: str, payload: bytes) -> None:
        key = self._plan.key(cell, realization)
        record_keys = (self._plan.record_key(key, analysis, number) for number in count())
        first_free = next(each for each in record_keys if self._journal.status(each) != "done")
        self._journal.append(first_free, payload)

    def add_failure(self, cell: Cell, realization: int, reason: str) -> None:
        self._journal.append(self._failure_key(cell, realization), pack({"failure": reason}), failed=True)

    def _failure_key(self, cell: Cell, realization: int) -> bytes:
        return self._plan.failure_key(self._plan.key(cell, realization))

    def _records(self, key: bytes, analysis: str) -> Iterator[Record]:
        for number in count():
            record_key = self._plan.record_key(key, analysis, number)
            if self._journal.status(record_key) != "done":
                return
            yield self._journal.read(record_key)

    def _gap_at(self, angle: float, records: Mapping[str, list[Record]]) -> _Gap:
        options, transverse = self._plan.options, self._labels["transverse_angle"]
        at_angle = {
            name: [record for record in held if angle in record["grazing_angle"].tolist()]
            for name, held in records.items()
            if ANALYSES[name].is_by_angle
        }
        far_fields = at_angle.get("cross_sections", [])
        wide_enough = [record for record in far_fields if not _lacking(transverse, [record], "transverse_angle")]
        directions = _lacking(options.scattering_angle, wide_enough, "scattering_angle")
        methods = tuple(map(name_in, _lacking(self._labels["method"], at_angle.get("histories", []), "method")))
        is_partial = {"histories": bool(methods), "cross_sections": bool(directions)}
        analyses = tuple(name for name, held in at_angle.items() if not held or is_partial.get(name))
        return _Gap(analyses, methods, directions)

    def _lay_over(self, values: dict[str, np.ndarray], record: Record) -> None:
        """Copy a record's values to their places on the plan's axes. Flags are added to those that are there."""
        held = {axis: tuple(record[axis].tolist()) for axis in self._labels}
        differing = {axis: _shared(held[axis], labels) for axis, labels in self._labels.items() if held[axis] != labels}
        for name in record.keys() & self._plan.variables.keys():
            variable, value = self._plan.variables[name], record[name]
            if "sample" in variable.dims:  # of which a periodic cell has as many as its own lattice needs
                value = padded_to(value, variable.dims.index("sample"), self._plan.sky_samples)
            if value.ndim < len(variable.dims):  # a spectrum's flags hold at every angle
                values[name] = values.get(name, np.zeros(len(self._labels["grazing_angle"]), value.dtype)) | value
            elif name != "flags" and differing.keys().isdisjoint(variable.dims):
                values[name] = value.copy()
            else:
                sizes = dict(zip(variable.dims, value.shape, strict=True))
                if name not in values:
                    shape = [len(self._labels[dim]) if dim in differing else size for dim, size in sizes.items()]
                    values[name] = np.full(shape, variable.missing)
                places = [differing.get(dim) or _shared(range(size), range(size)) for dim, size in sizes.items()]
                source = np.ix_(*(along.in_record for along in places))
                target = np.ix_(*(along.in_plan for along in places))
                values[name][target] = values[name][target] | value[source] if name == "flags" else value[source]
