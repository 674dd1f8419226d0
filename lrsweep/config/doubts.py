"""What is doubtful, or worth a note, in a set-up itself. The full solution and the models make the same checks."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from lrsweep.config.setup import Place, Setup, places_on
from lrsweep.flags import NOTE, WARNING, Flag, union
from lrsweep.physics.waves import speed_mistake
from lrsweep.support.units import SPEED_OF_LIGHT, frequency_words, length_words
from lrsweep.surfaces.spectra.elfouhaily import LEAST_WIND_SPEED
from lrsweep.surfaces.spectra.table import KINDS

_PLAUSIBLE_SCALES = (1e-4, 1e5)  # of the roughness, in wavelengths
_LONGEST_RADAR, _LONGEST_OVER_A_SEA = 100, 1e4  # wavelengths, in metres
_SLOWEST_SOUND = 20  # m/s


class SetupDoubt(NamedTuple):
    flag: Flag
    words: str
    where: Mapping[str, tuple[Any, ...]]  # the values that it touches, on each axis on which it does not touch all

    def touches(self, place: Place) -> bool:
        return all(place[axis] in values for axis, values in self.where.items())


def flags_at(doubts: Iterable[SetupDoubt], place: Place) -> int:
    """Join the flags of the doubts that touch one place on a sweep's axes."""
    raised = [doubt.flag for doubt in doubts if doubt.touches(place)]
    return int(union(np.array(raised, np.uint32)))


def _scales_of_the_roughness(setup: Setup) -> tuple[float, ...]:
    """Give its typical lengths along the surface, or nothing if its parameters do not say."""
    surface = setup.surface
    if surface.correlation_ratio:
        return tuple(ratio * height for ratio in surface.correlation_ratio for height in surface.rms_height)
    if surface.table:
        return (1 / max(wavenumber for wavenumber, _ in surface.table),)
    return surface.correlation_length or ()


def forgotten_unit_words(setup: Setup) -> Iterator[str]:
    """Say how each length was read whose unit was probably forgotten."""
    for name in setup.surface.forgotten_units or ():
        values = setup.wavelengths if name == "wavelength" else np.atleast_1d(getattr(setup.surface, name))
        if len(values) == 1:
            reading = f"the {name} has no unit, so it is taken as {values[0]:g} m"
        else:
            reading = f"the {name} has a value with no unit, which is taken in metres"
        yield f"{reading}: write its unit, such as cm or m"


def _out_of_proportion(setup: Setup) -> Iterator[SetupDoubt]:
    least, most = _PLAUSIBLE_SCALES
    scales = _scales_of_the_roughness(setup)
    is_too_fine = any(scale < least * setup.wavelengths[-1] for scale in scales)
    is_too_broad = any(scale > most * setup.wavelengths[0] for scale in scales)
    is_beyond_any_sea = KINDS[setup.surface.spectrum].unit is not None and setup.wavelengths[-1] > _LONGEST_OVER_A_SEA
    if not (is_too_fine or is_too_broad or is_beyond_any_sea):
        return
    wavelength = setup.wavelengths[0 if is_too_broad else -1]
    words = f"the wavelength of {length_words(wavelength, setup.known_unit)} is out of all proportion to the roughness"
    if setup.frequency:
        lowest = min(setup.frequency) if isinstance(setup.frequency, tuple) else setup.frequency
        words += f", and the frequency was read as {frequency_words(lowest)}"
    yield SetupDoubt(Flag.SUSPECT_INPUT, f"{words}: give each its unit, as in 1.26GHz or 10cm", {})


def _materials_out_of_range(setup: Setup) -> Iterator[SetupDoubt]:
    wavelengths = {"wavelength": setup.wavelengths} if isinstance(setup.wavelength, tuple) else {}
    for place in places_on({"material": tuple(setup.materials), **setup.material_axes, **wavelengths}):
        if (medium := setup.medium_at(place)) and medium.outside_range:
            yield SetupDoubt(
                Flag.OUTSIDE_RANGE, medium.outside_range, {name: (value,) for name, value in place.items()}
            )


def setup_doubts(setup: Setup) -> list[SetupDoubt]:
    doubts = [SetupDoubt(Flag.SUSPECT_INPUT, words, {}) for words in forgotten_unit_words(setup)]
    doubts += [*_out_of_proportion(setup), *_materials_out_of_range(setup)]
    if words := speed_mistake(setup.wave_kind, setup.speed):
        doubts.append(SetupDoubt(Flag.SUSPECT_INPUT, words, {}))
    spectrum_is_in_metres = KINDS[setup.surface.spectrum].unit is not None
    if spectrum_is_in_metres and setup.speed and setup.speed < _SLOWEST_SOUND:
        words = f"wave_speed is in m/s, and no sound is as slow as {setup.speed:g}: in water it is about 1500"
        doubts.append(SetupDoubt(Flag.SUSPECT_INPUT, words, {}))
    if (
        setup.surface.spectrum == "sediment"
        and setup.speed == SPEED_OF_LIGHT
        and setup.wavelengths[-1] > _LONGEST_RADAR
    ):
        words = "the sediment spectrum is a seabed's, but the speed is light's: set wave_speed and a fluid for sound"
        doubts.append(SetupDoubt(Flag.SUSPECT_INPUT, words, {}))
    for label, material in setup.materials.items():
        if material and material.likely_mistake:
            doubts.append(SetupDoubt(Flag.SUSPECT_INPUT, material.likely_mistake, {"material": (label,)}))
    calms = tuple(speed for speed in setup.surface.wind_speed or () if speed < LEAST_WIND_SPEED)
    if calms and setup.surface.spectrum == "elfouhaily":
        words = f"the spectrum of Elfouhaily gives a sea too many ripples under a wind of {LEAST_WIND_SPEED:g} m/s"
        doubts.append(SetupDoubt(Flag.OUTSIDE_RANGE, words, {"wind_speed": calms}))
    return doubts


def setup_notes(setup: Setup) -> list[str]:
    """Say how the input was understood, where that may surprise."""
    surface, is_3d, notes = setup.surface, setup.dimensions == 3, []
    if surface.notes:
        notes.append(f"{NOTE}surface.{'table' if surface.table else 'files'}: {'; '.join(surface.notes)}")
    if KINDS[surface.spectrum].unit and not setup.length_unit:
        notes.append(
            f"{WARNING}the {surface.spectrum} spectrum is in metres, so the wavelength is taken as "
            f"{setup.wavelengths[0]:g} m. Write lengths with their units, such as 3cm or 3m, to be sure"
        )
    if surface.table and is_3d:
        notes.append(f"{NOTE}in three dimensions the table is summed over all directions, and is not a cut's")
    advice = {label: material.advice_for(is_3d) for label, material in setup.materials.items() if material}
    return notes + [f"{NOTE}{label}: {words}" for label, words in advice.items() if words]
