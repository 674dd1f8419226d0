"""What a sweep says of its own set-up, in the run and in the report."""

import numpy as np
import pytest

import lrsweep
from lrsweep import InputError, Surface
from lrsweep.config.files import parse_config
from lrsweep.physics.build import make_problem
from lrsweep.sweep.cautions import cautions
from lrsweep.sweep.costs import largest_case
from lrsweep.sweep.plan import Plan

SOIL = {"spectrum": "exponential", "length": 40, "rms_height": 0.05, "correlation_length": 0.2}
CHEAP = {"realizations": 2, "boundary": "te", "series": {"terms": 2}, "plots": {"dpi": 30}}


def said(**config):
    return "\n".join(cautions(Plan(parse_config(config))))


def test_a_short_sea_is_announced_in_the_run_and_the_report(tmp_path, capfd):
    surface = {"spectrum": "pierson_moskowitz", "wind_speed": 5, "length": "auto"}
    config = {**CHEAP, "frequency": "10GHz", "surface": surface, "incident": {"grazing_angle": 30}}
    lrsweep.run_sweep(config, tmp_path, 1)
    words = "0.869 m long holds an rms height of 0.016 m, of the spectrum"
    assert words in capfd.readouterr().err
    assert words in (tmp_path / "report.html").read_text()
    heights = [Surface.from_spectrum("pierson_moskowitz", 0.87, n, cutoff_length=0.1).height for n in range(300)]
    assert np.var(heights, axis=1).mean() ** 0.5 == pytest.approx(0.016, rel=0.1)


def test_the_default_sweep_has_nothing_to_say():
    assert not said()


def test_missing_ripples_narrow_beams_and_plasmons_are_foreseen():
    assert "Bragg" in said(surface={"table": [[0.05, 0], [0.3, 0.1], [1.5, 0.001]]})
    assert "Bragg" not in said(surface=SOIL)
    assert "across" in said(surface={"length": 20, "width": 3}, incident={"grazing_angle": 80})
    assert "surface waves" in said(material={"gold": {"permittivity": "-11.8+1.2j"}})


def test_no_flag_of_a_beam_is_promised_where_only_the_spectrum_is_computed():
    assert "too narrow" in said(surface={"length": 16})
    assert not said(surface={"length": 16}, compute="spectrum")


def test_a_speed_in_kilometres_a_second_is_doubted_on_a_sea():
    sea = {"frequency": "3kHz", "boundary": "pressure_release"}
    sea |= {"surface": {"spectrum": "pierson_moskowitz", "wind_speed": 7, "length": "10m"}}
    assert "wave_speed is in m/s" in said(wave_speed=1.5, **sea)
    assert "wave_speed" not in said(wave_speed=1500, **sea)


def test_rescaling_is_noted_and_can_be_turned_off():
    """The exponential spectrum keeps (2/π) arctan(K l) of its variance below K."""
    kept = 2 / np.pi * np.arctan(8 * np.pi * 0.2)
    assert f"{-10 * np.log10(kept):.2f} dB" in said(surface=SOIL)
    assert "rescale" not in said(surface={**SOIL, "rescale": False}) + said(surface={**SOIL, "correlation_length": 5})
    plans = [Plan(parse_config({"surface": {**SOIL, "rescale": each}})) for each in (True, False)]
    (place,) = plans[0].recipe.grid()
    rescaled, whole = (plan.recipe.make(place, 0).height for plan in plans)
    assert whole == pytest.approx(rescaled * kept**0.5, rel=1e-5)
    assert whole == pytest.approx(Surface.from_spectrum("exponential", rescale=False, **place).height)
    assert plans[1].recipe.spectrum(place).density(np.array(3.0)) == pytest.approx(0.05**2 * 0.2 / np.pi / 1.36)
    assert plans[0].surface_key(place, 0) != plans[1].surface_key(place, 0)


def test_without_rescaling_a_map_has_the_textbook_spectrum():
    plan = Plan(parse_config({"surface": {**SOIL, "length": 8, "width": 8, "rescale": False}}))
    density = plan.recipe.spectrum(next(plan.recipe.grid())).density(np.array(3.0), np.array(4.0))
    assert density == pytest.approx((0.05 * 0.2) ** 2 / (2 * np.pi) / 2**1.5)
    with pytest.raises(InputError, match="exponent must be above 1"):
        parse_config({"surface": {"spectrum": "power_law", "exponent": 1, "rescale": False}})


@pytest.mark.slow
@pytest.mark.parametrize(("key", "length", "added"), [("cutoff_length", 20, 0.5), ("length", "auto", 2)])
def test_a_new_wavelength_moves_no_old_result(tmp_path, key, length, added):
    config = {**CHEAP, "surface": {**SOIL, "length": length}, "incident": {"grazing_angle": 60}}
    before = lrsweep.run_sweep({**config, "wavelength": [1]}, tmp_path, 1).load()
    with pytest.raises(InputError, match=rf"set surface\.{key} to") as refusal:
        lrsweep.run_sweep({**config, "wavelength": [1, added]}, tmp_path, 1)
    config["surface"][key] = float(str(refusal.value).partition(f"set surface.{key} to ")[2].split(",")[0])
    after = lrsweep.run_sweep({**config, "wavelength": [1, added]}, tmp_path, 1)
    assert (after.backscatter_real.sel(wavelength=[1]) == before.backscatter_real).all()


@pytest.mark.parametrize(
    "config",
    [
        {"scene": {"gap": [1.3, 2.0, 2.3]}, "incident": {"source_height": 0.5}},
        {"scene": {"gap": 2.3}, "wavelength": [0.9, 1.15, 1.3], "incident": {"source_height": 0.5}},
        {"incident": {"source_height": [0.02, 1]}},
        {"scene": {"circle_radius": 1, "circle_height": [1.03, 3]}},
    ],
)
def test_the_largest_case_is_found_wherever_it_lies(config):
    surface = {"length": 48, "patch_length": 48, "rms_height": 0.001, "correlation_length": 2}
    plan = Plan(parse_config({"surface": surface, **config}))
    sizes = [make_problem(plan.recipe.make(place, 0), settings).cost.unknowns for place, settings in plan.cells()]
    assert largest_case(plan)[1].unknowns == pytest.approx(max(sizes), rel=0.2)
