import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lrsweep
from lrsweep import Material, Surface, solve
from lrsweep.operators.compression import compress
from lrsweep.operators.lean import LeanOperator
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.assembly import assemble, kernel_source
from lrsweep.physics.two_d.cost import operator_bytes
from lrsweep.physics.two_d.potentials.sole_layer import fill_matrix
from lrsweep.physics.two_d.problem import Problem2D
from tests.helpers import PROFILE_BOUNDARIES, distance, make_kernel, place_nodes, random_block, reference_surface


@given(st.integers(4, 330), st.integers(1, 4), st.booleans(), st.booleans(), st.sampled_from(list(PROFILE_BOUNDARIES)))
def test_every_operation_matches_numpy(size, count, compressed, transposed, boundary):
    kernel = make_kernel(place_nodes(Surface.random(size / 12, 0.3, 1, size), size), boundary, 2 * np.pi)
    operator, matrix = assemble(kernel, compressed, 1e-11), fill_matrix(kernel)
    if transposed:
        operator, matrix = operator.transposed(), matrix.T
    block = random_block(count, size)
    untouched = block.copy()
    parts = {
        "lower": np.tril(matrix, -1),
        "upper": np.triu(matrix, 1),
        "diagonal": np.diag(np.diag(matrix)),
        "whole": matrix,
    }
    for part, wanted in parts.items():
        assert np.abs(operator.multiply(part, block) - block @ wanted.T).max() < 1e-9
    for triangle in ("lower", "upper"):
        assert distance(operator.solve(triangle, block) @ (parts[triangle] + parts["diagonal"]).T, block) < 1e-8
    assert np.array_equal(block, untouched)


def _hard_surfaces():
    rough = Surface.random(200, 1, 1.5)
    x = rough.x
    return {
        "flat": Surface.from_samples(x, 0 * x),
        "patch": Surface.from_samples(x, rough.height * np.exp(-(((x - 40) / 6) ** 8))),
        "grating": Surface.from_samples(x, 0.4 * np.cos(2 * np.pi * x / 2.3)),
        "steep": reference_surface("steep"),
        "tall": Surface.random(120, 3, 3),
    }


@pytest.mark.parametrize("boundary", PROFILE_BOUNDARIES)
@pytest.mark.parametrize("name", ["flat", "patch", "grating", "steep", "tall"])
def test_stated_accuracy_is_met_and_true_on_all_rows(name, boundary):
    nodes = Problem2D(_hard_surfaces()[name], Settings()).walls[0].nodes
    kernel = make_kernel(nodes, boundary, 2 * np.pi)
    matrix, block = fill_matrix(kernel), random_block(3, nodes.x.size, seed=9)
    for accuracy in (1e-5, 1e-10):
        operator = assemble(kernel, True, accuracy)
        miss = np.linalg.norm(operator.multiply("whole", block) - block @ matrix.T)
        assert operator.accuracy <= accuracy
        assert miss / np.linalg.norm(block * kernel.diagonal) <= 3 * operator.accuracy + 1e-14
        held = sum(chain.factors.nbytes + chain.inverses.nbytes for chain in (operator.lower, operator.upper))
        assert held <= operator_bytes(operator.size, Settings(accuracy=accuracy))


def test_a_failed_check_is_retried_with_more_samples():
    kernel = make_kernel(Problem2D(Surface.random(120, 3, 3), Settings()).walls[0].nodes, "dirichlet", 2 * np.pi)
    assert compress(kernel_source(kernel)._replace(samples=4), 1e-9).accuracy <= 1e-9


@pytest.mark.parametrize("boundary", PROFILE_BOUNDARIES)
def test_compressed_and_dense_give_the_same_iterates_and_eigenvalues(boundary):
    surface, options = reference_surface("two_dilating"), {"boundary": boundary, "terms": 12}
    methods = ["series", "vector_shanks_2", "gmres", "forward_backward"]
    dense, compressed = (
        lrsweep.convergence(surface, [30, 100], methods, operator=form, **options) for form in ("dense", "compressed")
    )
    assert 1e-14 < compressed.operator_accuracy <= 1e-10
    for name in ("error", "residual"):
        np.testing.assert_allclose(compressed[name], dense[name], rtol=1e-6, atol=1e-8)
    values = [lrsweep.eigenvalues(surface, 4, boundary=boundary, operator=form) for form in ("dense", "compressed")]
    np.testing.assert_allclose(*values, rtol=1e-7)


def test_errors_below_the_floor_are_not_presented():
    case = lrsweep.convergence(reference_surface("convergent"), 30, "series", operator="compressed", accuracy=1e-6)
    assert case.error.min() == case.residual.min() == case.error_floor
    assert 1e-9 < case.error_floor <= 1e-5


@pytest.mark.parametrize("physics", [{}, {"material": Material.dielectric(4 + 1j), "boundary": "te"}])
def test_a_long_solve_takes_the_lean_form_and_gives_the_dense_answer(physics, monkeypatch):
    surface, marches = Surface.random(60, 0.3, 1), []
    wanted, march = solve(surface, 50, operator="dense", **physics), LeanOperator._march
    monkeypatch.setattr("lrsweep.physics.two_d.cost._LEAN_ABOVE_BYTES", 1e5)
    monkeypatch.setattr(LeanOperator, "_march", lambda *given, **named: marches.append(1) or march(*given, **named))
    found = solve(surface, 50, operator="compressed", **physics)
    assert len(marches) >= found.terms.item() > 1
    assert distance(found.surface_field, wanted.surface_field) < 1e-5


@pytest.mark.parametrize("boundary", PROFILE_BOUNDARIES)
def test_the_lean_form_is_the_same_operator(boundary):
    kernel = make_kernel(place_nodes(Surface.random(40, 0.3, 1), 413), boundary, 2 * np.pi)
    whole, lean, block = assemble(kernel, True, 1e-6), assemble(kernel, True, 1e-6, lean=True), random_block(2, 413)
    assert lean.accuracy == pytest.approx(whole.accuracy, rel=1e-3)
    for part in ("lower", "upper", "diagonal", "whole"):
        assert distance(lean.multiply(part, block), whole.multiply(part, block)) < 1e-12
    for triangle in ("lower", "upper"):
        assert distance(lean.solve(triangle, block), whole.solve(triangle, block)) < 1e-12
        assert distance(lean.transposed().solve(triangle, block), whole.transposed().solve(triangle, block)) < 1e-5
