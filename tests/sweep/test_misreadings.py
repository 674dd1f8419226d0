"""Keywords of `scattering` that are read in a way that may surprise come back as doubts."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from lrsweep import AccuracyWarning, Material, plot, scattering
from lrsweep.commands.main import main
from lrsweep.config.doubts import setup_doubts
from lrsweep.config.files import load_config, parse_config
from lrsweep.errors import InputError
from lrsweep.flags import Flag
from lrsweep.sweep.costs import refuse_if_impossible
from lrsweep.sweep.plan import Plan
from tests.helpers import write_config

SOIL = {"rms_height": "1cm", "correlation_length": "10cm", "incidence_angle": 40, "model": "small_slope"}


@pytest.mark.parametrize("name", ["wavelength", "correlation_length"])
def test_a_plain_number_among_centimetres_is_warned_of(name):
    with pytest.warns(AccuracyWarning, match=f"{name} has no unit, so it is taken as 24 m"):
        result = scattering("exponential", **{**SOIL, "wavelength": "24cm", name: 24})
    assert "taken as 24 m" in result.attrs["doubts"]
    assert (result.flags & int(Flag.SUSPECT_INPUT)).all()


@pytest.mark.slow
def test_a_forgotten_unit_is_flagged_in_the_saved_outputs_until_it_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    given = {"rms_height": "1cm", "wavelength": "24cm", "dimensions": 2, "boundary": "hh", "precision_db": 3}
    with pytest.warns(AccuracyWarning, match="correlation_length has no unit"):
        bare = scattering("gaussian", 60, correlation_length=0.1, **given)
    report, summary = Path(bare.folder, "report.html"), Path(bare.folder, "summary.csv")
    assert "taken as 0.1 m" in report.read_text()
    assert (pd.read_csv(summary)["flags"].to_numpy() & int(Flag.SUSPECT_INPUT)).all()

    written = scattering("gaussian", 60, correlation_length="0.1m", **given)
    assert (written.folder, written.backscatter_db.item()) == (bare.folder, bare.backscatter_db.item())
    assert not written.flags.any()
    assert "taken as 0.1 m" not in report.read_text()
    assert not pd.read_csv(summary)["flags"].any()


@pytest.mark.parametrize(
    ("surface", "doubted"),
    [
        ({"rms_height": "1cm", "correlation_length": 10}, ["correlation_length"]),
        ({"rms_height": [1, 2], "correlation_length": "0.1m"}, ["rms_height"]),
        ({"rms_height": {"start": 1, "stop": 2, "count": 3}, "correlation_length": "10cm"}, ["rms_height"]),
        ({"rms_height": "1cm", "correlation_length": [5, "60cm"]}, ["correlation_length"]),
        ({"rms_height": "1cm", "correlation_length": {"start": "1m", "stop": "3m", "step": 1}}, ["correlation_length"]),
        ({"rms_height": {"start": "1cm", "stop": "2cm", "count": 3}, "correlation_length": "10cm"}, []),
        ({"rms_height": 0, "correlation_length": "10cm"}, []),
        ({"rms_height": "1cm", "correlation_length": "10cm", "length": 20}, []),
    ],
)
def test_a_config_doubts_the_same_plain_numbers(surface, doubted):
    config = parse_config({"wavelength": "24cm", "surface": {"length": "20m", **surface}})
    assert [doubt.words.split()[1] for doubt in setup_doubts(config)] == doubted
    assert setup_doubts(parse_config(config.model_dump(mode="json"))) == setup_doubts(config)


def test_a_config_that_declares_metres_or_is_mended_has_no_doubt():
    given = {"wavelength": 3, "surface": {"length": "200m", "rms_height": "1cm", "correlation_length": "2m"}}
    stored = parse_config(given).model_dump(mode="json")
    assert len(setup_doubts(parse_config(stored))) == 1
    assert not setup_doubts(parse_config(stored | {"wavelength": "3m"}))
    assert not setup_doubts(parse_config(given | {"length_unit": "m"}))


@pytest.mark.parametrize(("height", "count"), [("2um", 0), (2e-6, 1)])
def test_reading_a_measured_file_neither_makes_nor_loses_the_doubt(height, count, tmp_path):
    rows = "".join(f"{x},{np.sin(x / 20):.5f}\n" for x in range(600))
    (tmp_path / "scan.csv").write_text(f"x (um),height (um)\n{rows}")
    given = {"wavelength": "10um", "realizations": 1, "surface": {"files": "scan.csv", "rms_height": height}}
    assert len(setup_doubts(load_config([write_config(tmp_path / "scan.yaml", given)]))) == count


def test_a_case_that_is_too_large_for_its_forgotten_unit_names_it():
    given = {"wavelength": "10um", "surface": {"length": "5mm", "rms_height": 2, "correlation_length": "20um"}}
    with pytest.raises(InputError, match="the rms_height has no unit"):
        refuse_if_impossible(Plan(parse_config(given)))


def test_a_plain_number_among_metres_is_not():
    lengths = {"rms_height": "0.01m", "correlation_length": 0.1, "wavelength": 0.24}
    assert not scattering("exponential", **SOIL | lengths).attrs["doubts"]


@pytest.mark.parametrize("wall", ["--boundary pressure_release", "--boundary conductor --polarisation h"])
def test_a_wall_that_a_fluid_overrules_is_warned_of(wall):
    command = "scattering --spectrum exponential --rms-height 1cm --correlation-length 10cm --wavelength 15cm"
    command += " --incidence-angle 40 --density 2 --sound-speed 1.1 --model small_slope"
    plain, walled = (CliRunner().invoke(main, f"{command} {more}".split()).output for more in ("", wall))
    assert walled.startswith(plain)
    assert "have no effect" in walled.removeprefix(plain)


def test_a_model_says_which_keywords_it_ignores(tmp_path):
    result = scattering("exponential", **SOIL, wavelength="24cm", length="2m", out=tmp_path)
    assert result.attrs["doubts"].endswith("ignores out, length")


def test_a_seabed_at_the_speed_of_light_is_suspect():
    with pytest.warns(AccuracyWarning, match="set wave_speed"):
        result = scattering("sediment", 30, spectral_strength=2e-4, frequency="30kHz", model="small_slope")
    assert (result.flags & int(Flag.SUSPECT_INPUT)).all()


@pytest.mark.filterwarnings("ignore::lrsweep.AccuracyWarning")
@pytest.mark.parametrize(("peak", "width", "density", "right"), [(0.9, 5e-4, 12.1, 41.54), (1, 3e-3, 5 / 3, 34.02)])
def test_a_peak_that_is_still_blurred_does_not_count_as_settled(peak, width, density, right):
    """The right values come from direct quadrature of Kirchhoff's integral."""
    table, angle = [[peak - width, 0], [peak, density], [peak + width, 0]], np.degrees(np.arcsin(peak / 4 / np.pi))
    result = scattering(
        "tabulated", table=table, incidence_angle=angle, boundary="hh", dimensions=2, model="small_slope"
    )
    is_flagged = result.flags.item() & Flag.INEXACT_INTEGRAL
    assert is_flagged or result.backscatter_db.item() == pytest.approx(right, abs=0.05)


def test_plot_says_how_to_draw_a_result_of_scattering():
    result = scattering("exponential", **SOIL, wavelength="24cm", material=Material.dielectric(9))
    with pytest.raises(InputError, match=r"backscatter_db\.plot"):
        plot(result, "backscatter")
