import numpy as np
import pytest
import xarray as xr
from click.testing import CliRunner

from lrsweep.cli import main
from lrsweep.inspection import worst_case
from lrsweep.paper import reproduce
from lrsweep.paper.evidence import Measure, weigh
from tests.helpers import read_store


def over_realizations(values):
    return xr.DataArray(values, dims=("realization", "rms_height"))


@pytest.mark.parametrize(("above", "verdict"), [(0.5, "holds"), (1.0, "undecided"), (1.5, "fails")])
def test_verdicts_follow_the_interval(above, verdict):
    values = over_realizations(np.random.default_rng(1).normal(1, 0.5, (50, 4)))
    finding = weigh(Measure("claim", "values", "mean", values, above=above))
    assert (finding.verdict, finding.surfaces) == (verdict, 200)
    assert finding.high - finding.low == pytest.approx(2 * 1.96 * 0.5 / np.sqrt(200), rel=0.25)


def test_copies_within_a_realization_do_not_narrow_the_interval():
    single = np.random.default_rng(1).normal(size=(30, 1))
    one, many = (weigh(Measure("", "", "mean", over_realizations(np.tile(single, n)))) for n in (1, 20))
    assert (many.low, many.high) == pytest.approx((one.low, one.high))


def test_a_unanimous_share_keeps_its_doubt_and_no_data_decides_nothing():
    assert weigh(Measure("", "", "share", over_realizations(np.ones((10, 3))))).low == pytest.approx(0.025**0.1)
    assert weigh(Measure("", "", "share", over_realizations(np.full((10, 3), np.nan)), above=0)).verdict == "undecided"


def test_paper_writes_every_figure_and_claim(tmp_path, monkeypatch):
    for name, config in reproduce.ENSEMBLES.items():
        smaller = {
            "length": 4 if "small" in name else 48,
            "rms_height": [0.25, 2 - 1.6 * ("small" in name)],
            "correlation_length": 2,
        }
        monkeypatch.setitem(config, "realizations", 2)
        monkeypatch.setitem(config, "surface", config["surface"] | smaller)
    reproduce.reproduce(tmp_path, 1)
    for kind in ("png", "pdf"):
        assert len(list((tmp_path / "figures").glob(f"[01][0-9]_*.{kind}"))) == 13
    table = (tmp_path / "claims.md").read_text()
    assert all(f"| {letter}. " in table for letter in "abcdefghijk")


def test_inspect_completes_coordinates_with_the_worst_case(tiny_sweep, tmp_path):
    sweep = read_store(tiny_sweep)
    place = worst_case(sweep, {"correlation_length": 2})
    del place["grazing_angle"]
    radius = sweep.spectral_radius.sel(place)
    assert radius == sweep.spectral_radius.sel(correlation_length=2).max()
    result = CliRunner().invoke(
        main, ["inspect", str(tiny_sweep), "--correlation-length", "2", "--out", str(tmp_path / "a.png")]
    )
    assert f"spectral radius {float(radius):.3g}" in result.output
    assert (tmp_path / "a.png").stat().st_size > 50_000
    refused = CliRunner().invoke(main, ["inspect", str(tiny_sweep), "--rms-height", "7"])
    assert (refused.exit_code, "choose from 0.1, 1" in refused.output) == (1, True)
