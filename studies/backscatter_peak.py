"""Is backscatter enhanced? python -m studies.backscatter_peak results/conductor

The two received polarisations are added, as their directions turn about the zenith.
"""

import sys

import numpy as np
import xarray as xr
from scipy.stats import bootstrap

import lrsweep

CONE, RING = (0, 10), (20, 30)  # in degrees from a direction


def mean_around(power: xr.DataArray, scattering_angle: float, band: tuple[float, float]) -> np.ndarray:
    """For each realization, over a band of solid angle about a direction in the plane of incidence."""
    solid_angle = np.cos(np.radians(power["transverse_angle"]))
    cosine = solid_angle * np.cos(np.radians(power["scattering_angle"] - scattering_angle))
    away = np.degrees(np.arccos(cosine.clip(-1, 1)))
    weights = solid_angle * ((away >= band[0]) & (away <= band[1]))
    return power.weighted(weights).mean(weights.dims).values


def ratio_with_interval(above: np.ndarray, below: np.ndarray) -> str:
    def ratio(top: np.ndarray, bottom: np.ndarray) -> float:
        return top.mean() / bottom.mean()

    low, high = bootstrap((above, below), ratio, paired=True, method="percentile", rng=0).confidence_interval
    return f"{ratio(above, below):.2f} ({low:.2f} to {high:.2f})"


def main(folder: str) -> None:
    sweep = lrsweep.open_sweep(folder).squeeze()
    powers = (sweep["amplitude_real"] ** 2 + sweep["amplitude_imaginary"] ** 2).sum("received").load()
    print("grazing angle | backscatter over the ring around it | backscatter over specular")
    for angle in sweep["grazing_angle"].values:
        power = powers.sel(grazing_angle=angle)
        back = mean_around(power, 180 - angle, CONE)
        others = mean_around(power, 180 - angle, RING), mean_around(power, angle, CONE)
        print(f"{angle:g}", *(ratio_with_interval(back, other) for other in others), sep=" | ")


if __name__ == "__main__":
    main(*sys.argv[1:])
