"""Real ground may look like a fault of the instrument. It comes back as it was written, in every form of text."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lrsweep import InputError, read_profile, read_surface

seeds = st.integers(0, 10_000)


def terrain(rng, size):
    """Whole decimetres: gentle ground with cliffs, plateaus, a sea at 0 and lone obstacles."""
    height = rng.choice([12, 250, 980]) + np.cumsum(rng.normal(0, 0.2, size))
    for feature in rng.integers(0, 4, rng.integers(1, 6)):
        start = rng.integers(0, size - 2)
        run = slice(start, start + rng.integers(2, size // 2))
        if feature == 0:
            height[start:] += rng.choice([-1, 1]) * rng.uniform(5, 200)
        elif feature == 3:
            height[start] += rng.choice([25, 87, 400])
        else:
            height[run] = height[start] if feature == 1 else 0
    return np.round(height, 1)


def lines(*columns, delimiter=",", decimal="."):
    rows = zip(*columns, strict=True)
    return "\n".join(delimiter.join(f"{value:.10g}".replace(".", decimal) for value in row) for row in rows)


PROFILES = {
    "commas": lambda x, z: "distance (m),elevation (m)\n" + lines(x, z),
    "semicolons": lambda x, z: "Survey\n\nRange [km];Height [m]\n" + lines(x / 1000, z, delimiter=";", decimal=","),
    "tabs": lambda x, z: "DistanceMeters\tElevationMeters\n" + lines(x, z, delimiter="\t"),
    "bare": lambda x, z: lines(x, z, delimiter="  "),
    "bellhop": lambda x, z: f"'L'\n{x.size}\n" + lines(x / 1000, -z, delimiter=" "),
    "itu": lambda x, z: f"{{Begin of Profile}}\nNumber of Points:,{x.size}\n{lines(x / 1000, z)}\n{{End of Profile}}",
    "itm": lambda x, z: lines(*np.r_[x.size - 1, x[1], z][:, None]),
}
MAPS = {
    "esri": lambda x, y, z: (
        f"ncols {x.size}\nnrows {y.size}\nxllcorner 0\nyllcorner 0\ncellsize 30\n" + lines(*z[:, ::-1], delimiter=" ")
    ),
    "grass": lambda x, y, z: (
        f"north: {30 * y.size}\nsouth: 0\neast: {30 * x.size}\nwest: 0\nrows: {y.size}\n"
        + f"cols: {x.size}\n{lines(*z[:, ::-1], delimiter=' ')}"
    ),
    "gwyddion": lambda x, y, z: (
        f"# Width: {30 * x.size} m\n# Height: {30 * y.size} m\n# Value units: m\n" + lines(*z[:, ::-1], delimiter="\t")
    ),
    "matrix": lambda x, y, z: "# pixel size: 30 m\n# z unit: m\n" + lines(*z),
    "points": lambda x, y, z: "x,y,z\n" + lines(np.repeat(x, y.size), np.tile(y, x.size), z.ravel()),
}


@pytest.mark.parametrize("form", PROFILES)
@settings(max_examples=60)
@given(seed=seeds)
def test_a_profile_comes_back_unchanged(tmp_path_factory, form, seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(8, 80)
    steps = np.full(size - 1, 50) if form == "itm" or seed % 3 == 0 else rng.choice([1, 5, 30, 100, 2500], size - 1)
    x, z, path = np.append(0.0, steps.cumsum()), terrain(rng, size), tmp_path_factory.mktemp("path") / "path.txt"
    path.write_text(PROFILES[form](x, z))
    surface = read_profile(path, detrend=False)
    assert surface.x == pytest.approx(x, rel=1e-12)
    assert surface.height.tolist() == z.tolist()


@pytest.mark.parametrize("form", MAPS)
@given(seed=seeds)
def test_a_map_comes_back_unchanged(tmp_path_factory, form, seed):
    rng = np.random.default_rng(seed)
    x, y = (30.0 * np.arange(size) for size in rng.integers(9, 20, 2))
    z, path = terrain(rng, x.size * y.size).reshape(x.size, y.size), tmp_path_factory.mktemp("map") / "map.txt"
    path.write_text(MAPS[form](x, y, z))
    surface = read_surface(path, detrend=False)
    assert (surface.x.tolist(), surface.y.tolist(), surface.height.tolist()) == (x.tolist(), y.tolist(), z.tolist())


@given(seeds)
def test_a_fill_stays_between_its_neighbours(tmp_path_factory, seed):
    rng, path = np.random.default_rng(seed), tmp_path_factory.mktemp("gap") / "gap.txt"
    z, start, count = terrain(rng, 40), rng.integers(1, 30), rng.integers(1, 9)
    z[start : start + count] = np.nan
    path.write_text(lines(np.arange(5, 45), z))
    filled, ends = read_profile(path, detrend=False).height[start : start + count], z[[start - 1, start + count]]
    assert ends.min() - 1e-9 <= filled.min() <= filled.max() <= ends.max() + 1e-9


def test_an_empty_row_in_a_matrix_may_be_a_lost_line(tmp_path):
    rows = lines(*terrain(np.random.default_rng(0), 90).reshape(10, 9)).split("\n")
    (tmp_path / "map.csv").write_text("\n".join([*rows[:4], "," * 9, *rows[5:]]))
    with pytest.raises(InputError, match=r"before line 6.*write NaN"):
        read_surface(tmp_path / "map.csv", spacing=1)
    (tmp_path / "map.csv").write_text("\n".join([*rows[:4], ",".join(["NaN"] * 10), *rows[5:]]))
    assert read_surface(tmp_path / "map.csv", spacing=1).height.shape == (10, 9)
