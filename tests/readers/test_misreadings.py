"""Made-up files in forms that invite a wrong reading. Most hold 16 points of one wave."""

import gzip
import re
import sys
import zipfile

import numpy as np
import pytest
from openpyxl import Workbook
from scipy.io import savemat

from lrsweep import InputError, read_profile
from tests.helpers import DATA

WAVE = np.tile([0, 0.6, 1, 0.6, 0, -0.6, -1, -0.6], 2)
ROWS = [f"{x},{height}" for x, height in enumerate(WAVE)]


def fault(number, **options):
    (path,) = (DATA / "faults").glob(f"{number}-*")
    return read_profile(path, detrend=False, **options)


@pytest.fixture
def read(tmp_path):
    def write_and_read(lines, **options):
        (tmp_path / "profile.txt").write_text("\n".join(map(str, lines)), encoding="utf-8")
        return read_profile(tmp_path / "profile.txt", detrend=False, **options)

    return write_and_read


@pytest.mark.parametrize(
    ("number", "options", "length", "scale"),
    [
        ("01a", {}, 0.015, 1e-6),
        ("01b", {}, 0.015, 1e-6),
        ("02", {"spacing": 0.5}, 7.5e-3, 1e-6),
        ("02", {"spacing": "2um"}, 3e-5, 1e-6),
        ("03a", {}, 0.015, 1e-6),
        ("03c", {}, 15, 1),
        ("04a", {"column": "z2"}, 3e-5, 1e-9),
        ("04b", {"column": "elevation"}, 75, 1),
        ("04b", {}, 75, 1),
        ("04b", {"x_column": "x,y"}, 75, 1),
        ("05a", {"spacing": 1, "skip_lines": 2}, 15, 1),
        ("09", {}, 0.015, 1e-6),
        ("12", {}, 15, 1),
        ("13", {}, 0.015, 1e-6),
        ("14", {}, 0.015, 1e-6),
        ("15", {}, 1.5e-5, 1e-9),
    ],
)
def test_the_wave_is_read_whole_and_to_scale(number, options, length, scale):
    surface = fault(number, **options)
    assert surface.length == pytest.approx(length, rel=1e-9)
    np.testing.assert_allclose(surface.height, scale * WAVE, rtol=1e-6)
    taken = r"(for the position, and column \d.* for the height|read channel)"
    assert re.search(rf"{taken}.*(converted to metres|no units)", str(surface.notes))


@pytest.mark.parametrize(
    ("number", "options", "level"), [("03b", {}, 250), ("05c", {"spacing": 1}, 0), ("06", {}, 250)]
)
def test_a_missing_height_is_filled_and_noted(number, options, level):
    surface = fault(number, **options)
    assert surface.length == 15
    assert surface.height == pytest.approx(level + WAVE, abs=0.15)
    assert "filled 1 " in str(surface.notes)


@pytest.mark.parametrize("mark", [-32767, 32767, 65535, -99.9999, -999.25, -9999.9, 0, 8888, 1e38])
@pytest.mark.parametrize("places", [[8], [3, 9, 10]])
def test_customary_marks_are_not_heights_and_nor_are_spikes_if_asked(read, mark, places):
    rows = [f"{x},{mark if x in places else 250 + height}" for x, height in enumerate(np.tile(WAVE, 2))]
    surface = read(rows, despike=mark in (0, 8888))
    assert surface.height == pytest.approx(250 + np.tile(WAVE, 2), abs=0.5)
    assert f"filled {len(places)} " in str(surface.notes)


def test_real_features_are_kept(read):
    cliff, near_99 = 100 * (np.arange(16) > 7) + WAVE, 98 + WAVE
    for heights in (cliff, near_99, 5.0 * (np.arange(16) == 7)):
        assert read(f"{x},{height}" for x, height in enumerate(heights)).height == pytest.approx(heights)
    assert read([*ROWS[:8], "8,400", *ROWS[9:]], despike=False).height[8] == 400
    assert read([*ROWS[:8], "8,2", *ROWS[9:]], no_data=2).height[8] == pytest.approx(0, abs=0.01)


def test_units_in_the_cells_are_applied_and_noted(read):
    surface = read(["x,z", *(f"{x} mm,{height} um" for x, height in enumerate(WAVE))])
    assert (surface.length, surface.height.max()) == pytest.approx((0.015, 1e-6))
    assert "converted each cell that names its unit to metres" in surface.notes


def test_a_depth_makes_a_trench(read):
    surface = fault("07")
    assert surface.height[0] - surface.height.min() == pytest.approx(3, abs=0.01)
    assert "minus the depths" in str(surface.notes)
    assert fault("07", depth=False).height.min() == 50
    assert read(["x,depth", *(f"{x},{height - 9}" for x, height in enumerate(WAVE))]).height == pytest.approx(WAVE - 9)


@pytest.mark.parametrize(
    ("number", "options", "message"),
    [
        ("05a", {"spacing": 1}, "line 2 may hold a count.*skip_lines to 2"),
        ("05b", {"spacing": 1}, r"line \d+, '# channel.*another series"),
        ("04a", {}, r"set column to one of 1 \(z1"),
    ],
)
def test_two_readings_are_refused(number, options, message):
    with pytest.raises(InputError, match=message):
        fault(number, **options)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["x,depth", *ROWS], "set depth"),
        (["16,1", *ROWS], "count of the rows"),
        (["0,1", *(f"{x + 5},{height}" for x, height in enumerate(WAVE))], "numbers of the columns"),
        (["x (mm),z*1e6 (m)", *ROWS], "set height_unit"),
        (["z unit: nm", "x (mm),z (um)", *ROWS], "both um and nm"),
        (["z scale: 0.25", "x (mm),z (um)", *ROWS], "factor of 0.25"),
        (["x unit: mm", "z unit: counts", *ROWS], "'counts' is not a known unit"),
        (["the mm scale against the nm one, by eye", *ROWS], "not one for each column"),
        (["time,height", *ROWS], "is no distance"),
        (["x,y,z", *(f"{3 * x},{4 * x},{height}" for x, height in enumerate(WAVE))], "'0,1' for the distance"),
        ([*ROWS[:9], "9,0,6", *ROWS[10:]], "line 10 has more numbers"),
        (["x,z", "0 mm,0 um", "1 mm,3", "2 mm,1 um", "3 mm,2 um"], "line 3 holds '3'"),
    ],
)
def test_more_that_must_not_be_guessed(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(lines)


def test_an_absurd_slope_is_noted(caplog):
    assert "set x_unit and height_unit" in fault("11").notes[-1]
    assert "absurd" in caplog.text


def test_a_workbook_that_understates_its_size(tmp_path):
    book = Workbook()
    for x in range(500):
        book.active.append([x, np.sin(x / 9)])
    book.save(tmp_path / "whole.xlsx")
    with zipfile.ZipFile(tmp_path / "whole.xlsx") as whole, zipfile.ZipFile(tmp_path / "short.xlsx", "w") as short:
        assert b"A1:B500" in whole.read("xl/worksheets/sheet1.xml")
        for name in whole.namelist():
            short.writestr(name, whole.read(name).replace(b"A1:B500", b"A1:B101"))
    assert read_profile(tmp_path / "short.xlsx").x.size == 500


def test_matlab_workspace_bytes_are_not_heights(tmp_path):
    """MATLAB keeps its functions' and objects' bytes in a variable without a name."""
    savemat(tmp_path / "scan.mat", {"x": np.arange(16.0), "z": WAVE, "gone": np.arange(200, dtype=np.uint8)})
    data = (tmp_path / "scan.mat").read_bytes()
    (tmp_path / "scan.mat").write_bytes(data.replace(b"\x01\x00\x04\x00gone", b"\x01" + 7 * b"\x00"))
    assert read_profile(tmp_path / "scan.mat", detrend=False).height == pytest.approx(WAVE)


def test_gzip_is_read_within_the_limit(tmp_path, monkeypatch):
    (tmp_path / "scan.csv.gz").write_bytes(packed := gzip.compress("\n".join([*ROWS, *[""] * 2000]).encode()))
    assert read_profile(tmp_path / "scan.csv.gz", detrend=False).height == pytest.approx(WAVE)
    (tmp_path / "cut.gz").write_bytes(packed[:-12])
    with pytest.raises(InputError, match="not a readable gzip"):
        read_profile(tmp_path / "cut.gz")
    monkeypatch.setattr("lrsweep.readers.table.MOST_BYTES", 1000)
    with pytest.raises(InputError, match="too large"):
        read_profile(tmp_path / "scan.csv.gz")


def test_without_the_extra_the_format_and_the_extra_are_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "SurfaceTopography", None)
    with pytest.raises(InputError, match=r"SDF format.*lrsweep\[instruments\]"):
        fault("15")


@pytest.mark.parametrize("form", ["{:.3f},{:.6f}", "{:.3f}  {:.6f}", '"{:.3f}";"{:.6f}";ok'])
def test_a_long_file_is_checked_all_the_way_through(read, form):
    x = np.arange(60_000) / 8
    rows = [form.format(*row) for row in zip(x, np.sin(x), strict=True)]
    rows[30_000], rows[41_000:41_000] = rows[30_000].replace(f"{np.sin(x[30_000]):.6f}", "Bad"), ["# paused", ""]
    surface = read(["Scan 4", *rows, "End"])
    assert surface.height == pytest.approx(np.sin(x), abs=1e-3)
    assert "60,000 rows of data from lines 2 to 60003" in surface.notes[0]
    rows[50_000] = rows[50_000].replace(".", ".1.")
    with pytest.raises(InputError, match="line 50001"):
        read(rows)
