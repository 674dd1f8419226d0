"""Twelve cells of the example soil_table, and IEM, less the NMM3D table. It takes that table's file, and a folder.

The table's columns are the angle, l/s, Re ε, Im ε, s in wavelengths, and σ⁰ in dB for VV, HH and HV.
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np

import lrsweep

CHANNELS = ["vv", "hh", "hv"]
# (s, l/s, Re ε): every value of each axis occurs.
ROWS = [
    *((0.021, 7, 3), (0.021, 15, 22), (0.042, 4, 9), (0.042, 10, 30), (0.063, 7, 15), (0.063, 15, 5.5)),
    *((0.084, 4, 3), (0.084, 10, 9), (0.126, 7, 5.5), (0.126, 15, 15), (0.168, 7, 22), (0.21, 10, 9)),
]


def second_order_hv_db(height: float, correlation_length: float, permittivity: complex) -> float:
    """Valenzuela's (1967) perturbation theory at 40°, for the whole exponential spectrum. Wavenumbers are over k."""
    (sine, cosine), scale = (np.sin(np.radians(40)), np.cos(np.radians(40))), 2 * np.pi * correlation_length
    below = np.sqrt(permittivity - sine**2)
    reflections = (permittivity * cosine - below) / (permittivity * cosine + below) - (cosine - below) / (
        cosine + below
    )
    radius, azimuth = np.arange(0.001, 12, 0.002)[:, None], np.linspace(0, 2 * np.pi, 360, endpoint=False)
    u, v = radius * np.cos(azimuth), radius * np.sin(azimuth)
    densities = [(1 + scale**2 * ((u + shift) ** 2 + v**2)) ** -1.5 for shift in (sine, -sine)]
    pole = np.sqrt(permittivity - radius**2) + permittivity * np.sqrt(1 - radius**2 + 0j)
    integral = 2 * np.pi * 0.002 * (radius * abs(u * v / pole) ** 2 * densities[0] * densities[1]).mean(axis=1).sum()
    level = 2 * np.pi * (height * scale) ** 2  # of the spectrum at zero
    return 10 * np.log10(8 * np.pi * abs(cosine * (permittivity - 1) * reflections * level) ** 2 * integral)


def compared(row: np.ndarray, out: Path) -> tuple[np.ndarray, np.ndarray]:
    _, ratio, real, imaginary, height, *table = row
    soil = {
        "rms_height": height,
        "correlation_ratio": ratio,
        "material": lrsweep.Material.dielectric(real + 1j * imaginary),
    }
    start = time.perf_counter()
    full = lrsweep.scattering(
        "exponential", 50, length=12, precision_db=1, max_realizations=48, out=out, **soil
    ).squeeze()
    iem, first = (
        lrsweep.scattering("exponential", 50, model=name, **soil).squeeze() for name in ("iem", "small_slope")
    )
    ours, by_iem, by_slope = (each.backscatter_db.sel(channel=CHANNELS).values for each in (full, iem, first))
    by_theory = second_order_hv_db(height, ratio * height, real + 1j * imaginary)
    errors = full.backscatter_error_db.sel(channel=CHANNELS).values
    print(
        f"s {height}, l/s {ratio:g}, ε {real:g}: less the table {(ours - table).round(1)} "
        f"± {errors.round(1)}, less small slope {(ours - by_slope)[:2].round(1)}, "
        f"HV less second order {ours[2] - by_theory:.1f}, "
        f"surfaces {full.realizations.values[:2]}, flags {full.flags.values}, {time.perf_counter() - start:.0f} s",
        flush=True,
    )
    return ours - table, by_iem - table


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    by_cell = {(row[4], row[1], row[2]): row for row in np.loadtxt(sys.argv[1])}
    found = np.array([compared(by_cell[cell], Path(sys.argv[2], str(number))) for number, cell in enumerate(ROWS)])
    for name, differences in zip(("lrsweep", "IEM"), found.swapaxes(0, 1), strict=True):
        known = np.ma.masked_invalid(differences)
        print(
            name,
            CHANNELS,
            "rows",
            known.count(0),
            "mean",
            known.mean(0).round(1),
            "rms",
            np.sqrt((known**2).mean(0)).round(1),
        )
