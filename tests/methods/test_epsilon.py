import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lrsweep
from lrsweep.methods.epsilon import EpsilonTable, invert_each, invert_rows
from tests.helpers import distance, random_block, reference_surface


def scalar(sums, order):
    table = EpsilonTable(order, invert_each)
    return [table.add(total) for total in sums]


def vector(sums, order):
    table = EpsilonTable(order, invert_rows)
    results = (table.add(np.stack([total, 2j * total])) for total in sums)
    return [None if result is None else result[0] for result in results]


def sums_of_modes(count, terms, seed):
    """Growing and decaying modes with complex ratios, well apart from one another and from 1."""
    rng = np.random.default_rng(seed)
    phases = 2 * np.pi * (np.arange(1, count + 1) + rng.uniform(-0.2, 0.2, count)) / (count + 1)
    ratios = rng.uniform(0.7, 1.4, count) * np.exp(1j * phases)
    limit, *modes = (random_block(2, 20, seed + n) for n in range(count + 1))
    return limit, [limit + np.tensordot(ratios**n, modes, 1) for n in range(terms)]


@pytest.mark.parametrize("transform", [scalar, vector])
@given(order=st.integers(1, 6), seed=st.integers(0, 1000))
def test_order_k_is_exact_on_k_modes_and_not_on_more(transform, order, seed):
    limit, sums = sums_of_modes(order, 2 * order + 3, seed)
    results = transform(sums, order)
    assert [result is None for result in results] == 2 * order * [True] + 3 * [False]
    assert max(distance(result, limit) for result in results[-3:]) < 1e-8
    limit, sums = sums_of_modes(order + 1, 2 * order + 1, seed)
    assert distance(transform(sums, order)[-1], limit) > 1e-4


@pytest.mark.parametrize("transform", [scalar, vector])
@given(order=st.integers(1, 5), seed=st.integers(0, 1000))
def test_scalars_agree_with_mpmath(transform, order, seed):
    sums = random_block(1, 2 * order + 1, seed)[0].cumsum()
    with mpmath.workdps(40):
        wanted = complex(mpmath.shanks([mpmath.mpc(total) for total in sums])[-1][-1])
    assert transform(sums.reshape(-1, 1, 1), order)[-1].item() == pytest.approx(wanted, rel=1e-8)


@pytest.mark.parametrize("transform", [scalar, vector])
@given(modes=st.integers(1, 3), seed=st.integers(0, 1000))
def test_a_higher_order_than_there_are_modes_does_no_harm(transform, modes, seed):
    limit, sums = sums_of_modes(modes, 16, seed)
    assert max(distance(result, limit) for result in transform(sums, 6)[12:]) < 1e-8


@pytest.mark.parametrize("transform", [scalar, vector])
@pytest.mark.parametrize("values", [5 * [0], 5 * [2], range(5), [1, 3, 3, 3, 3]])
def test_breakdown_gives_the_latest_sum(transform, values):
    sums = [np.full((1, 4), value, complex) for value in values]
    assert np.array_equal(transform(sums, 2)[-1], sums[-1])


@pytest.mark.parametrize("transform", [scalar, vector])
def test_the_table_recovers_after_a_breakdown(transform):
    limit, sums = sums_of_modes(2, 6, 0)
    assert distance(transform([sums[0], sums[0], *sums], 2)[-1], limit) < 1e-10


@pytest.mark.parametrize("transform", [scalar, vector])
@pytest.mark.parametrize("scale", [1e-250, 1e250])
def test_extreme_scales_stay_finite(transform, scale):
    assert np.isfinite(transform([scale * random_block(1, 9, seed) for seed in range(7)], 3)[-1]).all()


def test_epsilon_beats_the_repeated_transform_on_a_divergent_surface():
    methods = ["vector_shanks_12", "scalar_epsilon_12", "vector_epsilon_12"]
    repeated, *epsilons = lrsweep.convergence(reference_surface("two_dilating"), 30, methods, 25).error[0, :, -1].values
    assert max(epsilons) < repeated / 30
