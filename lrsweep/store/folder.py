"""The output folder: its layout, and the rule that different physics never share it."""

import json
import os
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from lrsweep.config.files import parse_config
from lrsweep.config.schema import Config
from lrsweep.errors import InputError
from lrsweep.store.journal import Journal
from lrsweep.sweep.plan import Plan


def write_atomically(path: Path, text: str) -> None:
    draft = path.with_name(f".{path.name}.draft")
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)


def _read_json(path: Path) -> dict[str, Any]:
    try:
        return json.loads(path.read_text(encoding="utf-8"))
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return {}


def recorded_plan(record: Mapping[str, Any]) -> Plan:
    return Plan(parse_config(json.loads(record["config"])), json.loads(record["physics"])["the numerics version"])


def _has_automatic_length(config: Config) -> bool:
    with suppress(InputError):
        return config.surface.length == (config.automatic_length(),)
    return False


def _moved_default(old: Config, new: Config) -> str | None:
    """Two defaults follow the waves, so adding a wave would give the old ones other surfaces."""
    old_angles, new_angles = (set(each.options.incidence) for each in (old, new))
    if not (set(old.wavelengths) & set(new.wavelengths) and old_angles & new_angles):
        return None
    follows = {
        "cutoff_length": all(each.surface.cutoff_length == (each.default_cutoff_length,) for each in (old, new)),
        "length": all(map(_has_automatic_length, (old, new))),
    }
    for name in filter(follows.get, follows):
        (before,), (after,) = (getattr(each.surface, name) for each in (old, new))
        if before != after:
            return (
                f"surface.{name} follows the waves from {before:.6g} to {after:.6g}, which would move the old results. "
                f"To keep them, set surface.{name} to {before!r}, or list both"
            )
    return None


class Folder:
    def __init__(self, root: str | os.PathLike[str]) -> None:
        self.root = Path(root).absolute()
        self.store = self.root / "sweep.zarr"
        self.surfaces = self.root / "surfaces"
        self.work = self.root / "work"
        self.cases = self.work / "cases"
        self.steps = self.work / "steps"
        self.draft_store = self.work / "draft.zarr"
        self._replaced_store = self.work / "replaced.zarr"
        self._run_record = self.work / "run.json"

    def store_attributes(self) -> dict[str, Any]:
        return _read_json(self.store / ".zattrs")

    def record_run(self, plan: Plan) -> None:
        record = {"config": plan.config.model_dump_json(), "physics": json.dumps(plan.physics)}
        write_atomically(self._run_record, json.dumps(record))

    def plan(self) -> Plan:
        """The plan of the latest run."""
        record = _read_json(self._run_record) or self.store_attributes()
        if "config" not in record:
            raise InputError(f"{self.root} holds no sweep: give the folder that `lrsweep run` wrote")
        return recorded_plan(record)

    def physics_conflict(self, plan: Plan) -> str | None:
        """How the results that are here differ from `plan`, if they may not be mixed with its own."""
        records = [self.store_attributes(), _read_json(self._run_record) if Journal.files(self.cases) else {}]
        for record in (each for each in records if "physics" in each):
            old = json.loads(record["physics"])
            for name in {**old, **plan.physics}:
                on_an_axis = name == "wavelength" and None in (old.get(name), plan.physics[name])
                if old.get(name) != plan.physics.get(name) and not on_an_axis:
                    return f"{name} was {old.get(name)} and is now {plan.physics.get(name)}"
            if moved := _moved_default(recorded_plan(record).config, plan.config):
                return moved
        return None

    def check_physics(self, plan: Plan) -> None:
        if conflict := self.physics_conflict(plan):
            raise InputError(
                f"{self.root} holds results with other physics: {conflict}. "
                "Choose another --out, or pass --overwrite to delete them"
            )

    def delete_results(self) -> None:
        for path in [*Journal.files(self.cases), *Journal.files(self.surfaces)]:
            path.unlink()
        if self.store.exists():
            self.store.rename(self.draft_store.with_name("deleted.zarr"))
        self.tidy()

    def publish_store(self) -> None:
        """Swap the finished draft in. If this is cut between its two renames, `tidy` undoes the first."""
        if self.store.exists():
            self.store.rename(self._replaced_store)
        self.draft_store.rename(self.store)
        self.tidy()

    def tidy(self) -> None:
        if self._replaced_store.exists() and not self.store.exists():
            self._replaced_store.rename(self.store)
        for leftover in (self._replaced_store, self.draft_store, self.draft_store.with_name("deleted.zarr")):
            shutil.rmtree(leftover, ignore_errors=True)

    def store_inventory(self) -> str:
        sizes = [path.stat().st_size for path in self.store.rglob("*") if path.is_file()]
        return f"{len(sizes)} files, {sum(sizes)} bytes"

    def is_finished(self, plan: Plan) -> bool:
        """Whether the store is the whole answer to `plan`, with no file lost or cut since it was written."""
        attributes, receipt = self.store_attributes(), self.steps / "collected"
        return (
            attributes.get("fingerprint") == plan.fingerprint
            and attributes["cases_failed"] == attributes["cases_pending"] == 0
            and (not receipt.exists() or receipt.read_text() in ("", self.store_inventory()))
        )
