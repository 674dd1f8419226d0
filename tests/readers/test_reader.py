import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook
from scipy.io import savemat

from lrsweep import InputError, read_profile

X = 0.25 * np.arange(40) + 3
HEIGHT = np.round(np.sin(X) + 0.1 * X, 4)
ROWS = [f"{x},{height}" for x, height in zip(X, HEIGHT, strict=True)]
HEADINGS = [
    ["x (mm)", "z (µm)"],
    ["x [mm]", "height [um]"],
    ["x in mm", "y in µm"],
    ["dist_mm", "h_um"],
    ["Lateral mm", "Raw Micrometer"],
]


@pytest.fixture
def read(tmp_path):
    def write_and_read(lines, **options):
        (tmp_path / "profile.txt").write_text("\n".join(lines), encoding="utf-8")
        return read_profile(tmp_path / "profile.txt", detrend=False, **options)

    return write_and_read


def assert_is_the_sample(surface, x_scale=1, height_scale=1):
    np.testing.assert_allclose(surface.x, X * x_scale, rtol=1e-9)
    np.testing.assert_allclose(surface.height, HEIGHT * height_scale, rtol=1e-9)


@settings(max_examples=300)
@given(
    encoding=st.sampled_from(
        ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"]
    ),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    dialect=st.sampled_from(
        [(",", "."), (", ", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), ("   ", "."), (" ", ",")]
    ),
    heading=st.sampled_from([*HEADINGS, "units row"]),
    above=st.lists(
        st.sampled_from(["Scan 12", "# a comment", "", "Length,1500.0 um", "Ra;0.5;3", "2024-01-05 10:00"]), max_size=4
    ),
    extras=st.sets(
        st.sampled_from(["index", "valid", "descending", "blank rows", "trailing", "quotes", "footer", "comment"])
    ),
)
def test_any_way_of_saving_gives_the_same_profile(
    tmp_path_factory, encoding, line_end, dialect, heading, above, extras
):
    delimiter, decimal = dialect
    head = [["X", "Y"], ["[mm]", "[µm]"]] if heading == "units row" else [heading]
    rows = [
        [cell.replace(".", decimal) for cell in row.split(",")] for row in ROWS[:: -1 if "descending" in extras else 1]
    ]
    if "index" in extras:
        head, rows = (
            [[name, *row] for name, row in zip(["index", "[-]"], head, strict=False)],
            [[str(n), *row] for n, row in enumerate(rows)],
        )
    if "valid" in extras:
        head, rows = (
            [[*row, name] for name, row in zip(["valid", "[1/0]"], head, strict=False)],
            [[*row, "1"] for row in rows],
        )
    quote = '"' * ("quotes" in extras or delimiter == " ")
    lines = [
        delimiter.join(quote + cell + quote for cell in row) + delimiter * ("trailing" in extras) for row in head + rows
    ]
    for extra, text in (("blank rows", ""), ("comment", "# paused here")):
        if extra in extras:
            lines.insert(10, text)
    path = tmp_path_factory.mktemp("saved") / "profile.csv"
    path.write_bytes(line_end.join([*above, *lines, *["End of scan"] * ("footer" in extras)]).encode(encoding))
    assert_is_the_sample(read_profile(path, detrend=False), 1e-3, 1e-6)


@given(
    st.binary(max_size=300) | st.text('0123456789.,;-e \n\tx#"', max_size=200).map(str.encode),
    st.sampled_from(["csv", "npy", "mat", "xlsx"]),
)
@settings(max_examples=300)
def test_rubbish_gives_a_surface_or_a_message(tmp_path_factory, content, suffix):
    path = tmp_path_factory.mktemp("rubbish") / f"file.{suffix}"
    path.write_bytes(content)
    try:
        assert np.isfinite(read_profile(path).height).all()
    except InputError as error:
        assert str(path) in str(error)


@given(st.floats(0.03, 0.85), st.sampled_from([".1f", ".3g"]))
def test_even_steps_printed_with_too_few_digits_are_restored(tmp_path_factory, step, style):
    x, path = 0.04 + step * np.arange(400), tmp_path_factory.mktemp("rounded") / "profile.csv"
    path.write_text("\n".join(f"{value:{style}},{np.sin(n / 20):.6f}" for n, value in enumerate(x)))
    printed = np.array([float(f"{value:{style}}") for value in x])
    if not 0.1 < step < 0.111:  # indistinguishable from a step of 0.1 with rows missing
        assert np.diff(read_profile(path).x) == pytest.approx((printed[-1] - printed[0]) / 399, rel=0.01)


def test_binary_formats_and_workbooks(tmp_path):
    table = np.column_stack([X, HEIGHT])
    np.save(tmp_path / "tall.npy", table)
    np.save(tmp_path / "wide.npy", table.T)
    np.savez(tmp_path / "named.npz", height=HEIGHT, x=X, wavelength=3)
    savemat(tmp_path / "named.mat", {"x": X, "z": HEIGHT[:, None], "operator": "text"})
    book = Workbook()
    for row in [["Scan"], [], [None, "x", "z"], *([None, *row] for row in table.tolist())]:
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    for path in tmp_path.iterdir():
        assert_is_the_sample(read_profile(path, detrend=False))
    book.copy_worksheet(book.active).title = "Second"
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(InputError, match="set sheet"):
        read_profile(tmp_path / "book.xlsx")
    assert_is_the_sample(read_profile(tmp_path / "book.xlsx", detrend=False, sheet="Second"))


@pytest.mark.parametrize("missing", ["NaN", "Bad", "", "#N/A", "#DIV/0!", "-9999", "3.4e38"])
def test_missing_heights_are_dropped_at_the_ends_and_filled_within(read, missing):
    surface = read([f"{X[n]},{missing}" if n in (0, 1, 20) else row for n, row in enumerate(ROWS)])
    assert np.delete(surface.height, 18) == pytest.approx(np.delete(HEIGHT, 20)[2:])
    assert HEIGHT[21] < surface.height[18] < HEIGHT[19]
    assert "dropped 2 rows" in str(surface.notes)
    assert "filled 1 " in str(surface.notes)


def test_a_validity_column_and_absent_rows_are_honoured(read):
    surface = read(["x,z,valid", *(f"{X[n]},77,0" if n == 9 else f"{row},1" for n, row in enumerate(ROWS))])
    assert surface.height == pytest.approx(HEIGHT, abs=0.02)
    assert read([f"{n},{n**2}" for n in range(60) if n != 30]).x.tolist() == [*range(30), *range(31, 60)]


def test_uneven_steps_are_kept_and_the_trend_is_removed_by_default(read, tmp_path):
    x = np.cumsum(np.random.default_rng(0).uniform(0.7, 1.4, 50))
    assert read([f"{value:.7e}  {3 + 2 * value:.7e}" for value in x]).x == pytest.approx(x, rel=1e-7)
    assert read_profile(tmp_path / "profile.txt").height == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize(
    ("lines", "message", "option"),
    [
        (
            ["x,a,b", *(f"{x},{x * x % 3},{h}" for x, h in zip(X, HEIGHT, strict=True))],
            r"column to one of 1 \(a\), 2 \(b\)",
            {"column": "b"},
        ),
        (["x (m),z", *ROWS], "set height_unit", {"height_unit": "m"}),
        (["x (px),z (m)", *ROWS], "'px' is not a known unit", {"x_unit": "m"}),
        (
            [*ROWS[:10], *(f"{x}," for x in X[10:25]), *ROWS[25:]],
            "gap of 4 after position 5.25.*max_gap",
            {"max_gap": 4},
        ),
        ([str(height) for height in HEIGHT], "set spacing", {"spacing": 0.25}),
        (
            [f"{x + 0.001 * n},{h + n}" for x, h in zip(X, HEIGHT, strict=True) for n in (1, -1, 0)],
            "point cloud.*bin_width",
            {"bin_width": 0.25},
        ),
        ([f"1,{n:03d}\t{n % 7}" for n in range(40)], "decimals or thousands", {"decimal": ","}),
    ],
)
def test_ambiguity_is_refused_and_the_named_option_settles_it(read, lines, message, option):
    with pytest.raises(InputError, match=message):
        read(lines)
    assert read(lines, **option).x.size == 40


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([], "no table"),
        (["x,z", "about 3,0.4", *ROWS[1:]], "line 2 holds 'about 3'"),
        ([*ROWS, "13x,0.4"], "line 41 holds"),
        (["x,z", *ROWS[:5], "4.25,1.2.3", *ROWS[6:]], "line 7 holds '1.2.3'"),
        ([*ROWS[:20], "Second scan", *ROWS[20:]], "line 21.*breaks the table"),
    ],
)
def test_broken_files_name_the_line(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(lines)


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(10**10)
    with pytest.raises(InputError, match="limit is 200 MB"):
        read_profile(tmp_path / "huge.csv")


def test_full_width_characters(read):
    assert_is_the_sample(read(["x（mm）,z（nm）", ROWS[0].replace("3", "３"), *ROWS[1:]]), 1e-3, 1e-9)
