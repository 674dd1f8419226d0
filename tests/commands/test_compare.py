import shutil

import numpy as np
import pytest
from click.testing import CliRunner

import lrsweep
from lrsweep.commands.main import main
from lrsweep.report.comparison import chosen_places, comparison_figure
from tests.helpers import DATA


def test_each_sweep_is_drawn_on_its_own_grid_at_a_common_place(tiny_sweep):
    whole = lrsweep.open_sweep(tiny_sweep)
    part = whole.sel(correlation_length=[1], rms_height=[1.0], boundary=["neumann"])
    figure = comparison_figure({"whole": whole, "part": part}, "rms_height", {"grazing_angle": "45"}, "gmres")
    cut = whole.sel(boundary="neumann", correlation_length=1, grazing_angle=45, algorithm="gmres").squeeze()
    radius, divergence, reach, backscatter = ([line.get_ydata() for line in axes.lines] for axes in figure.axes)
    assert radius[0] == pytest.approx(np.median(cut.spectral_radius, axis=-1))
    assert radius[1] == pytest.approx(radius[0][1:])
    assert divergence[0] == pytest.approx((cut.spectral_radius >= 1).mean("realization").values)
    assert reach[0] == pytest.approx(cut.terms_to_tolerance.notnull().mean("realization").values)
    assert backscatter[0] == pytest.approx(cut.backscatter_db.values)


def test_the_legend_says_where_the_sweeps_differ(tiny_sweep):
    whole = lrsweep.open_sweep(tiny_sweep)
    sweeps = {"one": whole.sel(correlation_length=[1]), "two": whole.sel(correlation_length=[2])}
    assert [place["correlation_length"] for place in chosen_places(sweeps, "rms_height", {}).values()] == [1, 2]
    figure = comparison_figure(sweeps, None, {"boundary": "te"}, "series")
    words = [text.get_text() for text in figure.legends[0].get_texts()]
    assert words == ["one\ncorrelation length 1 λ", "two\ncorrelation length 2 λ"]
    assert "Dirichlet" in figure.texts[-1].get_text()


def test_the_command_takes_any_release_and_any_name(tiny_sweep, tmp_path):
    old, out = shutil.copytree(DATA / "format-1", tmp_path / r"_$\oops$"), tmp_path / "both.svg"
    result = CliRunner().invoke(main, ["compare", str(tiny_sweep), str(old), "--along", "grazing-angle", "--out", out])
    assert result.exit_code == 0, result.output
    assert r"_$\oops$" in out.read_text()


@pytest.mark.parametrize(
    ("along", "fixed", "method", "words"),
    [
        ("rms_hieght", {}, "series", "did you mean rms_height"),
        ("boundary", {}, "series", "share no numeric axis"),
        ("rms_height", {"rms_height": "1"}, "series", "cannot also be held"),
        (None, {"wind": "1"}, "series", "no sweep has an axis"),
        (None, {"grazing_angle": "7"}, "series", "one: the sweep has no grazing_angle 7"),
        (None, {}, "deflated", "one did not run deflated"),
    ],
)
def test_bad_requests_are_named(tiny_sweep, along, fixed, method, words):
    with pytest.raises(lrsweep.InputError, match=words):
        comparison_figure(dict.fromkeys(("one", "two"), lrsweep.open_sweep(tiny_sweep)), along, fixed, method)


def test_metres_are_not_drawn_against_bare_lengths(tiny_sweep):
    bare, metric = lrsweep.open_sweep(tiny_sweep), lrsweep.open_sweep(tiny_sweep)
    metric["rms_height"].attrs["units"] = "m"
    with pytest.raises(lrsweep.InputError, match="in metres in only some"):
        comparison_figure({"bare": bare, "metric": metric}, "rms_height", {}, "series")
