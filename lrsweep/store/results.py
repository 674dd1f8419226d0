"""The results of a sweep's cases. A record holds one analysis of one case, at some angles, methods and directions.

Records are never replaced. Where two overlap the earlier one counts, so growing a sweep moves no old number.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, TypeAlias

import numpy as np

from lrsweep.physics.settings import Settings
from lrsweep.store.journal import Journal, pack
from lrsweep.study.analyses import ANALYSES
from lrsweep.study.options import Options
from lrsweep.sweep.plan import Case, Plan

Record: TypeAlias = Mapping[str, np.ndarray]


def _labels(options: Options, settings: Settings) -> dict[str, tuple[Any, ...]]:
    """The axes along which an analysis can grow."""
    return {
        "grazing_angle": options.incidence,
        "method": options.methods,
        "scattering_angle": options.scattering_angle,
        "transverse_angle": settings.transverse_angle,
    }


def pack_record(values: Mapping[str, Any], options: Options, settings: Settings) -> bytes:
    return pack({**values, **_labels(options, settings)})


def _lacking(wanted: Sequence[Any], records: Sequence[Record], axis: str) -> tuple[Any, ...]:
    held = {value for record in records for value in record[axis].tolist()}
    return tuple(value for value in wanted if value not in held)


class Results:
    def __init__(self, plan: Plan, journal: Journal) -> None:
        self._plan, self._journal = plan, journal
        self._labels = _labels(plan.options, next(plan.cells()).settings)

    def missing(self, case: Case) -> tuple[Options, ...]:
        """What is still to compute. Angles that lack the same are put together, so that they share each product."""
        options, key = self._plan.options, self._plan.key(case)
        records = {name: list(self._records(key, name)) for name in options.analyses}
        if not any(records.values()):
            return (options,)
        groups = defaultdict(list)
        for angle in options.incidence:
            if (gap := self._gap_at(angle, records))[0]:
                groups[gap].append(angle)
        work = [
            replace(options, incidence=tuple(angles), analyses=analyses, methods=methods, scattering_angle=directions)
            for (analyses, methods, directions), angles in groups.items()
        ]
        unlit = tuple(name for name, held in records.items() if not held and not ANALYSES[name].is_by_angle)
        return (replace(options, analyses=unlit), *work) if unlit else tuple(work)

    def status(self, case: Case) -> str:
        return self._journal.status(self._plan.failure_key(self._plan.key(case))) if self.missing(case) else "done"

    def read(self, case: Case) -> dict[str, np.ndarray]:
        """On the plan's own axes, for a case that is done."""
        key, values = self._plan.key(case), dict[str, np.ndarray]()
        records = [record for name in self._plan.options.analyses for record in self._records(key, name)]
        for record in reversed(records):
            self._lay_over(values, record)
        return values | {"flagged": values["flags"] > 0}

    def failure(self, case: Case) -> str:
        return str(self._journal.read(self._plan.failure_key(self._plan.key(case)))["failure"])

    def add(self, case: Case, analysis: str, payload: bytes) -> None:
        keys = (self._plan.record_key(self._plan.key(case), analysis, number) for number in count())
        self._journal.append(next(key for key in keys if self._journal.status(key) != "done"), payload)

    def add_failure(self, case: Case, reason: str) -> None:
        self._journal.append(self._plan.failure_key(self._plan.key(case)), pack({"failure": reason}), failed=True)

    def _records(self, case_key: bytes, analysis: str) -> Iterator[Record]:
        for number in count():
            if self._journal.status(key := self._plan.record_key(case_key, analysis, number)) != "done":
                return
            yield self._journal.read(key)

    def _gap_at(self, angle: float, records: Mapping[str, list[Record]]) -> tuple[tuple[Any, ...], ...]:
        """The analyses, methods and directions that this angle lacks."""
        options, transverse = self._plan.options, self._labels["transverse_angle"]
        held = {
            name: [record for record in found if angle in record["grazing_angle"].tolist()]
            for name, found in records.items()
            if ANALYSES[name].is_by_angle
        }
        wide_enough = [
            each for each in held.get("cross_sections", []) if not _lacking(transverse, [each], "transverse_angle")
        ]
        directions = _lacking(options.scattering_angle, wide_enough, "scattering_angle")
        methods = _lacking(options.methods, held.get("histories", []), "method")
        is_partial = {"histories": methods, "cross_sections": directions}
        return tuple(name for name, found in held.items() if not found or is_partial.get(name)), methods, directions

    def _lay_over(self, values: dict[str, np.ndarray], record: Record) -> None:
        shared = {}  # for each axis: the places of the labels that both have, in the record and in the plan
        for axis, wanted in self._labels.items():
            place_of = {label: place for place, label in enumerate(wanted)}
            pairs = [(own, place_of[label]) for own, label in enumerate(record[axis].tolist()) if label in place_of]
            shared[axis] = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
        same = {axis for axis, wanted in self._labels.items() if tuple(record[axis].tolist()) == wanted}
        for name in record.keys() & self._plan.variables.keys():
            variable, value = self._plan.variables[name], record[name]
            if value.ndim < len(variable.dims):  # a spectrum's flags hold at every angle
                values[name] = values.get(name, np.zeros(len(self._labels["grazing_angle"]), value.dtype)) | value
                continue
            if name != "flags" and same.issuperset(shared.keys() & variable.dims):
                values[name] = value.copy()
                continue
            axes = list(zip(variable.dims, value.shape, strict=True))
            if name not in values:
                shape = [len(self._labels[dim]) if dim in shared else size for dim, size in axes]
                values[name] = np.full(shape, variable.missing)
            places = [shared[dim] if dim in shared else np.arange(size)[None].repeat(2, 0) for dim, size in axes]
            source, target = (np.ix_(*(each[side] for each in places)) for side in (0, 1))
            values[name][target] = values[name][target] | value[source] if name == "flags" else value[source]
