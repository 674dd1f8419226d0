"""Matrices made of ∇G, with G = exp(ikr)/(4πr), and their entries summed directly.

An unknown j sends out up to three densities, emitters[s, j]. Their gradients of G make up to three fields, by
field[t] = Σ tensor[t, c, s] ∂_c G density[s], and equation i takes Σ receivers[t, i] field[t].
"""

import math
from typing import NamedTuple

import numpy as np

from lrsweep.operators.block import Coupling
from lrsweep.physics.three_d.nodes import Grid
from lrsweep.physics.three_d.self_term import curvature_term
from lrsweep.physics.trigonometry import polar
from lrsweep.support.arrays import Block, Complexes, Indices, Reals
from lrsweep.support.compiled import compiled, use_widest_vectors

_CHUNK = 256  # sources at a time, which keeps their data in the first-level cache


class Kernel3D(NamedTuple):
    """Lengths are multiplied by k. With R from j to i, ∂_c G stands for (ir - 1) exp(ir) R_c/r³."""

    positions: Reals  # (3, unknowns)
    receivers: Reals
    emitters: Reals
    tensor: Reals
    diagonal: Reals  # (nodes, a, b): between the unknowns of one node, which stand side by side

    def transposed(self) -> "Kernel3D":
        tensor, diagonal = np.ascontiguousarray(-self.tensor.T), np.ascontiguousarray(self.diagonal.mT)
        return Kernel3D(self.positions, self.emitters, self.receivers, tensor, diagonal)

    def from_half(self, sign: int) -> "Kernel3D":
        """½ + sign × this."""
        half = np.eye(self.diagonal.shape[1]) / 2
        return self._replace(diagonal=half + sign * self.diagonal, tensor=sign * self.tensor)


def node_weight(grid: Grid, wavenumber: float) -> float:
    return wavenumber**2 * math.prod(grid.steps) / (4 * math.pi)


def double_layer(grid: Grid, wavenumber: float) -> Kernel3D:
    """D, with entries -dx dy N_j·∇G. Its transpose is D′, as in two dimensions."""
    bend = np.trace(curvature_term(grid), axis1=1, axis2=2) / 2
    tensor = -node_weight(grid, wavenumber) * np.eye(3)[None]
    return Kernel3D(wavenumber * grid.positions, np.ones((1, bend.size)), grid.normals, tensor, bend[:, None, None])


@compiled(inline=True)
def _radial_factor(weight: float, distance: float) -> tuple[float, float]:
    """The two parts of weight × (ir - 1) exp(ir)."""
    cosine, sine = polar(weight, distance, 0.0)
    return -cosine - distance * sine, distance * cosine - sine


@compiled(inline=True)
def _moment(kernel: Kernel3D, i: int, s: int) -> tuple[float, float, float]:
    """What multiplies each part of R in equation i, for density s."""
    x, y, z = 0.0, 0.0, 0.0
    for t in range(len(kernel.receivers)):
        weight = kernel.receivers[t, i]
        x, y = x + weight * kernel.tensor[t, 0, s], y + weight * kernel.tensor[t, 1, s]
        z += weight * kernel.tensor[t, 2, s]
    return x, y, z


@compiled(allocates=False)
def fill_row(kernel: Kernel3D, i: int, start: int, stop: int, out: Reals) -> None:
    """out[0] + i out[1] = A[i, start:stop]. out[2] is scratch."""
    use_widest_vectors()
    x, y, z = kernel.positions[0, start:stop], kernel.positions[1, start:stop], kernel.positions[2, start:stop]
    x_i, y_i, z_i = kernel.positions[0, i], kernel.positions[1, i], kernel.positions[2, i]
    real, imaginary, distance = out[0], out[1], out[2]
    for j in range(x.size):  # several simple loops, as the compiler would not vectorise one with so many arrays
        real[j] = 0.0
    for s in range(len(kernel.emitters)):
        emitted, (along, across, up) = kernel.emitters[s, start:stop], _moment(kernel, i, s)
        for j in range(x.size):
            real[j] += emitted[j] * (along * (x_i - x[j]) + across * (y_i - y[j]) + up * (z_i - z[j]))
    for j in range(x.size):
        distance[j] = math.sqrt((x_i - x[j]) ** 2 + (y_i - y[j]) ** 2 + (z_i - z[j]) ** 2)
    for j in range(x.size):
        real[j], imaginary[j] = _radial_factor(real[j] / (distance[j] * distance[j] * distance[j]), distance[j])
    per_node = kernel.diagonal.shape[1]
    node, part = divmod(i, per_node)
    for j in range(max(start, node * per_node), min(stop, (node + 1) * per_node)):
        real[j - start], imaginary[j - start] = kernel.diagonal[node, part, j - node * per_node], 0.0


@compiled(allocates=False, reorder_sums=True)
def _dot(count: int, row: Reals, vector: Reals) -> complex:
    use_widest_vectors()
    a, b, c, d = row[0], row[1], vector[0], vector[1]
    real, imaginary = 0.0, 0.0
    for j in range(count):
        real += a[j] * c[j] - b[j] * d[j]
        imaginary += a[j] * d[j] + b[j] * c[j]
    return complex(real, imaginary)


@compiled(allocates=False)
def _apply(
    kernel: Kernel3D, rows: Indices, left: int, right: int, block: Block, out: Block, row: Reals, parts: Reals
) -> None:
    for start in range(left, right, _CHUNK):
        count = min(_CHUNK, right - start)
        for vector in range(len(block)):
            for j in range(count):
                parts[vector, 0, j], parts[vector, 1, j] = block[vector, start + j].real, block[vector, start + j].imag
        for i in range(rows.size):
            fill_row(kernel, rows[i], start, start + count, row)
            for vector in range(len(block)):
                out[vector, i] += _dot(count, row, parts[vector])


def summed_rows(kernel: Kernel3D, rows: Indices, columns: slice, block: Block) -> Block:
    """A[rows, columns] applied to block[:, columns], with entries made on the fly. Each serves every vector."""
    out = np.zeros((len(block), rows.size), dtype=np.complex128)
    scratch = np.empty((3, _CHUNK)), np.empty((len(block), 2, _CHUNK))
    _apply(kernel, rows, columns.start, columns.stop, np.ascontiguousarray(block), out, *scratch)
    return out


def direct_coupling(kernel: Kernel3D) -> Coupling:
    kernels = kernel, kernel.transposed()
    return lambda rows, columns, block, flip: summed_rows(
        kernels[flip], np.arange(rows.start, rows.stop), columns, block
    )


@compiled()
def fill_block(kernel: Kernel3D, top: int, left: int, out: Complexes) -> None:
    """With the entries from A[top, left] on."""
    width = out.shape[1]
    row = np.empty((3, width))
    for i in range(len(out)):
        fill_row(kernel, top + i, left, left + width, row)
        for j in range(width):
            out[i, j] = complex(row[0, j], row[1, j])


def square_block(kernel: Kernel3D, span: slice) -> Complexes:
    """A[span, span]."""
    size = span.stop - span.start
    out = np.empty((size, size), dtype=np.complex128)
    fill_block(kernel, span.start, span.start, out)
    return out
