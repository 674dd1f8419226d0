"""A perfect conductor, by the magnetic-field equation for J = N × H:  ½J - N × ∫ ∇G × J dx dy = N × H_inc.

A node's unknowns are J_x and J_y, as J_z = h_x J_x + h_y J_y.
"""

from functools import cached_property
from typing import Any

import numpy as np

from lrsweep.labels import ANGLE, Variable
from lrsweep.physics.three_d.beam import Beam3D
from lrsweep.physics.three_d.formulations.base import Formulation3D
from lrsweep.physics.three_d.kernel import Kernel3D, node_weight
from lrsweep.physics.three_d.self_term import curvature_term
from lrsweep.support.arrays import Block, Complexes, Reals

_CROSS_PRODUCT = np.cross(np.eye(3)[:, None], np.eye(3))  # the Levi-Civita symbol
_CURRENT = Variable((*ANGLE, "component", "x", "y"), "surface current (-h_x, -h_y, 1) × H")


def _azimuth(directions: Reals) -> Reals:
    """From +x. Straight up has none, and takes that of the plane of incidence."""
    return np.where(np.hypot(*directions[:2]) < 1e-12, 0, np.arctan2(directions[1], directions[0]))


class Conductor(Formulation3D):
    @cached_property
    def _tangents(self) -> Reals:
        """(1, 0, h_x) and (0, 1, h_y), at [axis, node, which]."""
        slopes = self.grid.slopes.T
        return np.array([np.broadcast_to([1.0, 0], slopes.shape), np.broadcast_to([0.0, 1], slopes.shape), slopes])

    @cached_property
    def _receivers(self) -> Reals:
        """The x and y parts of N × H are H·(-t_y) and H·t_x."""
        return self._tangents[..., ::-1] * [-1, 1]

    def kernel(self) -> Kernel3D:
        grid, wavenumber, bend = self.grid, self.settings.wavenumber, curvature_term(self.grid)
        diagonal = bend - np.trace(bend, axis1=1, axis2=2)[:, None, None] * np.eye(2) / 2
        positions = np.repeat(wavenumber * grid.positions, 2, axis=1)
        vectors = self._receivers.reshape(3, -1), self._tangents.reshape(3, -1)
        return Kernel3D(positions, *vectors, node_weight(grid, wavenumber) * _CROSS_PRODUCT, diagonal).from_half(-1)

    def data(self, beam: Beam3D) -> Complexes:
        incident = beam.magnetic_field(self.grid, str(self.settings.polarisation))
        return (self._receivers * incident[..., None]).sum(axis=0).ravel()

    def far_field(self, field: Block, directions: Reals) -> Complexes:
        """Of H, which is ik ŝ × the current's transform. So E follows the part of that across ŝ."""
        current, azimuth = self.radiated(self._current(field), directions), _azimuth(directions)
        horizontal = np.array([-np.sin(azimuth), np.cos(azimuth), 0 * azimuth])
        vertical = np.cross(horizontal, directions, axis=0)
        parts = [(current * axis).sum(axis=1) for axis in (horizontal, vertical)]
        return 1j * self.settings.wavenumber * np.stack(parts, axis=-1)

    def on_surface(self, field: Block) -> tuple[dict[str, Any], dict[str, Variable], dict[str, Any]]:
        current = self._current(field).reshape(-1, 3, *self.grid.counts)
        return {"surface_current": current}, {"surface_current": _CURRENT}, {"component": ["x", "y", "z"]}

    def _current(self, field: Block) -> Complexes:
        return (self._tangents * field.reshape(len(field), 1, -1, 2)).sum(axis=-1)
