import numpy as np
import pytest

from lrsweep import InputError, read_spectrum
from lrsweep.config.files import load_config
from lrsweep.sweep.cautions import cautions
from lrsweep.sweep.plan import Plan
from tests.helpers import DATA, write_config

TRIANGLE = np.array([[1, 0], [2, 3], [4, 0]])  # its area is 4.5


def written(tmp_path, heading, rows=TRIANGLE):
    np.savetxt(tmp_path / "table.csv", rows, "%g", ",", header=heading, comments="", encoding="utf-8")
    return tmp_path / "table.csv"


def variance_and_peak(pairs):
    wavenumber, density = np.array(pairs).T
    return 2 * np.trapezoid(density, wavenumber), wavenumber[density.argmax()]


def test_a_buoy_spectrum_becomes_a_sea_in_metres():
    config = load_config([DATA / "faults" / "08-buoy.yaml"])
    variance, peak = variance_and_peak(config.surface.table)
    assert (variance**0.5, 2 * np.pi / peak) == pytest.approx((0.5, 156), rel=3e-3)
    assert config.length_unit == "m"
    assert "deep-water" in cautions(Plan(config))[0]


@pytest.mark.parametrize(
    ("heading", "variance", "peak"),
    [
        ("", 9, 2),
        ("K,W", 9, 2),
        ("k,s", 9, 2),
        ("# wave spectrum\nK,S", 9, 2),
        ("f (Hz),S", 4.5, (4 * np.pi) ** 2 / 9.81),
        ("wavenumber (rad/m),density (m^3)", 9, 2),
        ("k (rad/m),one-sided S (m²/(rad/m))", 4.5, 2),
        ("q (1/mm),PSD (um^2 mm)", 9e-12, 2000),
        ("spatial frequency (1/um),one-sided PSD (nm^3)", 4.5e-21, 4e6 * np.pi),
        ("f (Hz),S (cm^2/Hz)", 4.5e-4, (4 * np.pi) ** 2 / 9.81),
        ("omega (rad/s),S (m^2 s)", 4.5, 4 / 9.81),
    ],
)
def test_the_heading_decides_the_conversion(tmp_path, heading, variance, peak):
    assert variance_and_peak(read_spectrum(written(tmp_path, heading))) == pytest.approx((variance, peak), rel=1e-3)


@pytest.mark.parametrize(
    "heading",
    [
        "period (s),S",
        "T,S",
        "w,S",
        "wavelength (m),W",
        "K,PSD (dB)",
        "frequency,density",
        "f (cycles/m),PSD",
        "q (1/m),C (m^4)",
        "x (m),z (m)",
    ],
)
def test_a_heading_that_cannot_be_converted_is_refused(tmp_path, heading):
    with pytest.raises(InputError, match=r"table\.csv"):
        read_spectrum(written(tmp_path, heading))


def test_bare_lengths_share_the_tables_unit(tmp_path):
    written(tmp_path, "k (rad/mm),W (mm^3)")
    for wavelength, peak in ((1, 2), ("1mm", 2000)):
        path = write_config(tmp_path / "sweep.yaml", {"wavelength": wavelength, "surface": {"table": "table.csv"}})
        assert variance_and_peak(load_config([path]).surface.table)[1] == pytest.approx(peak)
