"""How often the interval of the mean backscatter covers a long plain average, with the sweep's own stopping rule.

For each kind of surface a long row of cases is solved. Runs take their cases from it one after another, so that they
share none, and the plain average is that of the whole row. It takes about a quarter of an hour on two cores.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from benchmarks.measure import finish, target
from lrsweep.config.files import merged, parse_config
from lrsweep.execution.worker import Task, run_cases
from lrsweep.store.journal import unpack
from lrsweep.store.surfaces import pack_surface
from lrsweep.study.variables import OF_CONE
from lrsweep.sweep.adaptive import is_precise
from lrsweep.sweep.plan import NUMERICS_VERSION, Plan
from lrsweep.sweep.precision import estimate

ROW, MOST_RUNS = 3000, 100
COMMON = {"compute": "cross_sections", "incident": {"grazing_angle": 50}, "adaptive": {"precision_db": 0.5}}


def soil(height: float, boundary: str) -> dict[str, Any]:
    surface = {"spectrum": "exponential", "length": 64, "rms_height": height, "correlation_length": 7 * height}
    return {"boundary": boundary, "material": {"permittivity": "9+2.5j"}, "surface": surface}


def gaussian(height: float, length: float, **others: Any) -> dict[str, Any]:
    return {"surface": {"length": 48, "rms_height": height, "correlation_length": length}, **others}


KINDS = {
    "smooth, Neumann": gaussian(0.02, 0.4, boundary="vv"),
    "soil, HH": soil(0.063, "hh"),
    "soil, VV": soil(0.063, "vv"),
    "sand near its critical angle": gaussian(
        0.08, 0.4, material={"density": 1.9, "sound_speed": 1.15, "attenuation": 0.8}, incident={"grazing_angle": 32}
    ),
    "rough, Dirichlet": gaussian(0.3, 1, boundary="hh", incident={"grazing_angle": 60}),
    "very rough, Dirichlet": gaussian(
        1, 2, boundary="hh", incident={"grazing_angle": 70}, adaptive={"precision_db": 1}
    ),
}


def solved(config: dict[str, Any], realization: int) -> dict[str, Any]:
    plan = Plan(parse_config(config))
    (cell,) = plan.cells()
    task = Task(pack_surface(plan.recipe.make(cell.surface, realization)), cell.settings, [plan.options])
    record = unpack(dict(run_cases([task], NUMERICS_VERSION)[0].records)["cone"])
    return {name: record[name] for name in OF_CONE}


def row_of(config: dict[str, Any]) -> dict[str, np.ndarray]:
    with ProcessPoolExecutor() as pool:
        records = list(pool.map(partial(solved, config), range(ROW), chunksize=20))
    return {name: np.array([each[name] for each in records]) for name in OF_CONE}


def runs(config: dict[str, Any], row: dict[str, np.ndarray]) -> tuple[np.ndarray, float]:
    """For each run its miss, its half-width and its surfaces. Also the surfaces that a plain average would take."""
    plan, found, start = Plan(parse_config(config)), [], 0
    (cell,) = plan.cells()
    amplitude, control = (
        row[f"{name}_real"] + 1j * row[f"{name}_imaginary"] for name in ("backscatter_cone", "control")
    )
    power = np.abs(amplitude[:, 0, 6] - amplitude[:, 0, 6].mean()) ** 2
    while len(found) < MOST_RUNS:
        parts = (slice(start, start + count) for count in plan.looks)
        taken = next(
            part
            for part in parts
            if is_precise(plan, cell, {name: each[part] for name, each in row.items()}) or part.stop > ROW
        )
        if taken.stop > ROW:
            break
        level, error, _ = estimate(plan, cell, np.array(plan.options.incidence), amplitude[taken], control[taken])
        found.append((level.item() - 10 * np.log10(power.mean()), error.item(), taken.stop - start))
        start = taken.stop
    return np.array(found), (
        1.96 * 10 / np.log(10) * power.std() / power.mean() / plan.config.adaptive.precision_db
    ) ** 2


def main() -> None:
    covers = []
    for name, kind in KINDS.items():
        config = merged(COMMON, kind)
        found, plain = runs(config, row_of(config))
        miss, error, surfaces = found.T
        covers += list(is_covered := np.abs(miss) <= error)
        print(
            f"{name}: {is_covered.sum()} of {miss.size} runs cover, with a mean miss of {miss.mean():+.2f} dB. "
            f"They take {surfaces.mean():.0f} surfaces, and a plain average {plain:.0f}"
        )
        if name.startswith("soil"):
            target(f"{name}: surfaces, over those of a plain average", surfaces.mean() / plain, most=1 / 8)
    target("independent runs", len(covers), least=200)
    target("share of the intervals that cover", float(np.mean(covers)), least=0.92)
    finish()


if __name__ == "__main__":
    main()
