import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrsweep.methods.iterate import Iterate
from lrsweep.methods.shanks import scalar_shanks, vector_shanks
from tests.helpers import distance, random_block

ratios = st.complex_numbers(min_magnitude=0.1, max_magnitude=5).filter(lambda ratio: abs(ratio - 1) > 0.05)


def vector_form(sums):
    return vector_shanks([Iterate(total, total) for total in sums]).solution


@pytest.mark.parametrize("transform", [scalar_shanks, vector_form])
@given(ratio=ratios)
def test_exact_on_a_geometric_sequence(transform, ratio):
    limit, mode = random_block(2, 30), random_block(2, 30, seed=1)
    assert distance(transform([limit + ratio**n * mode for n in (1, 2, 3)]), limit) < 1e-9


def test_the_forms_match_the_papers_quotients():
    a, b, c = sums = [random_block(1, 30, seed) for seed in range(3)]
    assert distance(scalar_shanks(sums), (a * c - b**2) / (c - 2 * b + a)) < 1e-13
    ratio = np.vdot(b - a, c - b) / np.vdot(b - a, b - a)
    assert distance(vector_form(sums), (ratio * a - b) / (ratio - 1)) < 1e-13


@pytest.mark.parametrize("transform", [scalar_shanks, vector_form])
@pytest.mark.parametrize("values", [(0, 0, 0), (2, 2, 2), (1, 2, 3)])
def test_zero_denominators_give_the_latest_sum(transform, values):
    sums = [np.full((1, 4), value, complex) for value in values]
    assert np.array_equal(transform(sums), sums[-1])


@pytest.mark.parametrize("transform", [scalar_shanks, vector_form])
@pytest.mark.parametrize("scale", [1e-250, 1e250])
def test_extreme_scales_stay_finite(transform, scale):
    assert np.isfinite(transform([scale * random_block(1, 9, seed) for seed in range(3)])).all()
