"""The double layer D, with entries -dx dy G′(r) (Z - ∇h·(X, Y))/r, with G = exp(ikr)/(4πr).

The slope is the column's. D′ is its transpose, as in two dimensions.
"""

import math
from typing import NamedTuple

import numpy as np

from lrsweep.arrays import Block, Complexes, Reals
from lrsweep.compiled import compiled
from lrsweep.physics.three_d.nodes import Grid
from lrsweep.physics.three_d.self_term import missing_weight
from lrsweep.physics.trigonometry import polar

_CHUNK = 256  # sources at a time, which keeps their data in the first-level cache


class Kernel3D(NamedTuple):
    """Lengths are multiplied by k. One of the two sets of slopes is zero."""

    positions: Reals
    row_slopes: Reals
    column_slopes: Reals
    diagonal: Reals
    scale: float

    def transposed(self) -> "Kernel3D":
        return self._replace(row_slopes=self.column_slopes, column_slopes=self.row_slopes, scale=-self.scale)

    def from_half(self, sign: int) -> "Kernel3D":
        """½ + sign × this."""
        return self._replace(diagonal=0.5 + sign * self.diagonal, scale=sign * self.scale)


def double_layer(grid: Grid, wavenumber: float) -> Kernel3D:
    bend = missing_weight(grid.slopes, grid.curvatures, *grid.steps) / (8 * math.pi)
    scale = -(wavenumber**2) * math.prod(grid.steps) / (4 * math.pi)
    return Kernel3D(wavenumber * grid.positions, np.zeros_like(grid.slopes), grid.slopes, bend, scale)


@compiled(allocates=False)
def _row(kernel: Kernel3D, i: int, start: int, stop: int, out: Reals) -> None:
    """out[0] + i out[1] = A[i, start:stop]. out[2] is scratch."""
    x, y, z = kernel.positions[0, start:stop], kernel.positions[1, start:stop], kernel.positions[2, start:stop]
    p, q = kernel.column_slopes[0, start:stop], kernel.column_slopes[1, start:stop]
    x_i, y_i, z_i = kernel.positions[0, i], kernel.positions[1, i], kernel.positions[2, i]
    p_i, q_i, scale = kernel.row_slopes[0, i], kernel.row_slopes[1, i], kernel.scale
    real, imaginary, distance = out[0], out[1], out[2]
    for j in range(x.size):
        run, side, rise = x_i - x[j], y_i - y[j], z_i - z[j]
        square = run * run + side * side + rise * rise
        distance[j] = math.sqrt(square)
        real[j] = scale * (rise - (p_i + p[j]) * run - (q_i + q[j]) * side) / (square * distance[j])
    for j in range(x.size):
        cosine, sine = polar(real[j], distance[j], 0.0)
        real[j], imaginary[j] = -cosine - distance[j] * sine, distance[j] * cosine - sine  # times ir - 1
    if start <= i < stop:
        real[i - start], imaginary[i - start] = kernel.diagonal[i], 0.0


@compiled(allocates=False, reorder_sums=True)
def _dot(count: int, row: Reals, vector: Reals) -> complex:
    a, b, c, d = row[0], row[1], vector[0], vector[1]
    real, imaginary = 0.0, 0.0
    for j in range(count):
        real += a[j] * c[j] - b[j] * d[j]
        imaginary += a[j] * d[j] + b[j] * c[j]
    return complex(real, imaginary)


@compiled(allocates=False)
def _apply(
    kernel: Kernel3D, top: int, left: int, right: int, block: Block, out: Block, row: Reals, parts: Reals
) -> None:
    for start in range(left, right, _CHUNK):
        count = min(_CHUNK, right - start)
        for vector in range(len(block)):
            for j in range(count):
                parts[vector, 0, j], parts[vector, 1, j] = block[vector, start + j].real, block[vector, start + j].imag
        for i in range(out.shape[1]):
            _row(kernel, top + i, start, start + count, row)
            for vector in range(len(block)):
                out[vector, i] += _dot(count, row, parts[vector])


def couple(kernel: Kernel3D, rows: slice, columns: slice, block: Block, transposed: bool) -> Block:
    """A product with entries made on the fly, each serving every vector of the block."""
    out = np.zeros((len(block), rows.stop - rows.start), dtype=np.complex128)
    scratch = np.empty((3, _CHUNK)), np.empty((len(block), 2, _CHUNK))
    kernel = kernel.transposed() if transposed else kernel
    _apply(kernel, rows.start, columns.start, columns.stop, np.ascontiguousarray(block), out, *scratch)
    return out


@compiled(allocates=False)
def _fill(kernel: Kernel3D, start: int, out: Complexes, row: Reals) -> None:
    for i in range(len(out)):
        _row(kernel, start + i, start, start + len(out), row)
        for j in range(len(out)):
            out[i, j] = complex(row[0, j], row[1, j])


def square_block(kernel: Kernel3D, span: slice) -> Complexes:
    """A[span, span]."""
    size = span.stop - span.start
    out = np.empty((size, size), dtype=np.complex128)
    _fill(kernel, span.start, out, np.empty((3, size)))
    return out
