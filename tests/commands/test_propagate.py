import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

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
    assert "compressing the operator" in result.output
    table, k = pd.read_csv(tmp_path / "out" / "path_loss.csv"), 2 * np.pi / 2.99792458
    direct, reflected = np.hypot(table["range"], 8), np.hypot(table["range"], 12)
    rays = np.exp(1j * k * direct) / direct - np.exp(1j * k * reflected) / reflected
    assert table["range"].tolist() == list(range(50, 1001, 50))
    assert table["path_loss_db"].values == pytest.approx(-20 * np.log10(np.abs(rays) / (2 * k)).values, abs=0.1)
    assert {"coverage.png", "path_loss.png", "verdict.txt", "settings.json"} < {
        path.name for path in (tmp_path / "out").iterdir()
    }
