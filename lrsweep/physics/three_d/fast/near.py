"""Pairs of nodes that are close but on different lines. Their entries are stored by diagonals."""

from typing import Any

import numpy as np

from lrsweep.physics.three_d.kernel import Kernel3D, fill_row
from lrsweep.support.arrays import Complexes, Indices, Reals
from lrsweep.support.compiled import compiled, use_widest_vectors
from lrsweep.support.threads import Team


@compiled(allocates=False)
def _fill(kernel: Kernel3D, reach: Indices, first: int, entries: Complexes, row: Reals) -> None:
    per_node, size = kernel.diagonal.shape[1], entries.shape[3]
    lines = kernel.positions.shape[1] // size
    for line in range(first, first + len(entries)):
        for ahead in range(2):
            base = 0
            for apart in range(1, reach.size + 1):
                source, half = line + (apart if ahead else -apart), (reach[apart - 1] + 1) * per_node - 1
                for i in range(size if 0 <= source < lines else 0):
                    start = max(0, (i // per_node - reach[apart - 1]) * per_node)
                    stop = min(size, (i // per_node + reach[apart - 1] + 1) * per_node)
                    fill_row(kernel, line * size + i, source * size + start, source * size + stop, row)
                    for j in range(start, stop):
                        entries[line - first, ahead, base + half + j - i, i] = complex(
                            row[0, j - start], row[1, j - start]
                        )
                base += 2 * half + 1


@compiled(allocates=False)
def _add_diagonal(entries: Complexes, values: Complexes, out: Complexes) -> None:
    use_widest_vectors()
    for j in range(out.size):
        out[j] += entries[j] * values[j]


@compiled(allocates=False)
def _apply(
    entries: Complexes, halves: Indices, vectors: Complexes, first: int, way: int, transposed: bool, out: Complexes
) -> None:
    lines, size = len(entries), entries.shape[3]
    for line in range(first, first + out.shape[1]):
        base = 0
        for apart in range(1, min(halves.size, line if way > 0 else lines - 1 - line) + 1):
            source, half = line - way * apart, halves[apart - 1]
            for shift in range(max(-half, 1 - size), min(half, size - 1) + 1):
                start, stop = max(0, -shift), min(size, size - shift)
                if transposed:
                    diagonal = entries[source, int(way > 0), base + half - shift, start + shift : stop + shift]
                else:
                    diagonal = entries[line, int(way < 0), base + half + shift, start:stop]
                for vector in range(len(vectors)):
                    values = vectors[vector, source, start + shift : stop + shift]
                    _add_diagonal(diagonal, values, out[vector, line - first, start:stop])
            base += 2 * half + 1


class NearField:
    def __init__(self, kernel: Kernel3D, reach: Indices, lines: int, dtype: Any, team: Team) -> None:
        """Lines 1, 2, … steps apart are near for as many steps across as `reach` says."""
        self._halves, size = (reach + 1) * kernel.diagonal.shape[1] - 1, kernel.positions.shape[1] // lines
        self._entries = np.zeros((lines, 2, (2 * self._halves + 1).sum(), size), dtype=dtype)
        team.over(lambda some: _fill(kernel, reach, some.start, self._entries[some], np.empty((3, size))), lines)

    def product(self, vectors: Complexes, lines: slice, ways: tuple[int, ...], transposed: bool) -> Complexes:
        """At [vector, line, unknown] on those lines, from the lines behind each (way 1) or ahead of it (-1)."""
        out = np.zeros((len(vectors), lines.stop - lines.start, vectors.shape[2]), dtype=vectors.dtype)
        for way in ways:
            _apply(self._entries, self._halves, vectors, lines.start, way, transposed, out)
        return out
