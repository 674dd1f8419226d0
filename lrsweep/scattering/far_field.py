"""Far-field integrals, by a non-uniform FFT so that their cost stays near linear in the length."""

import math

import finufft
import numpy as np

from lrsweep.arrays import Block, Reals
from lrsweep.scattering.nodes import Nodes


def far_field(nodes: Nodes, boundary: str, wavenumber: float, field: Block, scattering_angle: Reals) -> Block:
    """I(θ), one row a surface field, where ψ_scattered → I exp(i(kr + π/4))/√(8πkr)."""
    angle = np.radians(scattering_angle)
    along, up = wavenumber * np.cos(angle), wavenumber * np.sin(angle)
    plan = finufft.Plan(3, 2, eps=1e-9, isign=-1, nthreads=1, upsampfac=1.25)
    plan.setpts(nodes.x, nodes.height, s=along, t=up)
    sums: list[Block]
    if boundary == "neumann":
        sums = [-1j * (up * plan.execute(row) - along * plan.execute(row * nodes.slope)) for row in field]
    else:
        sums = [-plan.execute(row) for row in field]
    return nodes.step * np.array(sums)


def energy_angles(nodes: Nodes, wavenumber: float) -> Reals:
    """Midpoints over the upper half plane, at twice the Nyquist rate for integrating |I|²."""
    diameter = math.hypot(nodes.step * nodes.x.size, np.ptp(nodes.height))
    count = max(720, math.ceil(wavenumber * diameter))
    return (np.arange(count) + 0.5) * 180 / count
