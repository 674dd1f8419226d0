"""Entries of the discretised integral operator.

With X = x_i - x_j, Z = h_i - h_j and r = hypot(X, Z), the entries off the diagonal are

    single layer S     (i/4) dx H0(kr)
    double layer D     (ik/4) dx H1(kr) (Z - h'_j X)/r,   and D′ is its transpose
"""

import math
from typing import NamedTuple

import numpy as np

from lrsweep.arrays import Complexes, Indices, Reals
from lrsweep.compiled import compiled, stream_line, use_widest_vectors
from lrsweep.physics.two_d.hankel import radial_factors
from lrsweep.physics.two_d.nodes import Nodes

# A tile stays in the second-level cache. Its side is no power of two, so reading across it misses less.
_TILE = 72


class Kernel(NamedTuple):
    """Lengths are multiplied by k. Each of the two slopes is zero where the table above omits it."""

    x: Reals
    z: Reals
    row_slope: Reals
    column_slope: Reals
    diagonal: Complexes
    scale: float
    order: int
    window: Reals  # a factor on each column, off the diagonal

    def transposed(self) -> "Kernel":
        sign = -1 if self.order else 1
        return self._replace(row_slope=self.column_slope, column_slope=self.row_slope, scale=sign * self.scale)

    def from_half(self, sign: int) -> "Kernel":
        """½ + sign × this."""
        return self._replace(diagonal=0.5 + sign * self.diagonal, scale=sign * self.scale)


def single_layer(nodes: Nodes, wavenumber: float) -> Kernel:
    step, zero = nodes.step, np.zeros(nodes.x.size)
    logarithm = np.euler_gamma + np.log(wavenumber * step * np.sqrt(1 + nodes.slope**2) / (4 * math.pi))
    diagonal = 0.25j * step * (1 + 2j / math.pi * logarithm)
    return Kernel(wavenumber * nodes.x, wavenumber * nodes.height, zero, zero, diagonal, step / 4, 0, zero + 1)


def double_layer(nodes: Nodes, wavenumber: float) -> Kernel:
    step, zero = nodes.step, np.zeros(nodes.x.size)
    bend = step * nodes.second_derivative / (4 * math.pi * (1 + nodes.slope**2)) + 0j
    return Kernel(
        wavenumber * nodes.x, wavenumber * nodes.height, zero, nodes.slope, bend, wavenumber * step / 4, 1, zero + 1
    )


@compiled(inline=True)
def write_column(kernel: Kernel, j: int, x: Reals, z: Reals, slope: Reals, radial: Reals, pairs: Reals) -> None:
    """Column j at the given rows, from its radial factors, as (real, imaginary) pairs."""
    use_widest_vectors()
    x_j, z_j, slope_j = kernel.x[j], kernel.z[j], kernel.column_slope[j]
    scale, order = kernel.scale * kernel.window[j], kernel.order
    real, imaginary = radial[0], radial[1]
    for i in range(x.size):
        factor = scale * (z[i] - z_j - (slope[i] + slope_j) * (x[i] - x_j)) if order else scale
        pairs[np.uint64(2 * i)], pairs[np.uint64(2 * i + 1)] = -factor * imaginary[i], factor * real[i]


@compiled(inline=True)
def _store(line: Reals, count: int, target: Reals) -> None:
    """Copy `count` pairs, streaming the whole cache lines among them."""
    head = min(2 * count, -int(np.int64(target.ctypes.data)) % 64 // 8)
    tail = 2 * count - (2 * count - head) % 8
    for i in range(head):
        target[i] = line[i]
    for i in range(head, tail, 8):
        stream_line(line, target, i)
    for i in range(tail, 2 * count):
        target[i] = line[i]


@compiled(allocates=False)
def _fill(kernel: Kernel, columns: Reals, tile: Reals, line: Reals) -> None:
    """columns[j] is column j of A. The Hankel function of a pair of nodes serves both of their entries."""
    use_widest_vectors()
    size = kernel.x.size
    for left in range(0, size, _TILE):
        right = min(left + _TILE, size)
        for top in range(left, size, _TILE):
            bottom = min(top + _TILE, size)
            x, z, slope = kernel.x[top:bottom], kernel.z[top:bottom], kernel.row_slope[top:bottom]
            for j in range(left, right):
                radial_factors(kernel.order, x, z, kernel.x[j], kernel.z[j], tile[j - left], x[0] - kernel.x[j])
                write_column(kernel, j, x, z, slope, tile[j - left], line)
                _store(line, x.size, columns[j, 2 * top :])
            if top == left:
                continue  # a tile on the diagonal holds its own mirror image
            x, z, slope = kernel.x[left:right], kernel.z[left:right], kernel.row_slope[left:right]
            for j in range(top, bottom):
                write_column(kernel, j, x, z, slope, tile[:, :, j - top].T, line)
                _store(line, x.size, columns[j, 2 * left :])


def empty_matrix(size: int) -> Complexes:
    """In Fortran order, and starting on a cache line, as streamed stores prefer."""
    memory = np.empty(2 * size * size + 8)
    start = -memory.ctypes.data % 64 // 8
    return memory[start : start + 2 * size * size].view(np.complex128).reshape(size, size).T


def fill_matrix(kernel: Kernel, matrix: Complexes | None = None) -> Complexes:
    """A, written into a result of `empty_matrix` if one is given."""
    matrix = empty_matrix(kernel.x.size) if matrix is None else matrix
    _fill(kernel, matrix.T.view(np.float64), np.empty((_TILE, 3, _TILE)), np.empty(2 * _TILE))
    np.fill_diagonal(matrix, kernel.diagonal)
    return matrix


@compiled(allocates=False)
def _gather(kernel: Kernel, rows: Indices, columns: Indices, out: Reals, scratch: Reals) -> None:
    use_widest_vectors()
    x, z, slope, radial = scratch[0], scratch[1], scratch[2], scratch[3:]
    first, last = rows[0], rows[0]
    for i, row in enumerate(rows):
        x[i], z[i], slope[i] = kernel.x[row], kernel.z[row], kernel.row_slope[row]
        first, last = min(first, row), max(last, row)
    for place, j in enumerate(columns):
        radial_factors(kernel.order, x, z, kernel.x[j], kernel.z[j], radial, 0.0)
        write_column(kernel, j, x, z, slope, radial, out[place])
        for i in range(rows.size if first <= j <= last else 0):
            if rows[i] == j:
                out[place, 2 * i], out[place, 2 * i + 1] = kernel.diagonal[j].real, kernel.diagonal[j].imag


def entries(kernel: Kernel, rows: Indices, columns: Indices) -> Complexes:
    """array[j, i] = A[rows[i], columns[j]]."""
    out = np.empty((columns.size, 2 * rows.size))
    _gather(kernel, rows, columns, out, np.empty((6, rows.size)))
    return out.view(np.complex128)
