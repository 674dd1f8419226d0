"""The form of what `scattering` returns, and the advice that goes with it."""

import re

import pytest
import xarray as xr
from click.testing import CliRunner

import lrsweep
from lrsweep import InputError
from lrsweep.commands.main import main
from lrsweep.config.schema import Config
from lrsweep.flags import ADVICE, Flag
from lrsweep.means.by_sweep import _default_folder
from lrsweep.sweep.plan import Plan
from tests.promises import flags

FIELD = {"rms_height": "1cm", "correlation_length": "10cm", "model": "small_slope"}


@pytest.mark.parametrize("options", [{"engine": "scipy"}, {"format": "NETCDF3_64BIT"}, {}], ids=str)
def test_a_result_is_written_as_netcdf_and_keeps_its_released_attribute(options, tmp_path):
    found = lrsweep.scattering("exponential", [50, 70], frequency="1GHz", scattering_angle=90, **FIELD)
    found.sel(channel=["hh", "vv"]).to_netcdf(tmp_path / "mean.nc", **options)
    assert found.attrs["dimensions"] == found.dimensions == 3
    with xr.open_dataset(tmp_path / "mean.nc") as kept:
        assert kept.backscatter_db.values == pytest.approx(found.backscatter_db.values[:2])
        assert kept.surface_dimensions == 3


def test_frequencies_come_back_in_the_users_order_with_a_coordinate():
    asked = ["1.4GHz", "0.4GHz", "2GHz"]
    found = lrsweep.scattering("exponential", 50, frequency=asked, **FIELD)
    assert found.frequency.values.tolist() == [1.4e9, 0.4e9, 2e9]
    assert (found.frequency * found.wavelength).values == pytest.approx(299_792_458)
    for place, frequency in enumerate(asked):
        alone = lrsweep.scattering("exponential", 50, frequency=frequency, **FIELD).backscatter_db
        assert found.backscatter_db.isel(wavelength=place).values == pytest.approx(alone.values, abs=1e-3)
    assert found.sel(frequency=4e8).wavelength == found.wavelength[1]


@pytest.mark.parametrize(
    ("command", "raised"),
    [
        ("solve", Flag.ENERGY_IMBALANCE | Flag.TOO_FEW_NODES | Flag.REFERENCE_UNCONVERGED),
        ("propagate", Flag.FIELD_LEAKS | Flag.NEAR_FLOOR | Flag.ENDS_SHOW | Flag.TOO_FEW_NODES),
        ("scattering", Flag.NEAR_FLOOR | Flag.IMPRECISE | Flag.TRUNCATED | Flag.NO_BRAGG_RIPPLES),
    ],
)
def test_a_command_takes_every_keyword_that_its_flags_advise(command, raised):
    advised = {word for flag in raised for word in re.findall(r"\w+_\w+|margin", ADVICE[flag].remedy)}
    assert {f"--{word.replace('_', '-')}" for word in advised} <= set(flags(main)[command])


def test_the_help_of_scattering_gives_its_own_defaults():
    text = " ".join(CliRunner().invoke(main, ["scattering", "--help"]).output.split())
    assert "[default: neumann]" not in text
    assert "[default: both]" in text


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::lrsweep.AccuracyWarning")
def test_scattering_takes_the_overwrite_that_it_advises(tmp_path):
    given = {"rms_height": 0.01, "correlation_length": 0.4, "dimensions": 2, "max_realizations": 4, "out": tmp_path}
    lrsweep.scattering("gaussian", 60, **given)
    with pytest.raises(InputError, match="--overwrite"):
        lrsweep.scattering("gaussian", 60, seed=2, **given)
    assert lrsweep.scattering("gaussian", 60, seed=2, overwrite=True, **given).realizations.max() == 4
    assert "--overwrite" in flags(main)["scattering"]


def test_the_default_folder_follows_the_physics_and_not_a_key_that_is_left_unused():
    class LaterConfig(Config):
        later_key: int = 3

    def folder(kind, **keys):
        return _default_folder(Plan(kind.model_validate({"surface": {"rms_height": 0.1}, **keys})))

    assert folder(Config) == folder(LaterConfig) == folder(Config, realizations=50)
    assert len({folder(Config), folder(Config, seed=2), folder(LaterConfig, later_key=4)}) == 3
