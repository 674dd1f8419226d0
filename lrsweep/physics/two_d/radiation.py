"""What a lit profile sends upward and downward, as shares of the beam's power."""

import math
from typing import Any

import numpy as np

from lrsweep.arrays import Block, Reals
from lrsweep.labels import complex_parts
from lrsweep.physics.beams import sigma0_factor
from lrsweep.physics.two_d.far_field import energy_angles, far_field
from lrsweep.physics.two_d.formulations.base import Formulation

_ROUGH, _USUAL, _FINE = 1e-6, 1e-9, 1e-12  # of the far field's peak. The first is enough for its integral


class Radiation:
    def __init__(self, formulation: Formulation, field: Block, power: Reals) -> None:
        self._nodes, self._settings, self._power = formulation.nodes, formulation.settings, power[:, None]
        self._field, self._derivative = formulation.traces(field)
        self._weights = formulation.weights
        self._accuracy = _FINE if self._settings.is_corrected and self._settings.accuracy < _USUAL else _USUAL

    def _integral(self, wavenumber: float, contrast: complex, angles: Reals, accuracy: float) -> Block:
        field = None if self._field is None else self._field * self._weights
        derivative = None if self._derivative is None else self._derivative * (contrast * self._weights)
        return far_field(self._nodes, wavenumber, field, derivative, angles, accuracy)

    def amplitude(self, scattering_angle: Reals, accuracy: float | None = None) -> Block:
        """Scaled so that its squared modulus is the share of the incident power scattered per radian."""
        k = self._settings.wavenumber
        return (
            self._integral(k, 1, scattering_angle, accuracy or self._accuracy) * (8 * math.pi * k * self._power) ** -0.5
        )

    def transmitted(self, angle_below: Reals) -> Reals:
        """The share per radian in a lower medium without loss, at angles that run downward from the +x axis."""
        (index, contrast), k = self._settings.lower_medium, self._settings.wavenumber
        integral = self._integral(k * index.real, contrast, -angle_below, self._accuracy)
        return np.abs(integral) ** 2 / (8 * math.pi * k * contrast.real * self._power)

    def transmissivity(self) -> Reals:
        """The flux through the surface, -Im ∫ conj(ψ) u dx."""
        if self._field is None or self._derivative is None:
            return 0 * self._power[:, 0]
        flux = -np.vecdot(self._field, self._derivative * self._weights).imag * self._nodes.step
        return flux / (self._settings.wavenumber * self._power[:, 0])

    def results(self, grazing_angle: Reals, scattering_angle: Reals | None) -> dict[str, Any]:
        all_round = self.amplitude(energy_angles(self._nodes, self._settings.wavenumber), _ROUGH)
        reflectivity, transmissivity = math.pi * (np.abs(all_round) ** 2).mean(axis=1), self.transmissivity()
        backward = self.amplitude(180 - grazing_angle).diagonal() * np.sqrt(sigma0_factor(grazing_angle))
        results = {
            "reflectivity": reflectivity,
            "transmissivity": transmissivity,
            "energy_ratio": reflectivity + transmissivity,
            **complex_parts("backscatter", backward),
        }
        if scattering_angle is None:
            return results
        if self._settings.material and self._settings.material.is_transparent:
            results["transmitted_bistatic"] = self.transmitted(scattering_angle)
        return results | complex_parts("amplitude", self.amplitude(scattering_angle))
