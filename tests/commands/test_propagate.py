import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import lrsweep
from lrsweep.commands.main import main


def test_path_loss_over_a_plain_is_that_of_two_rays(tmp_path):
    (tmp_path / "plain.txt").write_text("\n".join(f"{x} 30.0" for x in range(0, 1001, 100)))
    options = [
        "--frequency",
        "100MHz",
        "--source-height",
        "10",
        "--receiver-height",
        "200cm",
        "--boundary",
        "hh",
        "--step",
        "50",
    ]
    result = CliRunner().invoke(
        main, ["propagate", str(tmp_path / "plain.txt"), *options, "--out", str(tmp_path / "out")]
    )
    assert "met the tolerance" in result.output, result.output
    assert "a perfect conductor, HH (TE)" in result.output
    assert "At range 1000 m" in result.output
    assert "compressing the operator" in result.output
    table, k = pd.read_csv(tmp_path / "out" / "path_loss.csv"), 2 * np.pi / 2.99792458
    direct, reflected = np.hypot(table["range"], 8), np.hypot(table["range"], 12)
    rays = np.exp(1j * k * direct) / direct - np.exp(1j * k * reflected) / reflected
    assert table["range"].tolist() == list(range(50, 1001, 50))
    assert table["path_loss_db"].values == pytest.approx(-20 * np.log10(np.abs(rays) / (2 * k)).values, abs=0.1)
    assert {"coverage.png", "path_loss.png", "verdict.txt", "settings.json"} < {
        path.name for path in (tmp_path / "out").iterdir()
    }


def over_a_plain(folder, length, *options):
    (folder / "plain.csv").write_text("\n".join(f"{x},30" for x in np.linspace(0, length, 11)))
    heights = ["--source-height", "10", "--receiver-height", "2"]
    return CliRunner().invoke(main, ["propagate", str(folder / "plain.csv"), *heights, "--out", str(folder), *options])


@pytest.mark.parametrize(
    ("length", "options", "advice"),
    [
        (1000, ["--frequency", "100MHz", "--earth-radius", "8500"], "write 8500km or 8500m"),
        (35, ["--frequency", "100MHz"], "names no units: set --x-unit"),
        (1000, ["--frequency", "150"], "--frequency, which was read as 150 Hz"),
    ],
)
def test_a_forgotten_unit_is_refused(tmp_path, length, options, advice):
    result = over_a_plain(tmp_path, length, *options)
    assert result.exit_code
    assert advice in result.output


def test_python_refuses_an_earth_radius_that_may_be_in_km():
    plain = lrsweep.Surface.from_samples([0, 1000], [0, 0])
    with pytest.raises(lrsweep.InputError, match="8500km"):
        lrsweep.propagate(plain, (0, 10), 900, 2, frequency="30MHz", earth_radius=8500)


def test_the_verdict_states_the_set_up_and_the_risk_of_a_perfect_ground(tmp_path):
    over_a_plain(tmp_path, 600, "--frequency", "20e6", "--earth-radius", "8.5e6")
    verdict = (tmp_path / "verdict.txt").read_text(encoding="utf-8")
    assert "source is 10 m and the receivers are 2 m above the ground, on an Earth of radius 8500 km" in verdict
    assert "VV (TM)" in verdict
    assert "far less loss than real ground" in verdict


def test_a_step_that_leaves_no_receiver_is_refused(tmp_path):
    (tmp_path / "plain.txt").write_text("0 0\n500 0\n750 0\n1000 0")
    options = "--frequency 10MHz --source-height 10 --receiver-height 2 --source-x 500 --step 600"
    result = CliRunner().invoke(main, ["propagate", str(tmp_path / "plain.txt"), *options.split(), "--out", tmp_path])
    assert "--step 600 leaves no receiver" in result.output


@pytest.mark.slow
def test_receivers_far_beyond_the_horizon_are_marked(tmp_path):
    """The first creeping mode gives a loss of 274.6 dB at 600 km."""
    (tmp_path / "sea.csv").write_text("distance (km),elevation (m)\n" + "".join(f"{x},0\n" for x in range(0, 601, 60)))
    options = "--frequency 10MHz --boundary hh --source-height 10 --receiver-height 10 --earth-radius 8500km"
    result = CliRunner().invoke(main, ["propagate", str(tmp_path / "sea.csv"), *options.split(), "--out", tmp_path])
    table = pd.read_csv(tmp_path / "path_loss.csv").set_index("range")
    assert "below the numerical floor" in result.output
    assert table["below_floor"].iloc[-1]
    assert table["flags"].iloc[[0, -1]].tolist() == [0, 512]
    trusted = table[~table["below_floor"]].loc[150e3:]
    per_metre = 8.686 * 2.33811 * np.sin(np.pi / 3) * (np.pi / 29.9792458 / 8.5e6**2) ** (1 / 3)
    wanted = 274.6 + per_metre * (trusted.index - 600e3) + 10 * np.log10(trusted.index / 600e3)
    assert len(trusted) > 20
    assert trusted["path_loss_db"].values == pytest.approx(wanted, abs=0.7)
