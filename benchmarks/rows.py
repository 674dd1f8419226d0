"""Long rows of solved cases, from which the benchmarks of coverage take one run after another."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from lrsweep.config.files import parse_config
from lrsweep.execution.worker import Task, run_cases
from lrsweep.store.journal import unpack
from lrsweep.store.surfaces import pack_surface
from lrsweep.sweep.plan import NUMERICS_VERSION, Cell, Plan
from lrsweep.sweep.precision import estimate, is_precise
from lrsweep.sweep.shares import shares_of

Row = list[dict[str, np.ndarray]]  # for each polarisation, the variables of its cases
SHARES = ("emissivity", "coherent_reflectivity", "diffuse_reflectivity")


class Finished(dict[str, np.ndarray]):
    """One cell's cases, as the sweep's statistics take them."""

    def __init__(self, cell: Cell, angles: np.ndarray, cases: dict[str, np.ndarray]) -> None:
        super().__init__(cases)
        self.cell, self.angles, self.count = cell, angles, len(cases["energy_ratio"])


def _solved(config: dict[str, Any], realization: int) -> list[dict[str, Any]]:
    plan = Plan(parse_config(config))
    cells = list(plan.cells())
    surface = plan.recipe.make(plan.lit_surfaces(cells[0])[0].place, realization)
    task = Task(pack_surface(surface), [(cell.settings, [plan.options]) for cell in cells])
    (outcomes,) = run_cases([[task]], NUMERICS_VERSION)
    records = [[dict(unpack(record)) for _, record in each.records] for each in outcomes]
    return [{name: each[name] for each in parts for name in each.keys() & plan.variables.keys()} for parts in records]


def row_of(plan: Plan, count: int) -> Row:
    with ProcessPoolExecutor() as pool:
        cases = pool.map(
            partial(_solved, plan.config.model_dump(mode="json")), range(count), chunksize=1 + count // 200
        )
        by_cell = zip(*cases, strict=True)
        return [{name: np.array([each[name] for each in records]) for name in records[0]} for records in by_cell]


def means(plan: Plan, row: Row) -> dict[str, tuple[float, float]]:
    """Give each channel's level and each share of the power, with the half-width of its interval."""
    found, angles = {}, np.array(plan.options.incidence)
    for cell, cases in zip(plan.cells(), row, strict=True):
        sent, level = cell.settings.waves.polarisation, estimate(plan, cell, angles, cases)
        channels = [f"{sent}{received}".upper() for received in "hv"] if sent else ["σ⁰"]
        found |= zip(channels, zip(level.level.ravel(), level.error.ravel(), strict=True), strict=True)
        shares, of_sent = shares_of(plan, Finished(cell, angles, cases)), f" of {sent.upper()}" if sent else ""
        found |= {name + of_sent: (shares[name][0], shares[f"{name}_error"][0]) for name in SHARES}
    return found


def runs(plan: Plan, row: Row) -> Iterator[Row]:
    """Give each run as many of the row's next cases as the sweep's own rule takes."""
    start = 0
    while True:
        for count in plan.looks:
            if start + count > len(row[0]["energy_ratio"]):
                return
            some = [{name: values[start : start + count] for name, values in cases.items()} for cases in row]
            if all(is_precise(plan, *pair) for pair in zip(plan.cells(), some, strict=True)):
                break
        yield some
        start += count
