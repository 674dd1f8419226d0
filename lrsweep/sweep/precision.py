"""The sharper estimate of a cell's mean backscatter, from a control variate and from nearby directions.

A solved power, over what the small-slope approximation makes of the control on the same surface, varies little from
surface to surface and from direction to direction. So that ratio is averaged, and the control's known mean restored.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lrsweep.labels import CONE, POLARISATION_NAMES
from lrsweep.physics.control import cone_directions, control_variance
from lrsweep.physics.models.perturbation import coupling
from lrsweep.physics.models.roughness import AnySpectrum, roughness_of
from lrsweep.physics.models.waves import Waves
from lrsweep.physics.settings import Settings
from lrsweep.support.arrays import Complexes, Reals
from lrsweep.support.regression import FEWEST_SAMPLES, controlled_mean_db, fluctuation
from lrsweep.sweep.plan import Cell, Plan

# Stopping when an interval first looks narrow favours those that are too narrow. `benchmarks.coverage` tests both.
_FOR_STOPPING = 1.15
_CONE_BIAS_DB = 0.15  # allowed for at 6° to each side. It grows as the square of the width
_MOST_BIAS = 0.3  # of the precision asked
_MOST_CONTRAST = 4  # of σ⁰ within the cone
_PEAKED_SLOPE, _PEAKED_HEIGHT = 0.45, 1.0  # above both, with the height times k, waves bounce twice and σ⁰ has a peak
_CENTRE = CONE.size // 2


class Cone(NamedTuple):
    weights: Reals  # of the solved powers. Each brings its direction to the level of the backscatter
    control_weights: Reals  # which bring the control's mean to 1
    half_width: float


class Estimate(NamedTuple):
    """At [angle], and then any `received`."""

    level: Reals
    error: Reals
    cone_angle: Reals


@lru_cache(4096)
def _cone(
    spectrum: AnySpectrum | None,
    sides: tuple[float, ...],
    settings: Settings,
    angle: float,
    asked: float,
    widest: float,
) -> Cone:
    centre = 1.0 * (CONE == 0)
    if spectrum is None:
        return Cone(centre, 0 * centre, 0)
    directions = cone_directions(angle, asked)
    variance = control_variance(spectrum, sides, settings, angle, directions)
    if not variance[_CENTRE] > 0:
        return Cone(centre, 0 * centre, 0)
    waves = Waves.between(settings, len(sides) == 2, angle + 0 * directions, directions, 0 * directions)
    level = variance * (np.abs(coupling(waves)) ** 2).sum(axis=1)
    roughness, offsets = roughness_of(spectrum, waves.k), np.abs(directions - directions[_CENTRE])
    is_peaked = roughness.slope > _PEAKED_SLOPE and waves.k * roughness.rms_height > _PEAKED_HEIGHT
    is_unlike = ~((level < _MOST_CONTRAST * level[_CENTRE]) & (level[_CENTRE] < _MOST_CONTRAST * level))
    is_used = (offsets <= widest + 1e-9) & (offsets < offsets[is_unlike].min(initial=np.inf) - 1e-9)
    if is_peaked or settings.surface_wave_length or not is_used.any():  # a surface wave makes a narrow peak too
        return Cone(centre, centre / variance[_CENTRE], 0)
    shares = is_used / is_used.sum()
    weights = shares * level[_CENTRE] / np.where(is_used, level, 1)
    return Cone(weights, shares / np.where(is_used, variance, 1), float(offsets[is_used].max()))


def estimate(plan: Plan, cell: Cell, angles: Reals, amplitude: Complexes, control: Complexes) -> Estimate:
    """From the finished cases, at [case, angle, direction] and then any `received`."""
    shape, adaptive = (angles.size, *amplitude.shape[3:]), plan.config.adaptive
    if len(amplitude) < FEWEST_SAMPLES:
        return Estimate(np.full(shape, np.nan), np.full(shape, np.nan), np.zeros(angles.size))
    widest = 6 * (_MOST_BIAS * (adaptive.precision_db or 0) / _CONE_BIAS_DB) ** 0.5
    spectrum, sides = plan.spectrum(cell), plan.sides(cell)
    cones = [_cone(spectrum, sides, cell.settings, angle, adaptive.cone_angle, widest) for angle in angles.tolist()]
    weights, control_weights, half_widths = map(np.array, zip(*cones, strict=True))
    power = np.einsum("nad...,ad->na...", fluctuation(amplitude), weights)
    known = np.einsum("nad,ad->na", fluctuation(np.nan_to_num(control)), control_weights)
    known = np.where(control_weights.any(axis=1), known, 1)
    further = (..., *[None] * (len(shape) - 1))
    if sent := cell.settings.polarisation:  # cross-polarised power has no first order, and so no control
        known = np.where(np.array(POLARISATION_NAMES) == sent, known[further], 1)
    level, error = controlled_mean_db(power, known)
    return Estimate(
        level, np.hypot(_FOR_STOPPING * error, _CONE_BIAS_DB * (half_widths[further] / 6) ** 2), half_widths
    )


def binding_error(found: Estimate, settings: Settings) -> Reals:
    """At each angle: that of the polarisation which was sent."""
    return found.error[:, POLARISATION_NAMES.index(settings.polarisation)] if settings.polarisation else found.error
