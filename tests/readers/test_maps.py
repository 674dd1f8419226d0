import re

import numpy as np
import pytest
from scipy.io import savemat

from lrsweep import InputError, read_profile, read_surface

X, Y = 0.5 * np.arange(14), 0.25 * np.arange(11)
HEIGHT = np.round(0.1 * np.sin(0.7 * X[:, None] + 1) * np.cos(Y) + 0.02 * Y**2, 5)
POINTS = np.column_stack([np.repeat(X, Y.size), np.tile(Y, X.size), HEIGHT.ravel()])


def assert_is_the_map(surface, across=1, up=1, slack=1e-12):
    for found, wanted in ((surface.x, X * across), (surface.y, Y * across)):
        np.testing.assert_allclose(found, wanted, atol=1e-9 * across)
    np.testing.assert_allclose(surface.height, HEIGHT * up, atol=slack * up)


@pytest.fixture
def saved(tmp_path):
    def save(matrix, header="", **options):
        np.savetxt(tmp_path / "map.txt", matrix, "%.8g", header=header, **{"comments": "", **options})
        return tmp_path / "map.txt"

    return save


def test_rows_of_points_in_any_order(saved):
    shuffled = np.random.default_rng(0).permutation(POINTS)
    assert_is_the_map(read_surface(saved(shuffled), detrend=False))
    named = saved(POINTS[:, ::-1] * [1, 1000, 1], "z (um),y (um),x (mm)", delimiter=",")
    assert_is_the_map(read_surface(named, detrend=False), 1e-3, 1e-6)
    assert_is_the_map(read_surface(saved(POINTS * [1, 1, -1] + [0, 0, 0], "x y z"), False, depth=True))


@pytest.mark.parametrize(
    ("header", "options", "across", "up"),
    [
        ("", {"spacing": (0.5, 0.25)}, 1, 1),
        ("", {"spacing": ("0.5mm", "250um"), "height_unit": "nm"}, 1e-3, 1e-9),
        ("Width: 7 µm\nHeight: 2750 nm\nz unit: nm", {}, 1e-6, 1e-9),
        ("h=11 w=14\ndx = 0.5 m\ndy = 0.25 m\ndata unit=rad\nheight conversion factor (-> m)=3e-2", {}, 1, 0.03),
    ],
)
def test_a_matrix_of_text(saved, header, options, across, up):
    assert_is_the_map(read_surface(saved(HEIGHT.T, header, encoding="utf-8"), False, **options), across, up)


def test_a_matrix_with_positions_in_its_borders_or_rows_from_the_north(saved):
    bordered = np.block([[np.zeros((1, 1)), X[None]], [Y[:, None], HEIGHT.T]])
    assert_is_the_map(read_surface(saved(bordered), detrend=False))
    with pytest.raises(InputError, match="first column looks like positions"):
        read_surface(saved(bordered[1:]), spacing=1)
    grid = saved(HEIGHT.T[::-1], "ncols 14\nnrows 11\nxllcorner 0\nyllcorner 0\ncellsize 2\nNODATA_value -9999")
    surface = read_surface(grid, detrend=False)
    assert (surface.length, surface.width) == (26, 20)
    np.testing.assert_allclose(surface.height, HEIGHT)


def test_no_column_of_a_matrix_vanishes(saved):
    path = saved(HEIGHT.T)
    path.write_text(re.sub(r"-([\d.]+)(?=\s)", r"(\1)", path.read_text()))
    with pytest.raises(InputError, match="not a number"):
        read_surface(path, spacing=1)
    blanked = np.where(X == 2, np.nan, HEIGHT.T)
    assert_is_the_map(read_surface(saved(blanked), False, spacing=(0.5, 0.25)), slack=0.01)


def test_arrays(tmp_path):
    np.save(tmp_path / "points.npy", POINTS)
    np.savez(tmp_path / "named.npz", x=X, y=Y, height=HEIGHT)
    savemat(tmp_path / "vectors.mat", {"x": X, "y": Y, "Z": HEIGHT.T})
    savemat(tmp_path / "meshgrid.mat", dict(zip("XYZ", (*np.meshgrid(X, Y), HEIGHT.T), strict=True)))
    for path in tmp_path.iterdir():
        assert_is_the_map(read_surface(path, detrend=False))
    np.save(tmp_path / "bare.npy", HEIGHT)
    assert_is_the_map(read_surface(tmp_path / "bare.npy", False, spacing=(0.5, 0.25)))
    assert read_surface(tmp_path / "bare.npy", spacing=1, first_index="y").height.shape == (11, 14)


def test_holes_marks_and_spikes_are_filled_and_the_plane_is_removed(saved):
    points = POINTS.copy()
    points[[30, 31, 70], 2] = -9999, -9999, 40
    surface = read_surface(saved(np.delete(points, 100, axis=0)), detrend=False, despike=True)
    assert_is_the_map(surface, slack=0.01)
    assert "filled 4 " in str(surface.notes)
    plane = np.column_stack([POINTS[:, :2], 3 + POINTS[:, :2] @ [0.2, -0.1]])
    assert read_surface(saved(plane)).height == pytest.approx(0, abs=1e-7)


def test_scattered_points_need_bins(saved):
    x, y = np.random.default_rng(0).uniform(0, 10, (2, 3000))
    path = saved(np.column_stack([x, y, 0.1 * x]), "x y z")
    with pytest.raises(InputError, match="set bin_width"):
        read_surface(path)
    surface = read_surface(path, detrend=False, bin_width=1)
    assert surface.height == pytest.approx(0.1 * surface.x[:, None] + 0 * surface.y, abs=0.04)


def test_a_profile_is_cut_from_a_map(saved):
    with pytest.raises(InputError, match="read_surface, or set at_y"):
        read_profile(path := saved(POINTS))
    assert read_profile(path, detrend=False, at_y=0.5).height == pytest.approx(HEIGHT[:, 2])
    assert read_surface(path, detrend=False).profile(x=1).height == pytest.approx(HEIGHT[2])
    with pytest.raises(InputError, match="off the map"):
        read_profile(path, at_y=9)


@pytest.mark.parametrize(
    ("matrix", "header", "message"),
    [
        (HEIGHT, "", "set spacing"),
        (HEIGHT, "nrows 15\ncellsize 1", "declares 15 rows but holds 14"),
        (POINTS[:11, 1:], "", "read_profile"),
        (np.vstack([POINTS, POINTS + np.array([0, 0, 1])]), "", "given twice"),
    ],
)
def test_what_is_no_whole_map_is_refused(saved, matrix, header, message):
    with pytest.raises(InputError, match=message):
        read_surface(saved(matrix, header))
