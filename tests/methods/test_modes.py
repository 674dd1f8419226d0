import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import eig

import lrsweep
from lrsweep import Surface
from lrsweep.methods.deflation import find_modes
from lrsweep.methods.iterate import Iterate
from lrsweep.methods.two_mode_shanks import shanks_without_mode, two_mode_shanks
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.problem import Problem2D
from tests.helpers import distance, explicit_b, random_block, random_system, reference_surface

phases = st.floats(0.3, 6).map(lambda angle: np.exp(1j * angle))


def two_mode_sums(ratio, other, count):
    limit, mode, other_mode = (random_block(2, 25, seed) for seed in range(3))
    sums = [limit + ratio**n * mode + other**n * other_mode for n in range(count)]
    return limit, mode, [Iterate(total, 2 * total) for total in sums]


@given(phases, phases, st.floats(0.3, 1.5))
def test_two_mode_transform_is_exact_with_its_first_mode_given(turn, other_turn, modulus):
    limit, mode, sums = two_mode_sums(2 * turn, modulus * other_turn, 3)
    result = shanks_without_mode(sums, np.full(2, 2 * turn), Iterate(mode, 2 * mode))
    assert distance(result.solution, limit) < 1e-11
    assert distance(result.residual, 2 * limit) < 1e-11


@given(phases, phases, st.sampled_from([0, 0.5, 1.4]))
def test_two_mode_transform_finds_the_first_mode_itself(turn, other_turn, modulus):
    limit, _, sums = two_mode_sums(2 * turn, modulus * other_turn, 5)
    assert distance(two_mode_shanks(sums[1:]).solution, limit) < 1e-9


def test_projection_matches_a_dense_eigendecomposition():
    matrix, operator, rhs = random_system(80, 1.0)
    modes = find_modes(operator)
    values, vectors = eig(explicit_b(matrix))
    dilating = np.abs(values) >= 1
    assert modes.values.size == dilating.sum() > 1
    wanted = vectors[:, dilating] @ np.linalg.solve(vectors, rhs.T)[dilating]
    assert distance(modes.coefficients(rhs) @ modes.right, wanted.T) < 1e-4


@pytest.mark.parametrize("name", ["semi_convergent", "two_dilating"])
def test_gmres_cures_the_reference_cases(name):
    assert lrsweep.convergence(reference_surface(name), 30, "gmres", 40).error.min() <= 1e-8


def test_deflation_reaches_the_true_solution_and_stays():
    case = lrsweep.convergence(reference_surface("two_dilating"), 30, ["deflated", "deflated_1"], 200).squeeze()
    assert case.error[0, 120:].max() <= 1e-6
    assert float(case.error[1, 100] / case.error[1, 99]) == pytest.approx(float(case.eigenvalue_modulus[1]), rel=1e-3)


@pytest.mark.parametrize("operator", ["dense", "compressed"])
def test_deflation_on_a_patch_where_b_is_defective(operator):
    surface = Surface.random(80, 1.6, 1.5, seed=5, patch_length=20)
    assert not surface.height[np.abs(surface.x) >= 10].any()
    case = lrsweep.convergence(surface, 60, ["series", "deflated"], 200, operator=operator).squeeze()
    assert case.dilating_count >= 1
    assert case.error[0, -1] > 1e3
    assert case.error[1, -1] < 1e-6
    assert np.abs(case.mode_centre).max() < 10


@pytest.mark.parametrize("operator", ["dense", "compressed"])
def test_dilating_mode_identity_and_its_recovery_from_the_series(operator):
    surface = reference_surface("two_dilating")
    problem = Problem2D(surface, Settings(operator="dense"))
    matrix, rhs = problem.operator.matrix, problem.right_hand_sides(np.array([30.0]))
    found = lrsweep.modes(surface, 30, operator=operator).squeeze("grazing_angle")
    values, vectors, fields = found.eigenvalue.values[:2], found.eigenvector.values[:2], found.mode_field.values[:2]
    exact = np.linalg.solve(matrix, vectors.T).T
    assert distance(fields / (1 - values[:, None]), exact) < 1e-9

    part = find_modes(problem.operator)
    wanted = np.linalg.solve(matrix, part.coefficients(rhs)[0, 0] * part.right[0])
    assert found.estimated_eigenvalue.item() == pytest.approx(values[0], rel=1e-4)
    assert abs(np.vdot(found.estimated_eigenvector, vectors[0])) > 1 - 1e-8
    assert distance(found.recovered_solution, wanted) < 1e-2
    assert found.shanks_cosine[0] > 1 - 1e-8
    assert found.shanks_principal_angle[1] < 1


def test_excitation_predicts_the_growing_residual_and_the_best_term():
    surface = reference_surface("semi_convergent")
    case = lrsweep.convergence(surface, 30, "series").squeeze()
    assert float(case.residual[-1]) == pytest.approx(
        float(case.mode_excitation[0] * case.spectral_radius**30), rel=1e-3
    )
    assert abs(case.forecast_term - case.best_term) <= 1
    spectrum = lrsweep.modes(surface, 30).incident_spectrum.squeeze()
    assert spectrum.sizes["modes_removed"] == 2
    assert float(np.abs(spectrum[1] - spectrum[0]).max()) < 10 * case.mode_excitation[0]


def test_incident_spectrum_peaks_at_the_direction_cosine():
    spectrum = lrsweep.modes(Surface.random(100, 0.02, 2), [60, 120]).incident_spectrum
    assert spectrum.idxmax("direction_cosine").values.ravel() == pytest.approx([0.5, -0.5], abs=0.011)
