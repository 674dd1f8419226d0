import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrsweep import InputError, Surface
from tests.helpers import distance


def test_ensemble_has_the_gaussian_correlation_and_slope():
    surfaces = [Surface.random(64, 0.7, 2, seed=5, realization=n) for n in range(400)]
    x = np.linspace(-32, 26, 233)
    heights = np.array([surface.evaluate(x) for surface in surfaces])
    assert abs(heights.mean()) < 0.03
    assert np.mean(heights**4) / np.mean(heights**2) ** 2 == pytest.approx(3, abs=0.15)
    for lag in (0, 1, 2, 4, 6):
        shifted = np.array([surface.evaluate(x + lag) for surface in surfaces])
        assert np.mean(heights * shifted) == pytest.approx(0.49 * np.exp(-(lag**2) / 4), abs=0.015)
    slopes = np.array([surface.evaluate(x, 1) for surface in surfaces])
    assert slopes.std() == pytest.approx(np.sqrt(2) * 0.7 / 2, rel=0.02)
    assert abs(np.mean([surface.height[0] * surface.height[-1] for surface in surfaces])) < 0.08


@given(st.integers(0, 2**40), st.floats(0.01, 5))
def test_a_realization_keeps_its_shape_across_heights(seed, height):
    unit, scaled = Surface.random(20, 1, 1.5, seed), Surface.random(20, height, 1.5, seed)
    assert distance(scaled.height, height * unit.height) < 1e-13


def test_seeds_and_realizations_give_unrelated_surfaces():
    heights = [Surface.random(2000, 1, 1, seed, n).height for seed, n in [(1, 0), (1, 1), (2, 0), (0, 1)]]
    assert np.abs(np.corrcoef(heights) - np.eye(4)).max() < 0.1


def test_interpolation_is_of_sixth_order_on_uneven_samples():
    def error(count):
        t = np.linspace(0, 1, count)
        x, fine = 6 * (t + 0.3 * t**2), np.linspace(0, 7.8, 999)
        return np.abs(Surface.from_samples(x, np.sin(x)).evaluate(fine) - np.sin(fine)).max()

    assert np.log2(error(60) / error(120)) > 5.5


@pytest.mark.parametrize(
    ("x", "height", "message"),
    [
        ([0, 1, 1], [0, 0, 0], "must increase"),
        ([0, 1, 2], [0, np.nan, 0], r"height\[1\] is not finite"),
        ([0, 1, 2], [0, 0], "must match"),
        ([0], [0], "2 samples"),
        ([0, 1], ["a", "b"], "real numbers"),
        ([0, 1], [1j, 0], "real numbers"),
    ],
)
def test_bad_samples_are_named(x, height, message):
    with pytest.raises(InputError, match=message):
        Surface.from_samples(x, height)
