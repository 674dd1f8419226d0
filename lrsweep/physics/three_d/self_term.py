"""The weight that the trapezoidal rule misses when it leaves out the singular node.

Near a node the kernel is ∓f/8π, where f(u) = uᵀHu/(uᵀgu)^(3/2), H is the Hessian of the height and
g = 1 + ∇h∇hᵀ. The rule's error is ∫fw - Σ′fw for any wide, flat-topped window w. Adding it raises the order
from one to three.
"""

import math

import numpy as np

from lrsweep.arrays import Reals
from lrsweep.compiled import compiled

_WINDOW_IN_STEPS = 4.0
_WINDOW_INTEGRAL = math.gamma(1.25)  # of exp(-t⁴) over t > 0
_WINDOW_REACH = 2.0  # exp(-2⁴) is 1e-7


@compiled()
def missing_weight(slopes: Reals, curvatures: Reals, dx: float, dy: float) -> Reals:
    out = np.empty(slopes.shape[1])
    for node in range(out.size):
        p, q = slopes[0, node], slopes[1, node]
        xx, xy, yy = curvatures[0, node], curvatures[1, node], curvatures[2, node]
        determinant = 1 + p * p + q * q
        radius = _WINDOW_IN_STEPS * max(dx * math.hypot(1, p), dy * math.hypot(1, q))
        trace = ((1 + q * q) * xx - 2 * p * q * xy + (1 + p * p) * yy) / determinant  # of g⁻¹H
        reach, total = _WINDOW_REACH * radius, 0.0
        most_j = int(reach / dy)
        for i in range(int(reach / dx) + 1):  # half of the lattice, since f is even
            for j in range(-most_j if i else 1, most_j + 1):
                u, v = i * dx, j * dy
                square = u * u + v * v + (p * u + q * v) ** 2
                if square < reach**2:
                    window = math.exp(-((square / radius**2) ** 2))
                    total += (xx * u * u + 2 * xy * u * v + yy * v * v) * window / (square * math.sqrt(square))
        out[node] = math.pi * trace * radius * _WINDOW_INTEGRAL / math.sqrt(determinant) - 2 * dx * dy * total
    return out
