"""The coherent power of a whole beam, which differs from its central wave's near a critical angle."""

import numpy as np
import pytest

from lrsweep.config.files import merged
from lrsweep.physics.beam_spread import reflectivity_of_spread
from lrsweep.physics.settings import Settings
from lrsweep.sweep.sampled import amplitude_of
from tests.helpers import sweep_here


def test_a_beam_fades_by_the_mean_of_eckarts_formula_over_its_waves():
    settings, angle, height = Settings(), np.radians(30), 0.35
    k, width = settings.wavenumber, settings.beam_width_on(48)
    angles = angle + np.linspace(-0.3, 0.3, 2001)
    power = np.exp(-((k * width * (np.cos(angles) - np.cos(angle))) ** 2) / 2) * np.sin(angles) ** 2
    eckart = np.exp(-((2 * k * height * np.sin(angles)) ** 2))
    central, whole = reflectivity_of_spread(settings, (48,), 30, eckart[1000])
    assert central == pytest.approx(eckart[1000])
    assert whole == pytest.approx(np.average(eckart, weights=power), rel=0.003)
    assert whole > 1.1 * central


@pytest.fixture(scope="module")
def sand(tmp_path_factory):
    config = {
        "compute": "cross_sections",
        "realizations": 48,
        "surface": {"length": 48, "rms_height": 0.08, "correlation_length": 0.4},
        "material": {"density": 1.9, "sound_speed": 1.15, "attenuation": 0.8},
        "incident": {"grazing_angle": 32},
        "cross_section": {"scattering_angle": {"start": 17, "stop": 47, "step": 0.5}},
    }
    return sweep_here(config, tmp_path_factory.mktemp("sand")).squeeze()


def power_of_the_lobe(sweep):
    return sweep.coherent_bistatic.sum().item() * np.radians(0.5)


def test_the_interval_on_sand_holds_the_power_of_the_specular_lobe(sand):
    of_its_middle = abs(amplitude_of(sand, "specular").mean().item()) ** 2
    assert power_of_the_lobe(sand) > 1.04 * of_its_middle
    assert abs(sand.coherent_reflectivity - power_of_the_lobe(sand)) < sand.coherent_reflectivity_error < 0.01


def test_the_diffuse_interval_on_sand_holds_the_rest_of_the_reflected_power(sand):
    rest = sand.reflectivity.mean().item() - power_of_the_lobe(sand)
    assert abs(sand.diffuse_reflectivity - rest) < sand.diffuse_reflectivity_error < 0.02


def test_a_perfect_reflectors_diffuse_share_is_no_surer_than_its_coherent_one(tmp_path):
    config = {
        "compute": "cross_sections",
        "realizations": 16,
        "boundary": "dirichlet",
        "surface": {"length": 32, "rms_height": 0.25, "correlation_length": 3},
        "incident": {"grazing_angle": 30},
    }
    sweep = sweep_here(config, tmp_path).squeeze()
    assert (sweep.diffuse_reflectivity + sweep.coherent_reflectivity).item() == pytest.approx(1)
    assert sweep.diffuse_reflectivity_error >= sweep.coherent_reflectivity_error


@pytest.mark.parametrize(
    "keys",
    [
        {"boundary": "dirichlet"},
        {"boundary": "hh", "material": {"refractive_index": "1.4+7.6j"}},
        {"boundary": "vv", "material": {"refractive_index": 1.5}},
        {"boundary": "dirichlet", "incident": {"grazing_angle": 60, "beam_width": 11}},
        {"boundary": "rigid", "surface": {"length": 16, "width": 16}},
    ],
    ids=str,
)
def test_the_tails_of_a_beam_beyond_the_ends_are_no_diffuse_power(keys, tmp_path):
    polished = {"length": 48, "rms_height": 1e-5, "correlation_length": 1}
    config = {"compute": "cross_sections", "realizations": 4, "surface": polished, "incident": {"grazing_angle": 80}}
    sweep = sweep_here(merged(config, keys), tmp_path).squeeze()
    assert sweep.diffuse_reflectivity < 1e-4 * sweep.coherent_reflectivity
