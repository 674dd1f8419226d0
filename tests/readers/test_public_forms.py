"""Made-up files in forms that real tools write, each with its right value."""

import re
import sys

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from lrsweep import InputError, read_profile, read_surface
from lrsweep.commands.main import main
from tests.helpers import DATA


def file(number):
    (path,) = (DATA / "public_forms").glob(f"{number:02}-*")
    return path


def radio_path(number, out, *options):
    """The loss at the last range, and what the command said."""
    antennas = "--frequency 144MHz --boundary hh --source-height 10 --receiver-height 2"
    result = CliRunner().invoke(main, ["propagate", str(file(number)), *antennas.split(), *options, "--out", out])
    assert result.exit_code == 0, result.output
    return pd.read_csv(out / "path_loss.csv")["path_loss_db"].iloc[-1], result.output


@pytest.mark.parametrize(
    ("number", "size", "length", "first", "least"),
    [
        (1, 5, 11000, -200, -200),
        (2, 41, 4000, 11.9, 11.3),
        (3, 41, 4000, 51.9, 0),
        (4, 41, 4000, 120, 95.3),
        (10, 21, 5000, -150, -150),
        (11, 21, 4000, 120, 95.3),
        (12, 41, 4000, 120, 95),
        (13, 41, 4000, 120, 95.3),
        (14, 41, 4000, 120, 95.3),
        (21, 41, 4000, 120, 95.3),
    ],
)
def test_profiles(number, size, length, first, least):
    surface = read_profile(file(number), detrend=False)
    assert (surface.x.size, surface.unit) == (size, "m")
    assert surface.length == pytest.approx(length, rel=5e-3 if number == 14 else 1e-6)
    assert (surface.height[0], surface.height.min()) == pytest.approx((first, least), abs=0.02)


@pytest.mark.parametrize(
    ("number", "length", "width", "corner", "deviation"),
    [
        (15, 962, 1019, 821, 139.68),
        (16, 450, 330, 821, 139.68),
        (17, 1.5e-5, 1.1e-5, 8.21e-8, 1.3968e-8),
        (18, 1.5e-5, 1.1e-5, 1.054e-6, 1.3968e-7),
        (19, 1.03125e-5, 7.5625e-6, 8.21e-7, 1.3968e-7),
        (20, 1350, 990, 988, 138.05),
    ],
)
def test_maps(number, length, width, corner, deviation):
    surface = read_surface(file(number), detrend=False)
    assert surface.height.shape == (16, 12)
    assert (surface.length, surface.width) == pytest.approx((length, width), rel=5e-3 if number == 15 else 1e-6)
    assert (surface.height[0, 0], surface.height.std()) == pytest.approx((corner, deviation), rel=1e-4, abs=0)


@pytest.mark.slow
@pytest.mark.parametrize(("number", "loss"), [(2, 134.4), (3, 124.5), (4, 138.9)])
def test_path_losses_are_those_of_a_parabolic_equation(number, loss, tmp_path):
    assert radio_path(number, tmp_path)[0] == pytest.approx(loss, abs=1)


@pytest.mark.slow
def test_a_sea_floor_gets_a_warning_whose_option_works(tmp_path):
    _, said = radio_path(7, tmp_path / "floor", "--receiver-height", "5")
    advice = re.search(r"below sea level.*pass (--.*)", said)[1].split()
    loss, said = radio_path(7, tmp_path / "sea", "--receiver-height", "5", *advice)
    assert loss == pytest.approx(96.1, abs=1)
    assert "below sea level" not in said


def test_odd_heights_stay_with_a_warning_whose_option_works(caplog):
    assert read_profile(file(2), detrend=False).height.max() == 37.5
    assert "set despike to true" in caplog.text
    assert read_profile(file(2), detrend=False, despike=True).height.max() == 12.7
    assert "set no_data to 0" in str(read_profile(file(3)).notes)
    assert read_profile(file(3), no_data=0).length == read_profile(file(3), despike=True).length == 2700
    assert "kept" not in str(read_profile(file(3), despike=False).notes)


def test_a_declared_zero_is_missing_and_may_be_the_sea():
    surface = read_surface(file(5), detrend=False)
    assert surface.height.min() == 661
    assert "If that is the sea, set fill_height to 0" in str(surface.notes)
    assert (read_surface(file(5), detrend=False, fill_height=0).height == 0).sum() == 20


def test_stray_heights_are_not_spread_over_a_hole():
    height = read_surface(file(6), detrend=False).height
    assert height.std() < 3.9e-6
    assert height[:6].min() > 60e-6


def test_a_missing_sea_is_no_hollow():
    with pytest.raises(InputError, match=r"set max_gap to 7\.27e\+03.*set fill_height to 0"):
        read_profile(file(8))
    assert read_profile(file(8), detrend=False, max_gap=7.27e3).height.min() == 3
    assert read_profile(file(8), detrend=False, fill_height=0).height[3:-3].tolist() == [0] * 35


def test_lost_scan_lines_keep_their_place():
    surface = read_surface(file(22), detrend=False)
    assert (surface.height.shape, surface.width) == ((24, 20), pytest.approx(9.5e-5))
    assert "filled 72 " in str(surface.notes)


def test_tabs_that_only_align():
    surface = read_profile(file(23), detrend=False, column=2)
    assert (surface.x.size, surface.height.std()) == (40, pytest.approx(3.3114e-9, rel=1e-4, abs=0))


@pytest.mark.parametrize(
    ("number", "module", "extra"), [(16, "rasterio", "maps"), (18, "SurfaceTopography", "instruments")]
)
def test_a_missing_extra_is_named(number, module, extra, monkeypatch):
    """The tests of these files' values follow that advice."""
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=rf"lrsweep\[{extra}\]"):
        read_surface(file(number))
    for needs_none in (15, 17):
        assert np.isfinite(read_surface(file(needs_none)).height).all()


@pytest.mark.parametrize("number", [10, 11, 15, 16, 17, 18, 19])
def test_a_cut_file_gets_one_short_message(number, tmp_path):
    data, path = file(number).read_bytes(), tmp_path / file(number).name
    path.write_bytes(data[: int(0.6 * len(data))])
    with pytest.raises(InputError, match=r"check that it is whole[ ,a-z]*$") as refusal:
        (read_profile if number < 15 else read_surface)(path)
    assert len(str(refusal.value)) < len(str(path)) + 130
