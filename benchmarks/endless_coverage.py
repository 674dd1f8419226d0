"""How often the interval from periodic cells covers a long average on cells twice as wide, in each channel.

It does the same for the emissivity, and for the coherent and the diffuse reflectivity.
For each kind of surface a long row of cells is solved, of the size that `scattering` chooses. Runs take their cells
from it one after another, and stop by the sweep's own rule. It takes about half an hour on two cores.
"""

from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from benchmarks.measure import finish, target
from benchmarks.rows import means, row_of, runs
from lrsweep import Material
from lrsweep.config.files import merged, parse_config
from lrsweep.means.cell_size import plan_of_cells
from lrsweep.means.request import request_of
from lrsweep.sweep.plan import Plan

MOST_RUNS = 20  # of one kind


class Kind(NamedTuple):
    spectrum: str
    keywords: dict[str, Any]
    surfaces: int
    wide_surfaces: int


def ground(height: float, length: float, permittivity: complex, incidence: float, precision: float) -> dict[str, Any]:
    roughness = {"rms_height": height, "correlation_length": length, "incidence_angle": incidence}
    return roughness | {"material": Material.dielectric(permittivity), "precision_db": precision}


SEA = {"frequency": "10GHz", "wind_speed": 5, "material": Material.dielectric(56 + 37j), "incidence_angle": 40}
SAND = {"material": Material.fluid(1.9, 1.15, 0.8), "rms_height": 0.25, "correlation_length": 1.5, "grazing_angle": 45}
KINDS = {
    "smooth soil": Kind("exponential", ground(0.042, 0.42, 15 + 3.5j, 40, 0.5), 240, 100),
    "smooth soil at 80°": Kind("exponential", ground(0.042, 0.42, 15 + 3.5j, 80, 0.5), 240, 100),
    "gold": Kind("gaussian", ground(0.0158, 0.316, -11.7 + 1.26j, 30, 0.5), 160, 60),
    "a sea": Kind("elfouhaily", SEA | {"precision_db": 0.5}, 200, 70),
    "rough soil at 20°": Kind("exponential", ground(0.126, 1.9, 9 + 2.5j, 20, 0.5), 400, 150),
    "rough sea water": Kind("gaussian", ground(0.15, 0.8, 56 + 37j, 40, 0.5), 400, 150),
    "rough aluminium": Kind("gaussian", ground(0.08, 0.6, -56 + 21j, 25, 0.5), 160, 60),
    "very rough sand": Kind("exponential", SAND | {"precision_db": 1}, 400, 200),
    "very rough, dry soil": Kind("exponential", ground(0.27, 1.8, 5 + 1j, 40, 1), 300, 130),
    "very rough, moist soil": Kind("exponential", ground(0.2704, 1.803, 15 + 3j, 40, 1), 200, 80),
}


def plans_of(kind: Kind) -> tuple[Plan, Plan]:
    """Give the plan that `scattering` would run, and one on other surfaces that are twice as wide."""
    plan = plan_of_cells(request_of(kind.spectrum, 3, kind.keywords))
    period = plan.lit_surfaces(next(plan.cells()))[0].place["length"]
    wide = merged(plan.config.model_dump(mode="json"), {"seed": 2, "surface": {"length": 2 * period}})
    return plan, Plan(parse_config(wide))


def main() -> None:
    covers: dict[str, list[bool]] = {}
    count = 0
    for name, kind in KINDS.items():
        plan, wide = plans_of(kind)
        truth = means(wide, row_of(wide, kind.wide_surfaces))
        found = [means(plan, run) for run in islice(runs(plan, row_of(plan, kind.surfaces)), MOST_RUNS)]
        count += len(found)
        for quantity, (true_value, _) in truth.items():
            value, error = np.transpose([run[quantity] for run in found])
            covers.setdefault(quantity, []).extend(is_covered := np.abs(value - true_value) <= error)
            print(
                f"{name}, {quantity}: {is_covered.sum()} of {len(found)} runs cover, with a mean miss of "
                f"{(value - true_value).mean():+.2g} and a mean half-width of {error.mean():.2g}"
            )
    target("independent runs", count, least=100)
    for quantity, is_covered in covers.items():
        target(f"{quantity}: share of {len(is_covered)} intervals that cover", float(np.mean(is_covered)), least=0.9)
    finish()


if __name__ == "__main__":
    main()
