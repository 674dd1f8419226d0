"""Maps whose meaning a standard defines, and files that only look like loose text."""

import sys

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import SurfaceTopography
import xarray as xr
from rasterio.transform import Affine

from lrsweep import InputError, read_profile, read_spectrum, read_surface
from tests.helpers import DATA

US_FOOT = 1200 / 3937
# EPSG defines the plate carrée on the ellipsoid, where y is the meridian's arc. Before 9.8, PROJ took y over a sphere.
IS_ELLIPSOIDAL = tuple(map(int, pyproj.proj_version_str.split(".")[:2])) >= (9, 8)
PLATE_CARREE = {"length": 74.66, "width": 110} if IS_ELLIPSOIDAL else {"length": 75.17, "width": 110.09}
# Each system with a longitude and a latitude in its area, and the metres upward in a unit of its heights.
SYSTEMS = {
    "UTM": ("EPSG:32632", 9.5, 46, 1),
    "degrees": ("EPSG:4326", -70, -53, 1),
    "grads": ("EPSG:4807", 2, 48, 1),
    "Web Mercator": ("EPSG:3857", 10, 60, 1),
    "plate carrée": ("EPSG:4087", 10, 60, 1),
    "equal area": ("EPSG:6933", 30, 55, 1),
    "polar": ("EPSG:3031", 0, -85, 1),
    "northing first": ("EPSG:31467", 9, 50, 1),
    "feet, with heights in metres": ("EPSG:2263+5703", -74, 40.7, 1),
    "heights in US feet": ("EPSG:26915+6360", -93, 44, US_FOOT),
    "depths": ("EPSG:32618+5715", -75, 36, -1),
    "depths in US feet": ("EPSG:2263+6358", -74, 40.7, -US_FOOT),
    "Moon": ("+proj=longlat +R=1737400", 23, 10, 1),
    "Mars, projected": ("+proj=eqc +R=3396190 +units=m", 77, 40, 1),
}
COUNTS = (12, 9)


def hill(x, y):
    return 40 + 30 * np.exp(-((x - 60) ** 2) / 2e3 - (y - 30) ** 2 / 900)


def write_text_grid(path, crs, x, y, values):
    head = f"ncols {x.size}\nnrows {y.size}\nxllcenter {x[0]}\nyllcenter {y[0]}\ndx {x[1] - x[0]}\ndy {y[1] - y[0]}"
    np.savetxt(path := path.with_suffix(".asc"), values.T[::-1], header=head, comments="")
    path.with_suffix(".prj").write_text(crs.to_wkt("WKT1_GDAL"))
    return path


def write_geotiff(path, crs, x, y, values):
    dx, dy = x[1] - x[0], y[1] - y[0]
    layout = {"width": x.size, "height": y.size, "count": 1, "dtype": "float64", "crs": crs.to_wkt("WKT1_GDAL")}
    placing = Affine(dx, 0, x[0] - dx / 2, 0, -dy, y[-1] + dy / 2)
    with rasterio.open(path := path.with_suffix(".tif"), "w", transform=placing, **layout) as raster:
        raster.write(values.T[::-1], 1)
    return path


def write_netcdf(path, crs, x, y, values):
    variables = {"topo": (("y", "x"), values.T, {"grid_mapping": "crs"}), "crs": ((), 0, crs.to_cf())}
    xr.Dataset(variables, {"x": x, "y": y}).to_netcdf(path := path.with_suffix(".nc"), engine="scipy")
    return path


@pytest.mark.parametrize("write", [write_text_grid, write_geotiff, write_netcdf])
@pytest.mark.parametrize("name", SYSTEMS)
def test_one_hill_comes_back_from_any_system_and_format(name, write, tmp_path):
    """The ground's own coordinates are from an equidistant projection about its corner, on the same ellipsoid."""
    text, longitude, latitude, upward = SYSTEMS[name]
    crs, random = pyproj.CRS(text), np.random.default_rng(list(f"{name} {write.__name__}".encode()))
    flat = crs.sub_crs_list[0] if crs.is_compound else crs
    shape = f"+a={flat.ellipsoid.semi_major_metre} +b={flat.ellipsoid.semi_minor_metre}"
    origin = f"+lon_0={longitude + random.uniform(0, 0.1)} +lat_0={latitude + random.uniform(0, 0.1)}"
    local = pyproj.Transformer.from_crs(f"+proj=aeqd {origin} {shape}", flat, always_xy=True)
    corner, steps = np.array(local.transform(0, 0)), random.uniform(6, 14, 2)
    far = np.array([local.transform(steps[0], 0)[0], local.transform(0, steps[1])[1]])
    x, y = (corner[axis] + (far - corner)[axis] * np.arange(COUNTS[axis]) for axis in (0, 1))
    east, north = local.transform(*np.meshgrid(x, y, indexing="ij"), direction="INVERSE")
    surface = read_surface(write(tmp_path / "hill", crs, x, y, hill(east, north) / upward), detrend=False)
    sides = np.hypot(east[-1, 0], north[-1, 0]), np.hypot(east[0, -1], north[0, -1])
    assert (surface.length, surface.width) == pytest.approx(sides, rel=0.005) and surface.unit == "m"
    np.testing.assert_allclose(surface.height, hill(east, north), rtol=1e-5)


def test_without_proj_a_projection_is_refused_with_advice_that_works(tmp_path, monkeypatch):
    x, y = 5e5 + 30 * np.arange(6.0), 44e5 + 30 * np.arange(4.0)
    path = write_text_grid(tmp_path / "hill", pyproj.CRS("EPSG:32632"), x, y, np.ones((6, 4)))
    monkeypatch.setitem(sys.modules, "pyproj", None)
    with pytest.raises(InputError, match=r"lrsweep\[maps\].*or set x_unit and height_unit"):
        read_surface(path)
    assert read_surface(path, x_unit="m", height_unit="m").length == 150


def test_a_sheared_projection_is_warned_of(tmp_path, caplog):
    x, y = 4e6 + 30 * np.arange(6.0), 5e6 + 30 * np.arange(4.0)
    read_surface(write_geotiff(tmp_path / "hill", pyproj.CRS("+proj=sinu +R=6371007"), x, y, np.ones((6, 4))))
    assert "the map is sheared" in caplog.text


def file(number):
    (path,) = (DATA / "public_forms").glob(f"{number}-*")
    return path


@pytest.mark.parametrize(
    ("number", "wanted"),
    [
        (41, {"least": -21.62, "most": -18.394}),
        (42, {"least": -31.62, "most": -28.394}),
        (43, PLATE_CARREE),
        (45, {"length": 22e-6, "width": 30e-6, "deviation": 51.16e-9}),
        (46, {"length": 38, "width": 22, "first": -15.189, "size": 240}),
        (47, {"length": 1024.5, "width": 1275.4, "size": 192}),
        (48, {"length": 447.9, "width": 333.6}),
        (49, {"length": 75, "width": 55}),
        (52, {"length": 9.144, "width": 6.706, "deviation": 2.599}),
        (54, {"length": 150, "width": 110}),
    ],
)
def test_public_maps(number, wanted):
    surface = read_surface(file(number), detrend=False)
    height = surface.height
    found = {"length": surface.length, "width": surface.width, "size": height.size, "first": height[0, 0]}
    found |= {"least": height.min(), "most": height.max(), "deviation": height.std()}
    assert {name: found[name] for name in wanted} == pytest.approx(wanted, rel=5e-4, abs=0)
    assert ("filled 1 missing sample" in str(surface.notes)) == (number == 54)


@pytest.mark.parametrize("system", ["EPSG:3031", "EPSG:3413"])
@pytest.mark.parametrize("steps_from_the_pole", [0, 0.5, 2])
def test_a_map_around_a_pole_is_neither_mirrored_nor_sheared(system, steps_from_the_pole, tmp_path):
    x, y = 30 * (np.arange(6) - 2.5 + steps_from_the_pole), 20 * (np.arange(4) - 1.5)
    surface = read_surface(write_geotiff(tmp_path / "hill", pyproj.CRS(system), x, y, HEIGHT), detrend=False)
    assert surface.height.tolist() == HEIGHT.tolist() and "sheared" not in str(surface.notes)


def test_a_system_of_westings_and_southings_comes_out_with_x_to_the_east(tmp_path):
    westing, southing = -30 * np.arange(6.0), 29e5 - 20 * np.arange(4.0)
    path = write_geotiff(tmp_path / "hill", pyproj.CRS("EPSG:2053"), westing, southing, HEIGHT)
    assert read_surface(path, detrend=False).height.tolist() == HEIGHT.tolist()


def test_a_unit_of_the_users_that_sets_the_projection_aside_is_warned_of(caplog):
    assert read_surface(file(43), x_unit="m", height_unit="m").length == 150
    assert "leave out x_unit" in caplog.text


@pytest.mark.parametrize(
    ("number", "read", "words"),
    [
        (44, read_spectrum, "no densities"),
        (50, read_spectrum, "over direction too"),
        (53, read_surface, "Zygo's text format"),
        (63, read_surface, "NanoFocus's format"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused_by_name(number, read, words):
    with pytest.raises(InputError, match=words):
        read(file(number))


def test_a_density_among_further_columns():
    wavenumber, density = np.transpose(read_spectrum(file(51)))
    assert np.sqrt(2 * np.trapezoid(density, wavenumber)) == pytest.approx(0.509, abs=0.001)


def test_strays_inside_a_hole_stay_alone_with_a_warning_whose_option_works():
    kept, removed = (read_surface(file(61), detrend=False, despike=despike) for despike in (None, True))
    assert kept.height.std() < 5.5e-9 and "set despike to true" in str(kept.notes)
    assert removed.height.min() > 60e-9


@pytest.mark.parametrize("copies", [1, 400])
def test_a_row_of_totals_is_no_sample(copies, tmp_path):
    heading, *rows, total = file(62).read_text().splitlines()
    rows = [f"A,{0.02 * at:.2f},{row.split(',')[2]}" for at, row in enumerate(rows * copies)]
    (tmp_path / "plot.csv").write_text("\n".join([heading, *rows, total]))
    surface = read_profile(tmp_path / "plot.csv")
    assert (surface.x.size, surface.length) == (30 * copies, pytest.approx(0.6 * copies - 0.02))


def test_totals_are_known_by_their_values_in_any_language(tmp_path):
    (tmp_path / "plot.csv").write_text(file(62).read_text().replace("Total", "Gesamt"))
    assert read_profile(tmp_path / "plot.csv").length == pytest.approx(0.58)


def test_text_with_a_stray_byte_does_not_meet_a_librarys_guesses(tmp_path):
    (tmp_path / "map.csv").write_bytes(file(47).read_bytes().replace(b"degrees_east", b"degrees_east\0"))
    with pytest.raises(InputError, match="neither plain text"):
        read_surface(tmp_path / "map.csv")


HEIGHT, METRES = 100 + np.arange(6.0)[:, None] ** 2 + 10 * np.arange(4), {"units": "m"}
AXES = {"x": ("x", 30.0 * np.arange(6), METRES), "y": ("y", 20.0 * np.arange(4), {"units": "meters"})}


def over_x_and_y(values, **attributes):
    return ("y", "x"), values.T, METRES | attributes


def read_netcdf(path, variables, axes=AXES, encoding=None, **options):
    xr.Dataset(variables, axes).to_netcdf(path := path / "map.nc", engine="scipy", encoding=encoding)
    return read_surface(path, detrend=False, **options)


@pytest.mark.parametrize(
    "variables",
    [
        {"bed": over_x_and_y(-HEIGHT, positive="Down")},
        {"topo": over_x_and_y(HEIGHT), "height_error": over_x_and_y(0 * HEIGHT)},
        {"h": over_x_and_y(0 * HEIGHT), "b": over_x_and_y(HEIGHT, ancillary_variables="h")},
        {"mask": over_x_and_y(0 * HEIGHT), "b": over_x_and_y(HEIGHT, standard_name="bedrock_altitude")},
        {"z": over_x_and_y(0 * HEIGHT, standard_name="surface_altitude standard_error"), "b": over_x_and_y(HEIGHT)},
    ],
)
def test_the_conventions_say_which_variable_is_the_height_and_which_way_it_points(variables, tmp_path):
    surface = read_netcdf(tmp_path, variables)
    assert (surface.length, surface.width, surface.height.tolist()) == (150, 60, HEIGHT.tolist())


def test_two_heights_are_refused_with_the_option_that_settles_it(tmp_path):
    variables = {"bed": over_x_and_y(HEIGHT, standard_name="bedrock_altitude"), "elevation": over_x_and_y(HEIGHT + 9)}
    with pytest.raises(InputError, match=r"set column to one of 0 \(bed\), 1 \(elevation\)"):
        read_netcdf(tmp_path, variables)
    assert read_netcdf(tmp_path, variables, column="bed").height[0, 0] == 100


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ({"elevation": (("t", "y", "x"), [HEIGHT.T, HEIGHT.T]), "ice": over_x_and_y(HEIGHT)}, "pick one time"),
        ({"z": over_x_and_y(HEIGHT, long_name="Depth below sea level")}, "set depth"),
        (
            {
                "Band1": over_x_and_y(HEIGHT),
                "geoid": over_x_and_y(HEIGHT, standard_name="geoid_height_above_reference_ellipsoid"),
            },
            "set column",
        ),
        (
            {
                "z": over_x_and_y(HEIGHT, positive="up", grid_mapping="crs"),
                "crs": ((), 0, pyproj.CRS("EPSG:32633+5715").to_cf()),
            },
            "set depth",
        ),
    ],
)
def test_a_doubtful_variable_is_refused_with_advice_that_works(variables, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read_netcdf(tmp_path, variables)
    settled = read_netcdf(tmp_path, variables, depth=False, column=0)
    assert settled.height.tolist() == HEIGHT.tolist()


def test_positions_need_not_be_their_dimensions_own_coordinates(tmp_path):
    pd.DataFrame({"x": 30.0 * np.arange(6), "z": HEIGHT[:, 0]}).to_xarray().to_netcdf(tmp_path / "p.nc", engine="scipy")
    assert read_profile(tmp_path / "p.nc").length == read_profile(tmp_path / "p.nc", x_column="X").length == 150
    axes = {"x": ("i", *AXES["x"][1:]), "y": ("j", *AXES["y"][1:])}
    surface = read_netcdf(tmp_path, {"z": (("i", "j"), HEIGHT, METRES)}, axes)
    assert (surface.length, surface.width, surface.height.tolist()) == (150, 60, HEIGHT.tolist())


def test_a_grid_mapping_whose_link_was_lost_still_counts(tmp_path):
    at_60_north = AXES | {"y": ("y", 84e5 + AXES["y"][1], METRES)}
    variables = {"z": over_x_and_y(HEIGHT), "crs": ((), 0, pyproj.CRS("EPSG:3857").to_cf())}
    assert read_netcdf(tmp_path, variables, at_60_north).length == pytest.approx(75, rel=0.005)


def test_axes_are_known_by_their_units_alone_and_may_differ_in_them(tmp_path):
    axes = {"i": ("i", 1e-3 * np.arange(6), {"units": "degrees_east"})}
    axes["j"] = "j", 60 + 1e-3 * np.arange(4), {"units": "degrees_north"}
    surface = read_netcdf(tmp_path, {"z": (("i", "j"), HEIGHT, METRES)}, axes)
    assert (surface.length, surface.width) == pytest.approx((279, 334), rel=0.002)
    in_kilometres = AXES | {"y": ("y", 0.02 * np.arange(4), {"units": "km"})}
    assert read_netcdf(tmp_path, {"z": over_x_and_y(HEIGHT)}, in_kilometres).width == pytest.approx(60)


@pytest.mark.parametrize(
    ("limits", "packing"),
    [
        ({"valid_range": [100.0, 155.0]}, None),
        ({"valid_max": 155.0}, None),
        (
            {"valid_range": np.int16([0, 550])},
            {"dtype": "i2", "scale_factor": 0.1, "add_offset": 100.0, "_FillValue": -1},
        ),
        ({"valid_range": [100.0, 155.0]}, {"dtype": "i2", "scale_factor": 0.5, "_FillValue": -1}),
    ],
)
def test_heights_outside_the_valid_range_are_missing(limits, packing, tmp_path):
    variables = {"z": over_x_and_y(np.where(HEIGHT == 114, 200, HEIGHT), **limits)}
    surface = read_netcdf(tmp_path, variables, encoding=packing and {"z": packing}, fill_height=7)
    np.testing.assert_allclose(surface.height, np.where(HEIGHT == 114, 7, HEIGHT))


def test_surface_topographys_own_netcdf_keeps_its_unit(tmp_path):
    SurfaceTopography.Topography(HEIGHT, (120, 40), unit="um").to_netcdf(str(tmp_path / "scan.nc"))
    surface = read_surface(tmp_path / "scan.nc", detrend=False)
    assert (surface.length, surface.width, surface.height[0, 0]) == pytest.approx((1e-4, 3e-5, 1e-4))


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("'L '\n3\n0 10\n1 20\n2 30", [-10, -20, -30]),
        ("'C'\n3,\n0 10\n1 20\n2 30", [-10, -20, -30]),
        ("{Begin of Profile}\nNumber of Points:,3\n0,10,2,0,4\n1,,2,0,4\n2,30,2,0,4\n{End of Profile}", [10, 20, 30]),
        ("{Begin of Profile}\nNumber of Points:;3\n0;10;2\n1,0;;2\n2;30;2\n{End of Profile}", [10, 20, 30]),
    ],
)
def test_the_looser_forms_of_propagation_codes(text, wanted, tmp_path):
    (tmp_path / "path.txt").write_text(text)
    surface = read_profile(tmp_path / "path.txt", detrend=False)
    assert (surface.length, surface.height.tolist()) == (2000, wanted)
