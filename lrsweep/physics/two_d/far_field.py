"""Far-field integrals, by a non-uniform FFT so that their cost stays near linear in the length."""

import math
from typing import Any

import finufft
import numpy as np

from lrsweep.arrays import Block, Reals
from lrsweep.physics.two_d.nodes import Nodes


def far_field(
    nodes: Nodes,
    wavenumber: float,
    field: Block | None,
    derivative: Block | None,
    scattering_angle: Reals,
    accuracy: float,
) -> Block:
    """I(θ) from the traces ψ and u, row by row, where ψ_scattered → I exp(i(kr + π/4))/√(8πkr)."""
    angle = np.radians(scattering_angle)
    along, up = wavenumber * np.cos(angle), wavenumber * np.sin(angle)
    plan = finufft.Plan(3, 2, eps=accuracy, isign=-1, nthreads=1, upsampfac=1.25)
    plan.setpts(nodes.x, nodes.height, s=along, t=up)

    def transform(block: Block) -> Block:
        return np.array([plan.execute(row) for row in block])

    of_field: Any = 0 if field is None else -1j * (up * transform(field) - along * transform(field * nodes.slope))
    of_derivative = 0 if derivative is None else transform(derivative)
    return nodes.step * (of_field - of_derivative)


def energy_angles(nodes: Nodes, wavenumber: float) -> Reals:
    """Midpoints over the upper half plane, at twice the Nyquist rate for integrating |I|²."""
    diameter = math.hypot(nodes.step * nodes.x.size, np.ptp(nodes.height))
    count = max(720, math.ceil(wavenumber * diameter))
    return (np.arange(count) + 0.5) * 180 / count
