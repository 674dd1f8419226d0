"""Where the power goes: into the mean specular field, into the diffuse rest, and into the ground."""

import math
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from lrsweep.labels import POLARISATION_NAMES
from lrsweep.physics.beam_spread import reflectivity_of_spread
from lrsweep.physics.control import specular_rise
from lrsweep.physics.models.roughness import roughness_of
from lrsweep.physics.settings import Settings
from lrsweep.support.arrays import Complexes, Reals
from lrsweep.support.intervals import half_width_with_bias
from lrsweep.support.regression import controlled_mean
from lrsweep.surfaces.synthesis import generated_covariance, sample_counts
from lrsweep.sweep.by_cell import Finished, by_cell
from lrsweep.sweep.endless_means import Correction, by_second_order, roughness_share
from lrsweep.sweep.lattice_bias import lattice_theory
from lrsweep.sweep.plan import Cell, Plan
from lrsweep.sweep.sampled import amplitude_of
from lrsweep.sweep.variables import SHARE_VARIABLES

# The intervals allow for these biases. They were sized by trial, and the benchmarks of coverage test them.
_ROUGH_REFLECTIVITY_BIAS = 4e-3  # which a lattice leaves on high, steep ground
_ROUGH_FIELD_BIAS = 0.03  # likewise, as a share of the specular field
_BIAS_OF_THE_FADING = 0.2  # the relative error of the exponent in Eckart's formula
_GENTLE_SLOPE = 0.3  # below this rms slope that error falls as the slope squared
_BIAS_OF_THE_BEAM = 0.2  # a share of the correction for its spread
_LEAST_SOLVER_BIAS, _BIAS_OVER_IMBALANCE = 2e-4, 0.5  # of a reflectivity. The second is for cells
_MEAN_SQUARED_COSINE = 0.6  # a power of second order fades about as exp(-k²h² cos²θ), over all directions θ
_LARGEST_EXPONENT = 50  # which keeps exp from overflowing


class Reflections(NamedTuple):
    """What the surfaces give at one angle, and what carries their means over to the surface that they stand for."""

    reflectivity: Reals
    specular: Complexes
    reflectivity_control: Reals  # whose true mean is 0, as is the next one's
    specular_control: Complexes
    fading: float  # Eckart's factor for the heights that the surfaces lack. It is over 1 if they hold too much
    specular_correction: Correction  # after that fading
    reflectivity_correction: Correction
    solver_bias: float  # of a reflectivity
    solver_bias_is_relative: bool  # as on a cell, where each order errs in proportion to its own power
    beam_correction: Correction = Correction(0, 0)  # from its central wave's coherent power to the whole beam's


def _own(finished: Finished, name: str) -> Complexes:
    """Take a complex variable in the polarisation that was sent."""
    values, waves = amplitude_of(finished, name), finished.cell.settings.waves
    return values[..., POLARISATION_NAMES.index(waves.polarisation)] if waves.polarisation else values


def _sign(cell: Cell, angle: float) -> int:
    """A wave that travels towards -x arrives with its h along +y, and leaves with it along -y."""
    return -1 if cell.settings.waves.is_vector and angle > 90 else 1


def _fading(plan: Plan, cell: Cell, angle: float, held_variance: float) -> float:
    lacking_variance = roughness_of(plan.spectrum(cell), cell.settings.wavenumber).rms_height ** 2 - held_variance
    return math.exp(min(-(specular_rise(cell.settings, angle) ** 2) * lacking_variance / 2, _LARGEST_EXPONENT))


def _imbalance(finished: Finished, angle_index: int) -> float:
    return float(np.abs(finished["energy_ratio"][:, angle_index] - 1).mean())


def _from_cells(plan: Plan, finished: Finished, angle_index: int, angle: float) -> Reflections:
    def over_sides(values: Any) -> Any:
        return values[:, angle_index].mean(axis=1)

    cell, theory = finished.cell, lattice_theory(plan, finished.cell, angle)
    specular, rough = _sign(cell, angle) * over_sides(_own(finished, "side_specular")), roughness_share(theory)
    held_variance = (theory.height / cell.settings.wavenumber) ** 2  # as the theory's height is times k
    fading = _fading(plan, cell, angle, held_variance)
    whole_fading = fading * math.exp(-(specular_rise(cell.settings, angle) ** 2) * held_variance / 2)
    trust = math.exp(-_MEAN_SQUARED_COSINE * theory.height**2)

    field = by_second_order(theory, whole_fading * theory.beyond_eckart.difference, trust)
    fading_bias = _BIAS_OF_THE_FADING * abs(math.log(max(fading, 1e-300))) * min(1, theory.slope / _GENTLE_SLOPE) ** 2
    field_bias = (fading_bias + _ROUGH_FIELD_BIAS * rough**2) * fading * abs(specular.mean())
    power = by_second_order(theory, theory.reflectivity.difference if cell.settings.material else 0, trust)
    expected_reflectivity, expected_specular = theory.power_control_means
    return Reflections(
        reflectivity=over_sides(finished["side_reflectivity"]),
        specular=specular,
        reflectivity_control=over_sides(finished["side_reflectivity_control"]) - expected_reflectivity.real,
        specular_control=over_sides(amplitude_of(finished, "side_specular_control")) - expected_specular,
        fading=fading,
        specular_correction=Correction(field.added, field.allowance + field_bias),
        reflectivity_correction=Correction(power.added, power.allowance + _ROUGH_REFLECTIVITY_BIAS * rough**2),
        solver_bias=_LEAST_SOLVER_BIAS + _BIAS_OVER_IMBALANCE * _imbalance(finished, angle_index),
        solver_bias_is_relative=True,
    )


def _beam_correction(settings: Settings, sides: tuple[float, ...], angle: float, specular: Complexes) -> Correction:
    """Allow for the plane's reflectivity and the fading, which vary across the beam. Each has its own error."""
    of_central_wave, of_whole_beam = reflectivity_of_spread(settings, sides, angle)
    coherent_share = min(1, abs(specular.mean()) ** 2 / max(of_central_wave, 1e-12))
    faded_central, faded_beam = reflectivity_of_spread(settings, sides, angle, coherent_share)
    added, by_the_plane = faded_beam - faded_central, coherent_share * (of_whole_beam - of_central_wave)
    # Roughness also reshapes the reflectivity near a critical angle, the more so as it takes more of the power.
    relative_bias = _BIAS_OF_THE_BEAM + 1 - coherent_share
    return Correction(added, relative_bias * (abs(by_the_plane) + abs(added - by_the_plane)))


def _from_patches(plan: Plan, finished: Finished, angle_index: int, angle: float) -> Reflections:
    """Give the specular field of the beam's central wave, and the reflectivity of all its waves."""
    cell, sides, spectrum = finished.cell, plan.sides(finished.cell), plan.spectrum(finished.cell)
    specular = _sign(cell, angle) * _own(finished, "specular")[:, angle_index]
    of_central_wave, of_whole_beam = reflectivity_of_spread(cell.settings, sides, angle)
    spread = of_whole_beam - of_central_wave
    control, held_variance = np.zeros(finished.count, dtype=np.complex128), 0.0
    if spectrum:
        held_variance = float(generated_covariance(spectrum, sides, sample_counts(spectrum, sides)).flat[0])
        expected = math.exp(-(specular_rise(cell.settings, angle) ** 2) * held_variance / 2)
        control = np.nan_to_num(amplitude_of(finished, "specular_control")[:, angle_index] - expected)
        # The control lacks the phase of the reflection, which its covariance with the solved field has.
        control *= np.exp(1j * np.angle(np.vdot(control - control.mean(), specular)))
    is_endless = bool(plan.target_spectrum(cell))  # otherwise the surfaces stand for themselves, under their own beam
    return Reflections(
        reflectivity=finished["reflectivity"][:, angle_index],
        specular=specular,
        reflectivity_control=np.zeros(finished.count),
        specular_control=control,
        fading=_fading(plan, cell, angle, held_variance) if is_endless else 1,
        specular_correction=Correction(0, 0),
        reflectivity_correction=Correction(-spread if is_endless else 0, _BIAS_OF_THE_BEAM * abs(spread)),
        solver_bias=_LEAST_SOLVER_BIAS + _imbalance(finished, angle_index),
        solver_bias_is_relative=False,
        beam_correction=Correction(0, 0) if is_endless else _beam_correction(cell.settings, sides, angle, specular),
    )


def _as_perfect(found: Reflections) -> Reflections:
    """A perfect reflector returns all the power, whatever its solutions' balance of energy."""
    ones = np.ones(found.reflectivity.size)
    return found._replace(reflectivity=ones, reflectivity_control=0 * ones, reflectivity_correction=Correction(0, 0))


def _with_bias(half_width: float, bias: float) -> float:
    return float(half_width_with_bias(np.array(half_width), np.array(bias)))


def _estimates(found: Reflections, has_material: bool) -> dict[str, float]:
    if not np.isfinite(found.specular).all():  # as under a beam that is too narrow to have a power
        return dict.fromkeys(SHARE_VARIABLES, np.nan)
    found = found if has_material else _as_perfect(found)
    reflectivity, reflectivity_error = controlled_mean(found.reflectivity, found.reflectivity_control)
    reflectivity = float(np.clip(reflectivity + found.reflectivity_correction.added, 0, 1))
    reflectivity_bias, field_bias = found.reflectivity_correction.allowance, found.specular_correction.allowance

    # The field is turned so that its mean is real. Errors along it then move the power, and those across it the phase.
    turn = np.exp(-1j * np.angle(found.specular.mean()))
    field, control = found.fading * turn * found.specular, turn * found.specular_control
    along, along_error = controlled_mean(field.real, control.real)
    across, across_error = controlled_mean(field.imag, control.imag)
    mean = complex(along, across) / turn + found.specular_correction.added
    # The square of a noisy mean is too high by that mean's variance, which is about a quarter of its squared interval.
    noise = (along_error**2 + across_error**2) / 4
    coherent = float(np.clip(abs(mean) ** 2 - noise + found.beam_correction.added, 0, reflectivity))
    power_per_field, all_reflected = 2 * abs(mean), max(reflectivity, 1e-12)
    bias_of_corrections = power_per_field * field_bias + found.beam_correction.allowance
    coherent_bias = bias_of_corrections + found.solver_bias * min(1, abs(mean) / math.sqrt(all_reflected))
    sine_of_phase_error = _with_bias(across_error, field_bias + found.solver_bias) / max(abs(mean), 1e-300)

    # To first order in their fluctuations, each surface's diffuse power is its reflectivity less its field's part.
    diffuse_control = found.reflectivity_control - power_per_field * found.fading * control.real
    _, diffuse_error = controlled_mean(found.reflectivity - power_per_field * field.real, diffuse_control)
    diffuse_bias = math.hypot(reflectivity_bias, bias_of_corrections)
    diffuse_bias += found.solver_bias * (1 - coherent / all_reflected if found.solver_bias_is_relative else 1)
    has_phase = sine_of_phase_error < 1 and coherent > 0
    return {
        "emissivity": 1 - reflectivity,
        "emissivity_error": _with_bias(reflectivity_error, reflectivity_bias + found.solver_bias)
        if has_material
        else 0,
        "coherent_reflectivity": coherent,
        "coherent_reflectivity_error": _with_bias(power_per_field * along_error + 2 * noise, coherent_bias),
        "coherent_phase": float(np.angle(mean, deg=True)),
        "coherent_phase_error": math.degrees(math.asin(sine_of_phase_error)) if has_phase else 180,
        "diffuse_reflectivity": reflectivity - coherent,
        "diffuse_reflectivity_error": _with_bias(diffuse_error + 2 * noise, diffuse_bias),
    }


def shares_of(plan: Plan, finished: Finished) -> dict[str, Any]:
    """Give each variable over the angles. One surface cannot tell the coherent part from the rest."""
    if finished.count < 2:
        return {}
    reflections = _from_cells if plan.config.surface.periodic else _from_patches
    rows = [
        _estimates(reflections(plan, finished, index, angle), has_material=bool(finished.cell.settings.material))
        for index, angle in enumerate(finished.angles.tolist())
    ]
    return {name: [row[name] for row in rows] for name in SHARE_VARIABLES}


def power_shares(plan: Plan, cases: xr.Dataset) -> dict[str, xr.DataArray]:
    """Give the shares of the power in every cell.

    For an endless surface they also replace the plain mean reflectivity and transmissivity, which lack the corrections.
    """
    found = by_cell(plan, cases, SHARE_VARIABLES, lambda finished: shares_of(plan, finished))
    if plan.target_spectrum(next(plan.cells())):
        entering = found["emissivity"]
        found["mean_reflectivity"] = (1 - entering).fillna(cases["mean_reflectivity"])
        found["mean_transmissivity"] = entering.fillna(cases["mean_transmissivity"])
    return found
