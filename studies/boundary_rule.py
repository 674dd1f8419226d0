"""Does the divergence boundary collapse on slope and length?

A power law is fitted to the stores of config/atlas.yaml and config/length.yaml, and tried on surfaces with
another seed and other parameters:  python -m studies.boundary_rule results/atlas results/length FIGURE.png
"""

import re
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import lrsweep
from lrsweep.report.canvas import add_legend, journal_style, panel_grid, save_as
from lrsweep.report.style import BLUE, GREY, VERMILION

COLUMNS = ["rms_slope", "length", "correlation_length", "spectral_radius"]
NEAR_BOUNDARY = (0.5, 2)  # of ρ
FRESH_SURFACES = 120


def stored_cases(folder: str) -> pd.DataFrame:
    sweep = xr.open_zarr(Path(folder) / "sweep.zarr")
    return sweep[["rms_slope", "spectral_radius"]].to_dataframe().reset_index()[COLUMNS]


def fresh_case(number: int) -> list[float]:
    rng = np.random.default_rng(number)
    length, correlation_length = np.exp(rng.uniform(np.log([48, 1.2]), np.log([1500, 3.5])))
    slope = rng.uniform(0.5, 1.4) * (length / 128) ** -0.35
    surface = lrsweep.Surface.random(length, slope * correlation_length / 2**0.5, correlation_length, 2, number)
    measured = np.sqrt(np.mean(surface.evaluate(surface.x, 1) ** 2))
    return [measured, length, correlation_length, abs(lrsweep.eigenvalues(surface, 1).item())]


def logarithms(cases: pd.DataFrame, names: list[str]) -> np.ndarray:
    return np.column_stack([np.ones(len(cases)), np.log(cases[names])])


def fit(cases: pd.DataFrame, names: list[str]) -> np.ndarray:
    """Each length counts equally, however many cases it has."""
    weights = 1 / np.sqrt(cases.groupby("length")["length"].transform("size").to_numpy())
    return np.linalg.lstsq(weights[:, None] * logarithms(cases, names), weights * np.log(cases["spectral_radius"]))[0]


@journal_style()
def main(atlas: str, lengths: str, picture: str) -> None:
    fitted = pd.concat(map(stored_cases, (atlas, lengths)), ignore_index=True)
    fitted = fitted[fitted["spectral_radius"].between(*NEAR_BOUNDARY)]
    with ProcessPoolExecutor() as pool:
        fresh = pd.DataFrame(pool.map(fresh_case, range(FRESH_SURFACES)), columns=COLUMNS)
    print(f"{len(fitted)} cases fitted; of {len(fresh)} fresh ones, {(fresh['spectral_radius'] >= 1).sum()} diverge")
    title = "Fitted rules for the spectral radius"
    figure, (row,) = panel_grid(1, 3, title, "Neumann, Gaussian surfaces. Lengths are over λ.", (2.1, 2.4), sharey=True)
    for count, axes in enumerate(row, 1):
        names = COLUMNS[:count]
        powers = fit(fitted, names)
        rule = " ".join(
            [f"{np.exp(powers[0]):.3f}", *(f"{s}^{p:.2f}" for s, p in zip("sLl", powers[1:], strict=False))]
        )
        for cases, colour, label in ((fitted, BLUE, "fitted"), (fresh, VERMILION, "not fitted")):
            forecast = np.exp(logarithms(cases, names) @ powers)
            axes.plot(forecast, cases["spectral_radius"], ".", color=colour, markersize=3, alpha=0.6, label=label)
        miss = np.abs(forecast / fresh["spectral_radius"] - 1)
        right = np.mean((forecast >= 1) == (fresh["spectral_radius"] >= 1))
        print(
            f"ρ = {rule}: misses by {miss.median():.1%} (median), {miss.quantile(0.9):.1%} (90%); "
            f"verdict right in {right:.0%}"
        )
        axes.axline((1, 1), slope=1, color=GREY, linewidth=1)
        axes.set(
            xlabel="$" + re.sub(r"\^(\S+)", r"^{\1}", rule).replace(" ", r"\,") + "$", xlim=(0.3, 2.2), ylim=(0.3, 2.2)
        )
        axes.set_title(("from slope s", "and length L", "and correlation length l")[count - 1])
    row[0].set_ylabel("ρ")
    add_legend(figure, {str(line.get_label()): line for line in row[0].lines[:2]})
    save_as(figure, Path(picture))


if __name__ == "__main__":
    main(*sys.argv[1:])
