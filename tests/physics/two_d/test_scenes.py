import json

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import h1vp, hankel1, jv, jvp

import lrsweep
from lrsweep import Curve, InputError, Material, Scene, Surface, propagate
from lrsweep.flags import Flag
from lrsweep.physics.two_d.joining import joined_surface
from lrsweep.physics.two_d.scenes.multipole import Sources, fast_sum
from tests.helpers import DATA, decibel_distance, distance, flat_surface, reference_surface

pytestmark = pytest.mark.filterwarnings("error::lrsweep.AccuracyWarning")
REFERENCE = json.loads((DATA / "reference" / "scenes.json").read_text())
K, SIGNS = 2 * np.pi, {"neumann": 1, "dirichlet": -1}
both = pytest.mark.parametrize("boundary", SIGNS)


def green(x, z, source):
    return 0.25j * hankel1(0, K * np.hypot(x - source[0], z - source[1]))


def level(height, length=40):
    return Surface.from_samples([-length / 2, length / 2], [height, height])


def rms_decibels(one, other):
    return np.sqrt(np.mean((one.propagation_factor - other.propagation_factor).values ** 2))


@both
@pytest.mark.parametrize("name", REFERENCE["neumann"])
def test_reference_scenes(name, boundary):
    ground, circle = reference_surface("convergent"), Curve.circle(**REFERENCE["circle"])
    scene, margin = {
        "ground": (ground, 0),
        "ground_and_circle": (Scene(ground, [circle]), 0),
        "duct": (Scene(ground, ceiling=reference_surface("ceiling")), 0),
        "plane_and_circle": (Scene(flat_surface(), [circle]), None),
    }[name]
    receivers = REFERENCE["receiver_x"], REFERENCE["receiver_z"]
    result = propagate(scene, REFERENCE["source"], *receivers, boundary=boundary, margin=margin)
    wanted = np.array(REFERENCE[boundary][name]) @ [1, 1j]
    assert distance(result.field, wanted) < 0.01
    assert decibel_distance(abs(result.field) ** 2, abs(wanted) ** 2) < 0.2


@pytest.mark.parametrize("boundary", [*SIGNS, "dirichlet_first_kind"])
def test_a_plane_gives_the_image_even_at_the_surface_and_from_its_first_sample(boundary):
    x, z, sign = np.linspace(-25, 20, 23)[:, None], np.array([0, 1e-4, 0.01, 0.1, 0.3, 2, 15]), SIGNS.get(boundary, -1)
    result = propagate(flat_surface(), (-20, 1.5), x, z, boundary=boundary, high_order="first" in boundary)
    wanted = green(x, z, (-20, 1.5)) + sign * green(x, z, (-20, -1.5))
    assert np.abs((result.field - wanted) / green(x, z, (-20, 1.5))).max() < 2e-4
    assert result.propagation_factor[5, 5] == pytest.approx(
        20 * np.log10(abs(wanted / green(x, z, (-20, 1.5)))[5, 5]), abs=0.01
    )


def sommerfeld(x, height, reflection):
    """The reflected field, as plane waves on a contour that passes the branch points."""
    t = np.linspace(-12, 12, 240_000)
    along = t - 0.02j * np.tanh(5 * t)
    up = 1j * np.sqrt(along**2 - 1)
    up = np.where(up.imag < 0, -up, up)
    waves = reflection(along, up) * np.exp(1j * K * (along * x[:, None] + up * height)) / up
    return 0.25j / np.pi * np.trapezoid(waves, along)


def fresnel(permittivity, contrast):
    return lambda along, up: (up - (q := np.sqrt(permittivity - along**2) / contrast)) / (up + q)


@pytest.mark.parametrize(
    ("material", "boundary", "reflection"),
    [
        (Material.impedance(0.1 - 0.04j), "tm", lambda along, up: (up - 0.1 + 0.04j) / (up + 0.1 - 0.04j)),
        (Material.impedance(0.1 - 0.04j), "te", lambda along, up: (up * (0.1 - 0.04j) - 1) / (up * (0.1 - 0.04j) + 1)),
        (Material.dielectric(4 + 1j), "tm", fresnel(4 + 1j, 4 + 1j)),
        (Material.dielectric(4 + 1j), "te", fresnel(4 + 1j, 1)),
    ],
)
def test_a_plane_of_any_material_gives_sommerfelds_integral(material, boundary, reflection):
    x = np.array([2.0, 6, 12])
    result = propagate(flat_surface(24), (-8, 1), x - 8, 0.05, material=material, boundary=boundary)
    assert distance(result.field, green(x, 0.05, (0, 1)) + sommerfeld(x, 1.05, reflection)) < 1e-3


@pytest.mark.parametrize(
    "physics", [{}, {"boundary": "te"}, {"material": Material.dielectric(4 + 1j), "boundary": "te"}]
)
def test_source_and_receiver_may_change_places(physics):
    scene = Scene(Surface.random(24, 0.3, 2), [Curve.from_points([0, 1.5, 1.5, 0], [2, 2, 3, 3.5], closed=True)])
    there, back = (
        propagate(scene, a, *b, **physics).field.item() for a, b in ([(-9, 1.2), (8, 4)], [(8, 4), (-9, 1.2)])
    )
    assert there == pytest.approx(back, rel=2e-3)


@both
@pytest.mark.parametrize("size", [3.8317, 1.8412])
def test_a_circle_at_a_resonance_of_its_inside(boundary, size):
    """Against multipoles and their images in the plane."""
    radius, centre, source, m = size / K, 3j, -6 + 2j, np.arange(-22, 23)
    points = np.append(np.linspace(-4, 8, 7) + 1.3j, centre + (radius + 1e-3) * np.exp(1j * np.arange(4)))
    response = -(jvp(m, size) / h1vp(m, size) if boundary == "neumann" else jv(m, size) / hankel1(m, size))

    def waves(offset, order):
        return hankel1(order, K * abs(offset)) * np.exp(1j * order * np.angle(offset))

    sign, image = SIGNS[boundary], centre.conjugate()
    arriving = 0.25j * (waves(centre - source, -m) + sign * waves(centre - source.conjugate(), -m))
    from_image = sign * (-1.0) ** m * waves(centre - image, -m - m[:, None])
    strengths = response * np.linalg.solve(np.eye(m.size) - from_image * response, arriving)
    wanted = sum(
        weight * (0.25j * waves(at - source, 0) + waves(at[:, None] - centre, m) @ strengths)
        for weight, at in ((1, points), (sign, points.conj()))
    )
    scene = Scene(flat_surface(20), [Curve.circle(0, 3, radius)])
    assert distance(propagate(scene, (-6, 2), points.real, points.imag, boundary=boundary).field, wanted) < 2e-4


@both
@pytest.mark.parametrize("gap", [0.8, 2.3])
def test_a_flat_duct_gives_its_modes(boundary, gap):
    x, n = np.linspace(-5, 20, 26), np.arange(60)[:, None]
    axial, shape = np.sqrt(K**2 - (n * np.pi / gap) ** 2 + 0j), np.cos if boundary == "neumann" else np.sin
    modes = (
        np.where(n, 2, 1)
        * shape(n * np.pi * 0.3 / gap)
        * shape(n * np.pi * 0.55 / gap)
        * np.exp(1j * axial * (x + 10))
        / axial
    )
    result = propagate(Scene(level(0), ceiling=level(gap)), (-10, 0.3), x, 0.55, boundary=boundary)
    assert distance(result.field, 0.5j / gap * modes.sum(axis=0)) < 5e-3


@pytest.mark.slow
def test_a_duct_at_cut_off_is_flagged():
    with pytest.warns(lrsweep.AccuracyWarning, match="cut-off"):
        result = propagate(Scene(level(0, 6), ceiling=level(1, 6)), (0, 0.3), 2, 0.5, tolerance=1e-3)
    assert result["flags"] == Flag.ENDS_SHOW


def breaking_wave():
    t = np.linspace(-30, 30, 1501)
    return Curve.from_points(t + 2.6 * np.exp(-(t**2) / 2), 1.6 * np.exp(-(t**2) / 2))


@pytest.mark.parametrize("physics", [{}, {"boundary": "te"}, {"material": Material.impedance(0.1 - 0.04j)}])
def test_an_overhang_conserves_energy(physics):
    assert (np.diff(breaking_wave().x) < 0).any()
    result = lrsweep.solve(Scene(breaking_wave()), [60, 90], beam_width=8, **physics)
    assert result.energy_ratio.values == pytest.approx(1, abs=1e-3)


def test_doubling_the_margin_changes_little():
    hills = Surface.from_samples(np.arange(0, 401, 50), [0, 1, 6, 3, 9, 2, 2, 0, 3])
    rough = Surface.random(40, 0.1, 2), Surface.random(40, 0.1, 2, realization=1)
    duct = Scene(rough[0], ceiling=Surface.from_samples(rough[1].x, 2.8 + rough[1].height))
    x = np.arange(20, 401, 10)
    for scene, source, *receivers in (
        (hills, (0, 5), x, np.interp(x, hills.x, hills.height) + 2),
        (duct, (-20, 1), x / 10 - 20, 1.5),
    ):
        for boundary in SIGNS:
            first = propagate(scene, source, *receivers, boundary=boundary)
            assert (
                rms_decibels(first, propagate(scene, source, *receivers, boundary=boundary, margin=2 * first.margin))
                < 0.2
            )


def test_a_surveys_corners_do_not_ring():
    cliff, _ = joined_surface(Surface.from_samples(10 * np.arange(8), [0, 0, 0, 0, 9, 9, 9, 9]), 1)
    heights = cliff.evaluate(x := np.linspace(0, 70, 1401))
    assert (heights.min(), heights.max()) == pytest.approx((0, 9), abs=1e-4)
    assert heights == pytest.approx(np.interp(x, [30, 40], [0, 9]), abs=0.12)


def test_the_earths_bulge_is_a_parabola():
    x = np.linspace(0, 300, 1501)
    bulged = propagate(
        Surface.from_samples(x, -(x**2) / 4000), (0, 4), [150, 280], 3 - np.array([150, 280]) ** 2 / 4000, boundary="te"
    )
    curved = propagate(Surface.from_samples(x, 0 * x), (0, 4), [150, 280], 3, boundary="te", earth_radius=2000)
    assert rms_decibels(bulged, curved) < 0.1
    assert rms_decibels(propagate(Surface.from_samples(x, 0 * x), (0, 4), [150, 280], 3, boundary="te"), curved) > 5


@settings(max_examples=6)
@given(st.integers(0, 99), st.sampled_from([8, 16, 64]), st.sampled_from([3, 300]))
def test_the_multipole_sum_matches_direct_summation(seed, side, tallest):
    rng = np.random.default_rng(seed)
    x, angle = np.sort(rng.uniform(0, 900 * K, 400)), rng.uniform(0, K, 400)
    geometry = np.array([x, 40 * np.sin(x / 300), np.cos(angle), np.sin(angle)])
    strengths, targets = (
        rng.standard_normal((2, 800)).view(complex),
        K * (rng.uniform(-90, 990, 200) + 1j * rng.uniform(0, tallest, 200)),
    )
    offset = targets[:, None] - x - 1j * geometry[1]
    cosine = np.cos(np.angle(offset) - angle)
    wanted = 0.25j * (hankel1(0, abs(offset)) @ strengths[0] + cosine * hankel1(1, abs(offset)) @ strengths[1])
    assert distance(fast_sum(Sources(geometry, strengths), targets, side * K), wanted) < 1e-7


def test_receivers_keep_their_shape_and_those_inside_are_marked():
    scene = Scene(flat_surface(), [Curve.circle(0, 3, 1)], level(6.3))
    result = propagate(scene, (-5, 2), 0, [-1, -0.01, 1, 3, 3.99, 4.01, 7], method="gmres", tolerance=1e-4)
    assert result.inside.dims == ("receiver",)
    assert (
        result.inside.values.tolist()
        == result.field.real.isnull().values.tolist()
        == result.field.imag.isnull().values.tolist()
        == [True, True, False, True, True, False, True]
    )
    grid = propagate(
        flat_surface(),
        ("-5m", "2m"),
        xr.DataArray([1, 2, 3], dims="range"),
        xr.DataArray([1, 2], dims="z"),
        wavelength="1m",
        check_resolution=True,
    )
    assert (grid.field.dims, grid.x.units) == (("range", "receiver_z"), "m")
    assert grid.field_change < 1e-4


@pytest.mark.filterwarnings("ignore::lrsweep.AccuracyWarning")
def test_scenes_converge_alike_when_compressed_and_dense():
    scene, options = (
        Scene(Surface.random(24, 0.2, 2), [Curve.circle(0, 3, 1.5)]),
        {"terms": 10, "source": (-6, [1, 2]), "margin": 8},
    )
    dense, compressed = (lrsweep.convergence(scene, operator=form, **options) for form in ("dense", "compressed"))
    assert dense.error.dims == ("source_height", "method", "term")
    np.testing.assert_allclose(compressed.error, dense.error, rtol=1e-5, atol=1e-8)
    assert compressed.spectral_radius.item() == pytest.approx(dense.spectral_radius.item(), rel=1e-4)
    assert (np.diff(lrsweep.modes(scene, 90).x) >= 0).all()


@pytest.mark.parametrize(
    ("scene", "source", "message"),
    [
        (Scene(flat_surface(), [Curve.circle(0, 0.5, 1)]), (-5, 2), "object 0 crosses or touches the ground"),
        (Scene(flat_surface(), [Curve.circle(0, 1, 1)]), (-5, 2), "object 0 crosses or touches the ground"),
        (Scene(flat_surface(), [Curve.circle(0, -3, 1)]), (-5, 2), "object 0 lies under the ground"),
        (
            Scene(flat_surface(), [Curve.circle(0, 3, 1), Curve.circle(1, 3, 1)]),
            (-5, 2),
            "object 1 crosses or touches object 0",
        ),
        (
            Scene(flat_surface(), [Curve.circle(0, 3, 2), Curve.circle(0, 3, 1)]),
            (-5, 2),
            "object 1 lies inside object 0",
        ),
        (
            Scene(flat_surface(), [Curve.from_points([0, 3, 3, 0], [1, 4, 1, 3], closed=True)]),
            (-5, 2),
            "touches itself",
        ),
        (Scene(flat_surface(), ceiling=level(-2.3)), (-5, 2), "the ceiling lies under the ground"),
        (Scene(flat_surface(), [Curve.circle(0, 3, 1)]), (0, 3), "source is inside object 0"),
        (flat_surface(), (0, -1), "source is under the ground"),
        (flat_surface(), (0, 0), "source touches the ground"),
        (flat_surface(), 3, "must be a pair"),
        (flat_surface(), (1e12, 1), "memory"),
        (lrsweep.Surface3D.random(), (0, 1), "two dimensions only"),
    ],
)
def test_impossible_scenes_are_refused_by_name(scene, source, message):
    with pytest.raises(InputError, match=message):
        propagate(scene, source, 5, 1)
