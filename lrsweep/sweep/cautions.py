"""What is worth a word before a sweep starts, and again in its report, though it is no error."""

import itertools
import math
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from lrsweep.config.doubts import setup_doubts, setup_notes
from lrsweep.config.surface import DEFAULT_LENGTH
from lrsweep.flags import WARNING, list_angles
from lrsweep.physics.beams import BEAMS_PER_LENGTH, lacks_bragg_ripples, narrowest_across, narrowest_beam
from lrsweep.surfaces.spectra.power_law import PowerLaw
from lrsweep.surfaces.spectra.sediment import Sediment
from lrsweep.surfaces.spectra.spectrum import LENGTH_UNIT, Spectrum, rms_derivative, rms_height_within
from lrsweep.surfaces.spectra.table import KINDS, planar_spectrum
from lrsweep.sweep.plan import Plan

_NEAR_ONE = 3  # the default lengths suit wavelengths within this factor of 1
_LEAST_SHARE_OF_HEIGHT = 0.8
_MOST_QUIET_RESCALING_DB = 0.1
Spectra: TypeAlias = list[tuple[float, Spectrum]]  # each with the length of its surface


def size_in_wavelengths(plan: Plan) -> str:
    lengths, wavelengths = plan.recipe.axes["length"], plan.config.wavelengths
    ends = dict.fromkeys(
        f"{size:,.4g}" if size < 1000 else f"{size:,.0f}"
        for size in (lengths[0] / wavelengths[-1], lengths[-1] / wavelengths[0])
    )
    across = f", and up to {width / wavelengths[0]:,.4g} wide" if (width := plan.config.surface.width) else ""
    return f"{' to '.join(ends)} wavelengths long{across}"


def _default_lengths(plan: Plan) -> Iterator[str]:
    surface, wavelengths = plan.config.surface, plan.config.wavelengths
    defaults = {each.name: each.default for each in KINDS[surface.spectrum].parameters if each.units == LENGTH_UNIT}
    kept = [
        f"surface.{name}"
        for name, default in {"length": DEFAULT_LENGTH, **defaults}.items()
        if default is not None and getattr(surface, name) == tuple(np.atleast_1d(default))
    ]
    if kept and not 1 / _NEAR_ONE <= wavelengths[0] <= wavelengths[-1] <= _NEAR_ONE:
        yield (
            f"Warning: the defaults of {', '.join(kept)} suit a wavelength of 1, and do not follow it. The surface is "
            f"{size_in_wavelengths(plan)}: if that is not meant, set them in the wavelength's unit"
        )


def _narrow_beam(plan: Plan) -> Iterator[str]:
    angles, given = np.array(plan.config.incident.grazing_angle), plan.config.incident.beam_width
    sides = (
        (plan.recipe.axes["length"][0], narrowest_beam, "a width of {:.4g}, on a surface.length of {:.4g} or auto"),
        (plan.config.surface.width, narrowest_across, "a width of {:.4g} across, on a surface.width of {:.4g}"),
    )
    for side, narrowest, cure in sides:
        needed = narrowest(angles, plan.config.wavelengths[-1])
        if side and (is_narrow := needed > (given or side / BEAMS_PER_LENGTH)).any():
            yield (
                f"Warning: the beam is too narrow for grazing angle {list_angles(angles[is_narrow])}, and those "
                f"results will be flagged. It needs {cure.format(needed.max(), BEAMS_PER_LENGTH * needed.max())}"
            )


def _surface_waves(plan: Plan) -> Iterator[str]:
    config = plan.config
    for label, material in config.materials.items():
        needed = config.wavelengths[-1] * config.surface_wave_length(material)
        if needed > plan.recipe.axes["length"][0]:
            cure = f"a surface.length of {needed:.4g}" if np.isfinite(needed) else "some loss in the material"
            yield f"Warning: on {label}, surface waves reach the ends, and will be flagged. To die out they need {cure}"


def _missing_ripples(plan: Plan, spectra: Spectra) -> Iterator[str]:
    config, wavenumber = plan.config, math.tau / plan.config.wavelengths[0]
    angles, directions = np.array(config.incident.grazing_angle), config.cross_section.scattering_angle
    for band in sorted({spectrum.band for _, spectrum in spectra}, key=max):
        if (lacks := lacks_bragg_ripples(band, wavenumber, angles, np.array(directions) if directions else None)).any():
            needed = 2 * wavenumber * np.abs(np.cos(np.radians(angles[lacks]))).max()
            yield (
                f"Warning: at grazing angle {list_angles(angles[lacks])} the spectrum has nothing at the Bragg "
                f"wavenumber, so σ⁰ will be far too low, and flagged. It runs from {band[0]:.3g} to {band[-1]:.3g}, "
                f"and backscatter alone needs {needed:.3g}: "
                + ("extend the table" if config.surface.table else "shorten surface.cutoff_length")
            )
            return


def _missing_height(plan: Plan, spectra: Spectra) -> Iterator[str]:
    heights = [
        (rms_height_within(each, length), rms_derivative(each, 0), length)
        for length, each in spectra
        if not isinstance(each, Sediment)
    ]
    within, whole, length = min(heights, key=lambda row: row[0] / row[1] if row[1] else 1, default=(0, 0, 0))
    if within < _LEAST_SHARE_OF_HEIGHT * whole:
        unit = " m" if plan.config.known_unit else ""
        yield (
            f"Warning: a surface {length:.3g}{unit} long holds an rms height of {within:.2g}{unit}, of the spectrum's "
            f"{whole:.2g}{unit}. Its longer waves are left out: raise surface.length to include them"
        )


def _rescaling(plan: Plan, spectra: Spectra) -> Iterator[str]:
    is_3d = plan.dimensions == 3
    most = max((each.rescaling_db(is_3d) for _, each in spectra if isinstance(each, PowerLaw)), default=0)
    if most > _MOST_QUIET_RESCALING_DB:
        yield (
            f"Note: the spectrum is cut off, and the rest is rescaled to rms_height, which raises σ⁰ and its theories "
            f"by up to {most:.2f} dB. If rms_height is that of the whole spectrum, set surface.rescale to false"
        )


def _spectra(plan: Plan) -> Spectra:
    """Give the spectra at the corners of the grid, where each fault of a set-up is at its worst."""
    section = plan.config.surface
    corners = itertools.product(*(dict.fromkeys((values[0], values[-1])) for values in section.axes.values()))
    places = [dict(zip(section.axes, corner, strict=True)) for corner in corners]
    found = [(place["length"], planar_spectrum(section.spectrum, section.parameters(place))) for place in places]
    return [(length, spectrum.radial) for length, spectrum in found if spectrum]


def cautions(plan: Plan) -> list[str]:
    """List all that can be said against a sweep's set-up before any case has run."""
    spectra = _spectra(plan)
    lines = [*setup_notes(plan.config), *dict.fromkeys(WARNING + doubt.words for doubt in setup_doubts(plan.config))]
    lines += [*_default_lengths(plan), *_rescaling(plan, spectra)]
    if plan.config.surface.periodic:  # it has no beam and no ends, and theory restores its longer waves
        return [*lines, *_missing_ripples(plan, spectra)]
    lines += _missing_height(plan, spectra)
    has_no_beam = plan.config.incident.source_height or set(plan.config.compute) == {"spectrum"}
    if has_no_beam:
        return lines
    return [*lines, *_narrow_beam(plan), *_surface_waves(plan), *_missing_ripples(plan, spectra)]
