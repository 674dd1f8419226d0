"""How often the interval of the mean backscatter covers a long average, with the sweep's own stopping rule.

For each kind of surface a long row of cases is solved. Runs take their cases from it one after another, so that they
share none, and the long average is that of the whole row. The three shares of the power are tested too.
It takes about a quarter of an hour on two cores.
"""

from itertools import islice
from typing import Any

import numpy as np

from benchmarks.measure import finish, target
from benchmarks.rows import SHARES, means, row_of, runs
from lrsweep.config.files import merged, parse_config
from lrsweep.physics.control import control_variance
from lrsweep.sweep.plan import Plan
from lrsweep.sweep.sampled import amplitude_of

ROW, LONG_ROW, MOST_RUNS, CENTRE = 3000, 6000, 100, 6
MOST_ERROR_OF_A_PLAIN_MEAN_DB = 0.2
LOBE_HALF_WIDTH, LOBE_STEP = 15, 0.5  # degrees
COMMON = {"compute": "cross_sections", "incident": {"grazing_angle": 50}, "adaptive": {"precision_db": 0.5}}


def soil(height: float, boundary: str) -> dict[str, Any]:
    surface = {"spectrum": "exponential", "length": 64, "rms_height": height, "correlation_length": 7 * height}
    return {"boundary": boundary, "material": {"permittivity": "9+2.5j"}, "surface": surface}


def gaussian(height: float, length: float, **others: Any) -> dict[str, Any]:
    return {"surface": {"length": 48, "rms_height": height, "correlation_length": length}, **others}


def gently_sloping(length: float, incidence: float) -> dict[str, Any]:
    """The backscatter comes from rare facets, which most of these surfaces lack."""
    surface = {"length": 64, "rms_height": 0.5, "correlation_length": length}
    return {"boundary": "hh", "surface": surface, "incident": {"grazing_angle": 90 - incidence}}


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
    "rough and gently sloping, at 45°": gently_sloping(2.5, 45),
    "rough and gently sloping, at 22°": gently_sloping(6, 22),
}


def long_average(plan: Plan, row: dict[str, np.ndarray]) -> tuple[float, float]:
    """Give σ⁰ from the whole row, straight back, and the surfaces that a plain average takes for the precision.

    Where rare facets rule, even the row's plain average is too uncertain. It is then divided by the control's.
    """
    (cell,), (angle,) = plan.cells(), plan.options.incidence
    amplitude, control = (amplitude_of(row, name)[:, 0, CENTRE] for name in ("backscatter_cone", "control"))
    power = np.abs(amplitude - amplitude.mean()) ** 2
    error_of_one = 1.96 * 10 / np.log(10) * power.std() / power.mean()
    mean = power.mean()
    if error_of_one / np.sqrt(power.size) > MOST_ERROR_OF_A_PLAIN_MEAN_DB:
        known = control_variance(plan.spectrum(cell), plan.sides(cell), cell.settings, angle, np.array([180 - angle]))
        mean *= known.item() / control.var()
    return 10 * np.log10(mean), (error_of_one / plan.config.adaptive.precision_db) ** 2


def power_of_the_lobe(row: dict[str, np.ndarray]) -> float:
    """Give the coherent power of surfaces that stand for themselves, which is that of the whole specular lobe."""
    lobe = amplitude_of(row, "amplitude")[:, 0]
    per_radian = np.abs(lobe.mean(axis=0)) ** 2 - lobe.var(axis=0, ddof=1) / len(lobe)
    return max(per_radian.sum() * np.radians(LOBE_STEP), 0)


def plain_shares(kind: dict[str, Any], row: dict[str, np.ndarray], coherent: float) -> dict[str, float]:
    """Give the shares of the power from the whole row, with no control. A perfect reflector emits nothing."""
    if "material" not in kind:
        return {"coherent_reflectivity": coherent, "diffuse_reflectivity": 1 - coherent}
    reflected = row["reflectivity"].mean()
    return dict(zip(SHARES, (1 - reflected, coherent, reflected - coherent), strict=True))


def by_eckart(kind: dict[str, Any]) -> float:
    """Give a gentle, perfect reflector's coherent power, where that is far below the noise of any plain mean."""
    rise = 4 * np.pi * np.sin(np.radians(kind["incident"]["grazing_angle"]))
    return float(np.exp(-((rise * kind["surface"]["rms_height"]) ** 2)))


def plan_with_the_lobe(kind: dict[str, Any]) -> Plan:
    config = merged(COMMON, kind)
    specular = config["incident"]["grazing_angle"]
    lobe = {"start": specular - LOBE_HALF_WIDTH, "stop": specular + LOBE_HALF_WIDTH, "step": LOBE_STEP}
    return Plan(parse_config(merged(config, {"cross_section": {"scattering_angle": lobe}})))


def main() -> None:
    covers, of_shares = [], {name: [] for name in SHARES}
    for name, kind in KINDS.items():
        plan = plan_with_the_lobe(kind)
        row = row_of(plan, LONG_ROW if "sloping" in name else ROW)
        taken = list(islice(runs(plan, row), MOST_RUNS))
        found, surfaces = [means(plan, run) for run in taken], np.array([len(run[0]["reflectivity"]) for run in taken])
        (truth, plain), (level, error) = long_average(plan, row[0]), np.transpose([run["σ⁰"] for run in found])
        miss = level - truth
        covers += list(is_covered := np.abs(miss) <= error)
        print(
            f"{name}: {is_covered.sum()} of {miss.size} runs cover, with a mean miss of {miss.mean():+.2f} dB. "
            f"They take {surfaces.mean():.0f} surfaces, and a plain average {plain:.0f}"
        )
        target(f"{name}: share of the intervals that cover", float(is_covered.mean()), least=0.9)
        if name.startswith("soil"):
            target(f"{name}: surfaces, over those of a plain average", surfaces.mean() / plain, most=1 / 8)
        coherent = by_eckart(kind) if "sloping" in name else power_of_the_lobe(row[0])
        for share, true_value in plain_shares(kind, row[0], coherent).items():
            value, error = np.transpose([run[share] for run in found])
            of_shares[share] += list(is_covered := np.abs(value - true_value) <= error)
            print(f"  {share}: {is_covered.sum()} cover, with a mean half-width of {error.mean():.2g}")
    for share, is_covered in of_shares.items():
        target(f"{share}: share of {len(is_covered)} intervals that cover", float(np.mean(is_covered)), least=0.9)
    target("independent runs", len(covers), least=200)
    target("share of the intervals that cover", float(np.mean(covers)), least=0.92)
    finish()


if __name__ == "__main__":
    main()
