"""Eigenvector subtraction (section 4 and Appendix A of arXiv:2508.12342).

B is far from normal, so its eigenvector matrix cannot be inverted. The projection uses only the left
and right eigenvectors of the modes removed, and is repeated at each term, as rounding brings them back.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lrsweep.arrays import Block, Complexes
from lrsweep.methods.eigen import Spectrum, iteration_matrix, leading_spectrum
from lrsweep.methods.iterate import Iterate
from lrsweep.methods.names import DILATING_LIMIT
from lrsweep.methods.series import left_right_step, stationary
from lrsweep.operators.protocol import SplitOperator


class Modes(NamedTuple):
    values: Complexes
    right: Block  # w, of unit length: B w = λ w
    left: Block  # y: Bᵀ y = λ y
    fields: Block  # L⁻¹ w
    images: Block  # A L⁻¹ w, which is (1 - λ) w to the accuracy of the eigenpair

    def first(self, count: int) -> "Modes":
        return Modes(*(part[:count] for part in self))

    def coefficients(self, block: Block) -> Complexes:
        """c[row, mode], for which the oblique projection of each row onto the modes is c @ right."""
        return np.linalg.solve(self.left @ self.right.T, self.left @ block.T).T


def dilating_modes(operator: SplitOperator, spectrum: Spectrum) -> Modes:
    dilating = np.abs(spectrum.values) >= 1
    values, right = spectrum.values[dilating], spectrum.pairs.weights[dilating] @ spectrum.pairs.basis
    if values.size == 0:
        return Modes(values, right, right, right, right)
    mirror = operator.transposed()  # Bᵀ = -L⁻ᵀ Rᵀ

    def apply(block: Block) -> Block:
        return -mirror.solve("upper", mirror.multiply("lower", block))

    candidates = leading_spectrum(apply, operator.size, values.size + 1).pairs
    partner = np.abs(values[:, None] - candidates.values).argmin(axis=1)
    mutual = np.abs(candidates.values[partner, None] - values).argmin(axis=1) == np.arange(values.size)
    values, right, partner = values[mutual], right[mutual], partner[mutual]
    fields, once_more = left_right_step(operator, right)
    return Modes(values, right, candidates.weights[partner] @ candidates.basis, fields, right - once_more)


def find_modes(operator: SplitOperator) -> Modes:
    apply = iteration_matrix(left_right_step, operator)
    return dilating_modes(operator, leading_spectrum(apply, operator.size, 1, DILATING_LIMIT))


def deflated(modes: Modes, operator: SplitOperator, rhs: Block) -> Iterator[Iterate]:
    """The series for what the modes leave of the data, plus their exact contribution L⁻¹w c/(1 - λ).

    Subtracting the computed image of that contribution keeps the residual true, so an inexact
    eigenvector can slow convergence but cannot move the limit.
    """
    projector = np.linalg.solve(modes.left @ modes.images.T, modes.left).T

    def step(operator: SplitOperator, residual: Block) -> Iterate:
        weights = residual @ projector
        correction, left_over = left_right_step(operator, residual - weights @ modes.images)
        return Iterate(correction + weights @ modes.fields, left_over)

    return stationary(step, operator, rhs)
