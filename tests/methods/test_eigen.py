import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lrsweep
from lrsweep.methods.arnoldi import arnoldi
from lrsweep.methods.eigen import Spectrum, iteration_matrix, leading_spectrum
from lrsweep.methods.series import left_right_step
from tests.helpers import explicit_b, random_system


@given(st.integers(8, 150), st.floats(0.2, 1.0), st.integers(1, 5))
def test_leading_pairs_and_dilating_count_match_a_dense_solver(size, strength, count):
    matrix, operator, _ = random_system(size, strength, seed=size)
    b = explicit_b(matrix)
    moduli = np.sort(np.abs(np.linalg.eigvals(b)))[::-1]
    spectrum = leading_spectrum(iteration_matrix(left_right_step, operator), size, count, 40, tolerance=1e-10)
    assert np.abs(spectrum.values[:count]) == pytest.approx(moduli[:count], rel=1e-6)
    assert spectrum.dilating_count == np.count_nonzero(moduli >= 1)
    assert not spectrum.is_cut_short
    vectors = spectrum.pairs.vectors
    assert np.abs(vectors @ b.T - spectrum.values[:, None] * vectors).max() < 1e-8 * moduli[0]


@pytest.mark.parametrize("rms_height", [0.3, 1.3])
def test_arnoldi_agrees_with_the_whole_spectrum_of_a_surface(rms_height):
    surface = lrsweep.Surface.random(32, rms_height, 1, seed=4)
    whole, case = lrsweep.eigenvalues(surface, None), lrsweep.convergence(surface, 90, "series", 2)
    assert whole.size == case.unknowns
    assert lrsweep.eigenvalues(surface) == pytest.approx(whole[:6], rel=1e-6)
    assert case.dilating_count == np.count_nonzero(np.abs(whole) >= 1)
    assert case.spectral_radius == pytest.approx(abs(whole[0]), rel=1e-5)


def test_a_count_that_meets_its_limit_is_a_lower_bound():
    diagonal = np.linspace(3, 0, 300) ** 2 + 0j
    spectrum = leading_spectrum(lambda block: block * diagonal, 300, 2, limit=10)
    assert (spectrum.dilating_count, spectrum.is_cut_short) == (10, True)


def test_unconverged_values_are_not_reported():
    ring = 1.5 * np.exp(2j * np.pi * np.arange(2000) / 2000)
    spectrum = Spectrum(arnoldi(lambda block: block * ring, 2000, 3, 3, 1e-6, most_products=60), 2000)
    assert np.isnan(spectrum.values).all()
    assert spectrum.is_cut_short
    assert not spectrum.radius_is_converged
