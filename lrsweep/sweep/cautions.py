"""What is worth a word before a sweep starts, though it is no error."""

from collections.abc import Iterator

import numpy as np

from lrsweep.config.surface import DEFAULT_LENGTH
from lrsweep.flags import list_angles
from lrsweep.physics.beams import BEAMS_PER_LENGTH, narrowest_beam
from lrsweep.surfaces.spectra.spectrum import LENGTH_UNIT
from lrsweep.surfaces.spectra.table import KINDS
from lrsweep.sweep.plan import Plan

_NEAR_ONE = 3  # the default lengths suit wavelengths within this factor of 1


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
    needed = narrowest_beam(angles, plan.config.wavelengths[-1])
    if (
        not plan.config.incident.source_height
        and (is_narrow := needed > (given or plan.recipe.axes["length"][0] / BEAMS_PER_LENGTH)).any()
    ):
        yield (
            f"Warning: the beam is too narrow for grazing angle {list_angles(angles[is_narrow])}, and those results "
            f"will be flagged. It needs a width of {needed.max():.4g}, on a surface.length of "
            f"{BEAMS_PER_LENGTH * needed.max():.4g} or auto"
        )


def cautions(plan: Plan) -> list[str]:
    config = plan.config
    notes = [f"Note: surface.table: {'; '.join(config.surface.notes)}"] if config.surface.notes else []
    if KINDS[config.surface.spectrum].unit and not config.length_unit:
        notes.append(
            f"Warning: the {config.surface.spectrum} spectrum is in metres, so the wavelength is taken as "
            f"{config.wavelengths[0]:g} m. Write lengths with their units, such as 3cm or 3m, to be sure"
        )
    if config.surface.table and config.surface.width:
        notes.append("Note: in three dimensions the table is summed over all directions, and is not a cut's")
    notes += [f"Note: {label}: {each.advice}" for label, each in config.materials.items() if each and each.advice]
    return [*notes, *_default_lengths(plan), *_narrow_beam(plan)]
