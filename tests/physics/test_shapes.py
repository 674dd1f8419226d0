"""The shape that is solved is the shape that was given, however it is sampled, or else the result says so."""

import logging

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lrsweep
from lrsweep import Curve, Scene, Surface, propagate, solve
from lrsweep.config.files import load_config
from lrsweep.physics.build import make_near_field_problem
from lrsweep.physics.line_sources import sources_at
from lrsweep.physics.settings import Settings
from lrsweep.sweep.plan import Plan
from tests.helpers import decibel_distance, flat_surface

pytestmark = pytest.mark.filterwarnings("ignore::lrsweep.AccuracyWarning")
seeds = st.integers(0, 999)


def solved_ground(ground):
    problem = make_near_field_problem(Scene(ground), Settings(sources=sources_at((ground.x[0], 500))))
    points = problem.walls[0].points + problem.layout.frame.middle
    return points[(ground.x[0] <= points.real) & (points.real <= ground.x[-1])], problem.attributes["smoothing"]


def cross_section(surface):
    return solve(surface, 40, scattering_angle=np.arange(10, 171), boundary="te").bistatic


def test_one_long_step_does_not_blur_the_rest():
    rough = Surface.random(60, 0.03, 0.3, patch_length=54)
    x, height = np.r_[rough.x, rough.x[-1] + 1.1], np.r_[rough.height, 0]
    wanted = cross_section(
        Surface.from_samples(np.r_[rough.x, rough.x[-1] + np.arange(1, 56) / 50], np.r_[height, [0] * 54])
    )
    for ground in (Surface.from_samples(x, height), Curve.from_points(x, height)):
        assert decibel_distance(cross_section(Scene(ground)), wanted) < 0.1


@pytest.mark.parametrize("missing", [40, 400])
def test_a_long_side_or_a_corner_does_not_blur_a_closed_curve(missing):
    angle = np.linspace(0, 2 * np.pi, 1200, endpoint=False)
    rim = 3j + (2 + 0.03 * np.sin(24 * angle)) * np.exp(1j * angle)
    scene = Scene(flat_surface(), [Curve.from_points(rim.real[missing:], rim.imag[missing:], closed=True)])
    nodes = make_near_field_problem(scene, Settings(sources=sources_at((-9, 2)))).walls[1].points - 3j
    far = nodes[np.abs(np.angle(nodes) + 2) < 0.5]
    assert np.abs(far) == pytest.approx(2 + 0.03 * np.sin(24 * np.angle(far)), abs=1e-4)


def test_a_long_side_between_gentle_turns_stays_straight():
    arc = np.exp(1j * np.linspace(-np.pi / 2, np.pi / 2, 30))
    rim = 3j + np.r_[5 + arc, -5 - arc]
    scene = Scene(flat_surface(), [Curve.from_points(rim.real, rim.imag, closed=True)])
    nodes = make_near_field_problem(scene, Settings(sources=sources_at((-9, 2)))).walls[1].points - 3j
    assert np.abs(nodes[np.abs(nodes.real) < 4].imag) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    "kind", [lambda x, z: Surface(x, z, is_synthetic=True), Surface.from_samples, Curve.from_points]
)
def test_the_continuation_leaves_gentle_hills_alone(kind):
    hills = Surface.random(12000, 30, 1500, seed=3)
    points, note = solved_ground(kind(hills.x, hills.height))
    assert points.imag == pytest.approx(hills.evaluate(points.real), abs=0.01)
    assert not note


@settings(max_examples=15)
@given(seeds, st.sampled_from([Surface.from_samples, Curve.from_points]))
def test_a_survey_moves_no_further_than_its_note_says(seed, kind):
    rng = np.random.default_rng(seed)
    x = np.cumsum(rng.uniform(3, 30, rng.integers(3, 12)))
    z = rng.uniform(-2, 2, x.size)
    points, note = solved_ground(kind(x, z))
    stated = float(note.removesuffix(" wavelengths").split()[-1])
    assert np.abs(points.imag - np.interp(points.real, x, z)).max() == pytest.approx(stated, rel=0.35)
    assert z.min() - 1e-3 < points.imag.min() <= points.imag.max() < z.max() + 1e-3


def test_rounded_corners_are_announced(caplog):
    cliff = Surface.from_samples(10 * np.arange(8), [0, 0, 0, 0, 9, 9, 9, 9])
    with caplog.at_level(logging.WARNING, "lrsweep"):
        assert "moved them by up to 0.1" in propagate(cliff, (0, 3), 60, 12).smoothing
    assert "moved them by up to 0.1" in caplog.text


def test_a_sweep_keeps_the_break_points_of_a_file(tmp_path):
    x, z = np.array([0, 5, 12, 14, 30, 31, 45, 60.0]), np.array([0, 0, 0, 2, 2, 0, 0, 0.0])
    np.savetxt(tmp_path / "steps.txt", np.c_[x, z])
    surface = {"files": str(tmp_path / "steps.txt"), "reader": {"detrend": False, "despike": False, "max_gap": 99}}
    plan = Plan(load_config([], {"surface": surface}))
    points, _ = solved_ground(plan.recipe.make({"length": 60}, 0))
    assert points.imag == pytest.approx(np.interp(points.real + 30, x, z), abs=0.25)
    assert "straight lines" in plan.config.surface.notes[0]


def uneven_surface(seed):
    """Fine ripples, with stretches in which most samples are lost."""
    rng, rough = np.random.default_rng(seed), Surface.random(30, 0.05, 0.6, seed)
    is_kept = np.ones(rough.x.size, dtype=bool)
    for start in rng.integers(1, rough.x.size - 60, rng.integers(0, 4)):
        is_kept[start : start + rng.integers(5, 55)] = False
    return Surface.from_samples(rough.x[is_kept], rough.height[is_kept])


@settings(max_examples=10)
@given(seeds)
def test_a_surface_and_its_scene_agree(seed):
    surface = uneven_surface(seed)
    np.testing.assert_allclose(cross_section(Scene(surface)), cross_section(surface), rtol=1e-4, atol=1e-12)


@settings(max_examples=8)
@given(seeds, st.sampled_from([Surface.from_samples, Curve.from_points]))
def test_resampling_a_smooth_ground_changes_nothing(seed, kind):
    rng, hills = np.random.default_rng(seed), Surface.random(120, 1, 15, seed)
    x = np.cumsum(rng.uniform(0.5, 1, rng.integers(80, 900)))
    x = np.interp(x, x[[0, -1]], [-60, 60])
    at = np.linspace(-40, 58, 30)
    levels = [
        propagate(ground, (-58, hills.evaluate(-58) + 3), at, hills.evaluate(at) + 2, boundary="te").propagation_factor
        for ground in (hills, Scene(kind(x, hills.evaluate(x))))
    ]
    assert levels[0].values == pytest.approx(levels[1].values, abs=0.05)


@settings(max_examples=8)
@given(seeds, st.sampled_from([None, lrsweep.Material.dielectric(4 + 1j)]), st.sampled_from(["te", "tm"]))
def test_source_and_receiver_change_places_over_any_ground(seed, material, boundary):
    rng, ground = np.random.default_rng(seed), uneven_surface(seed)
    one, other = (-rng.uniform(3, 14), rng.uniform(0.5, 3)), (rng.uniform(3, 14), rng.uniform(0.5, 3))
    there, back = (
        propagate(ground, source, *receiver, material=material, boundary=boundary).field.item()
        for source, receiver in ((one, other), (other, one))
    )
    assert there == pytest.approx(back, rel=5e-3)
