import os
import platform
import re
import subprocess
import sys

import numpy as np
import pytest
from scipy.special import hankel1

from lrsweep import Surface
from lrsweep.physics.two_d.beam import Beam
from lrsweep.physics.two_d.potentials.hankel import DISTANT, radial_factors
from lrsweep.physics.two_d.potentials.sole_layer import _fill, entries, fill_matrix
from tests.helpers import PROFILE_BOUNDARIES, distance, make_kernel, place_nodes


@pytest.mark.parametrize("least", [1e-10, DISTANT])
@pytest.mark.parametrize("order", [0, 1])
def test_hankel_matches_scipy_at_every_argument(order, least):
    x = np.concatenate([np.geomspace(least, 1e8, 200_000), least + np.linspace(5.9, 6.1, 1001)])
    out = np.empty((3, x.size))
    radial_factors(order, x, 0 * x, 0.0, 0.0, out, least)
    assert np.abs((out[0] + 1j * out[1]) * x**order / hankel1(order, x) - 1).max() < 1e-11


@pytest.mark.parametrize("count", [5, 144, 301])
@pytest.mark.parametrize("boundary", PROFILE_BOUNDARIES)
def test_fill_matches_the_formulas(boundary, count):
    nodes, k = place_nodes(Surface.random(20, 0.8, 1), count), 5.0
    run, rise = nodes.x[:, None] - nodes.x, nodes.height[:, None] - nodes.height
    r = np.hypot(run, rise) + np.eye(count)
    slope = nodes.velocity.imag if boundary == "neumann" else nodes.velocity.imag[:, None]
    wanted = -0.25j * k * nodes.step * hankel1(1, k * r) * (rise - slope * run) / r
    if boundary == "dirichlet_first_kind":
        wanted = 0.25j * nodes.step * hankel1(0, k * r)
    kernel = make_kernel(nodes, boundary, k)
    np.fill_diagonal(wanted, kernel.diagonal)
    matrix = fill_matrix(kernel)
    assert matrix.flags.f_contiguous
    assert np.abs(matrix - wanted).max() < 1e-10 * np.abs(wanted).max()
    rows, columns = np.array([4, 0, 2]), np.arange(count)
    assert distance(entries(kernel, rows, columns).T, wanted[rows]) < 1e-10


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
def test_fill_is_vectorised_and_releases_the_gil(tmp_path):
    script = (
        "import numpy as np; from lrsweep.physics.two_d.potentials.hankel import radial_factors as f;"
        "f(1, np.ones(9), np.ones(9), 0., 0., np.empty((3, 9)), 0.); print(f.inspect_asm(f.signatures[0]))"
    )
    fresh = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}  # cached code cannot be inspected
    assembly = subprocess.check_output([sys.executable, "-c", script], env=fresh, text=True)
    assert re.search(r"sqrtp[sd]", assembly)
    assert len(re.findall(r"(fmadd\d+|mul)pd", assembly)) > 30
    assert _fill.targetoptions["nogil"]


@pytest.mark.parametrize("width", [6.0, np.inf])
def test_beam_derivative_matches_finite_differences(width):
    beam, step = Beam(np.array([25.0, 90, 140]), 6.0, width), 1e-6
    x, z, slope = np.random.default_rng(0).uniform(-3, 3, (3, 20))
    wanted = (beam.field(x - step * slope, z + step) - beam.field(x + step * slope, z - step)) / (2 * step)
    assert distance(beam.normal_derivative(x, z, -slope, 1), wanted) < 1e-7
