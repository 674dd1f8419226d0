from click.testing import CliRunner

from lrsweep.commands.inspect_case import worst_case
from lrsweep.commands.main import main
from lrsweep.methods.eigen import spectrum
from tests.helpers import read_store


def test_inspect_completes_coordinates_with_the_worst_case(tiny_sweep, tmp_path):
    sweep = read_store(tiny_sweep)
    place = worst_case(sweep, {"correlation_length": 2}, [45.0, 90.0])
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


def test_inspect_finds_each_iterations_eigenvalues_once(tiny_sweep, tmp_path, monkeypatch):
    runs, find = [], spectrum.leading_pairs
    monkeypatch.setattr(spectrum, "leading_pairs", lambda *given: runs.append(given) or find(*given))
    assert CliRunner().invoke(main, ["inspect", str(tiny_sweep), "--out", str(tmp_path / "a.png")]).exit_code == 0
    assert len(runs) == 2  # Left-Right and Forward-Backward
