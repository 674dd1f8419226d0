"""Tables as pandas saves them, with its own row numbers and headings."""

import numpy as np
import pandas as pd
import pytest

from lrsweep import InputError, read_profile, read_surface

X, Y = 10.0 * np.arange(14), 5.0 * np.arange(11)
ROUGH = np.random.default_rng(0).normal(100, 0.3, (14, 11))


def assert_is(surface, height):
    assert (surface.length, surface.width) == pytest.approx((130, 50))
    np.testing.assert_allclose(surface.height, height)


@pytest.mark.parametrize(("index", "columns"), [("x", "y"), ("y", "x")])
def test_a_pivot_table_either_way_round(index, columns, tmp_path):
    rows = pd.DataFrame({"x": X.repeat(Y.size), "y": np.tile(Y, X.size), "z": ROUGH.ravel()})
    rows.pivot(index=index, columns=columns, values="z").to_csv(tmp_path / "map.csv")
    assert_is(read_surface(tmp_path / "map.csv", detrend=False), ROUGH)


@pytest.mark.parametrize("step", [0.5, 0.125])
def test_a_pivot_tables_headings_have_the_decimal_mark_of_its_rows(step, tmp_path):
    y = 1 + step * np.arange(Y.size)  # a heading of 1,125 might pass for over a thousand
    table = pd.DataFrame(ROUGH, index=pd.Index(X, name="x"), columns=y)
    table.to_csv(tmp_path / "map.csv", sep=";", decimal=",", float_format="%.3f")
    surface = read_surface(tmp_path / "map.csv", detrend=False)
    assert (surface.length, surface.width) == pytest.approx((130, 10 * step))
    np.testing.assert_allclose(surface.height, ROUGH, atol=1e-3)


def test_a_pivot_table_of_whole_heights_must_say_what_the_commas_in_its_headings_are(tmp_path):
    heights, y = np.round(10 * ROUGH).astype(int), 1 + 0.125 * np.arange(Y.size)
    table = pd.DataFrame(heights, index=pd.Index(X.astype(int), name="x"), columns=y)
    table.to_csv(tmp_path / "map.csv", sep=";", decimal=",", float_format="%.3f")
    with pytest.raises(InputError, match="1,000 may mark decimals or thousands"):
        read_surface(tmp_path / "map.csv")
    assert [read_surface(tmp_path / "map.csv", decimal=mark).width for mark in ",."] == pytest.approx([1.25, 1250])


def test_points_that_may_part_thousands_are_never_passed_in_silence(tmp_path):
    def write(first):
        headings, *rows = ([f"{n:,}".replace(",", ".") for n in row] for row in [first + 500 * np.arange(11), *heights])
        lines = [["x", *headings], *([str(10 * at), *row] for at, row in enumerate(rows))]
        (tmp_path / "map.csv").write_text("\n".join(map(";".join, lines)))

    heights = np.round(ROUGH * 12).astype(int)
    write(0)
    with pytest.raises(InputError, match="set decimal"):
        read_surface(tmp_path / "map.csv")
    write(1000)
    assert "took the point in 1.000 to mark decimals" in " ".join(read_surface(tmp_path / "map.csv").notes)
    surface = read_surface(tmp_path / "map.csv", decimal=",", detrend=False)
    assert surface.width == 5000
    np.testing.assert_allclose(surface.height, heights)


@pytest.mark.parametrize(
    ("corner", "sides"),
    [
        (r"x (mm) \ y (um)", (0.13, 50e-6)),
        ("x_cm/y_mm", (1.3, 0.05)),
        ("x / y (mm)", (0.13, 0.05)),
        ("x/mm", (0.13, 0.05)),
    ],
)
def test_a_pivot_tables_corner_may_give_each_axis_its_unit(corner, sides, tmp_path):
    pd.DataFrame(ROUGH, index=pd.Index(X, name=corner), columns=Y).to_csv(tmp_path / "map.csv")
    surface = read_surface(tmp_path / "map.csv", height_unit="nm")
    assert (surface.length, surface.width) == pytest.approx(sides)


@pytest.mark.parametrize(("separator", "decimal"), [(",", "."), (";", ","), ("\t", "."), ("\t", ",")])
def test_a_frame_of_positions_with_an_empty_corner(separator, decimal, tmp_path):
    pd.DataFrame(ROUGH.T, index=Y, columns=X).to_csv(tmp_path / "map.txt", sep=separator, decimal=decimal)
    assert_is(read_surface(tmp_path / "map.txt", detrend=False), ROUGH)


def test_the_numbers_of_a_matrixs_columns_are_no_heights(tmp_path):
    pd.DataFrame(ROUGH.T).to_csv(tmp_path / "map.csv", index=False)
    assert_is(read_surface(tmp_path / "map.csv", detrend=False, spacing=(10, 5)), ROUGH)


def test_a_straight_edge_is_refused_with_advice_that_works(tmp_path):
    height = np.vstack([100 + 0.1 * Y, ROUGH[1:]])
    pd.DataFrame(height.T).to_csv(tmp_path / "map.csv", index=False)
    with pytest.raises(InputError, match="set skip_lines to 0"):
        read_surface(tmp_path / "map.csv", spacing=(10, 5))
    assert_is(read_surface(tmp_path / "map.csv", detrend=False, spacing=(10, 5), skip_lines=0), height)


def test_a_profiles_numbered_heading_is_refused_with_advice_that_works(tmp_path):
    pd.DataFrame(np.column_stack([X, ROUGH[:, 0]])).to_csv(tmp_path / "profile.csv")
    with pytest.raises(InputError, match="set skip_lines to 1"):
        read_profile(tmp_path / "profile.csv")
    np.testing.assert_allclose(read_profile(tmp_path / "profile.csv", detrend=False, skip_lines=1).height, ROUGH[:, 0])
