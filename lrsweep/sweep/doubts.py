"""The flags of each cell's results, and the one list of doubts that is worded from them."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from lrsweep.config.doubts import SetupDoubt
from lrsweep.flags import NOTE, WARNING, Flag, statement, statements, union
from lrsweep.support.arrays import Reals
from lrsweep.support.regression import FEWEST_SAMPLES
from lrsweep.support.units import length_words
from lrsweep.sweep.variables import FINER_CUTOFF

OF_PROFILES = "These surfaces are profiles, so this is not the level of a real surface, which may lie 1 to 6 dB away"
WITHOUT_A_LONGEST_WAVE = (
    f"{NOTE}this spectrum has no longest wave, so its coherent reflection is that of the heights within a hundred "
    "wavelengths. For another stretch, give a power_law with its own rms_height"
)
_OF_FINER_RIPPLES = (
    "move σ⁰ too, by some tenths of a decibel on soil and less on gentler slopes. HV may rise by some decibels if the "
    "correlation length is shorter than the cut-off"
)
_MEANINGLESS_DB = 10  # a direction has no precision of its own, but is flagged with an interval this wide
_MOST_TRUSTED_CHANGE = 0.05  # of the emissivity. Beyond it, the second order far overstates what finer ripples do
_OF_THE_BACKSCATTER_ALONE = Flag.NEAR_FLOOR | Flag.IMPRECISE


def flagged_where(flag: Flag, condition: xr.DataArray) -> xr.DataArray:
    return condition.copy(data=flag.where(condition.values))


def setup_details(doubts: Iterable[SetupDoubt]) -> defaultdict[Flag, list[str]]:
    details = defaultdict[Flag, list[str]](list)
    for doubt in doubts:
        if doubt.words not in details[doubt.flag]:
            details[doubt.flag].append(doubt.words)
    return details


class _Goal(NamedTuple):
    """One of the precisions that a sweep was given, and how each of its means stands to it."""

    decibels: float
    is_reached: xr.DataArray
    needed: xr.DataArray  # realizations
    channels: xr.DataArray | bool = True  # those that a miss flags, which are all by default
    channel_words: str = ""


def left_out_cells(sweep: xr.Dataset) -> xr.DataArray:
    return sweep["realizations_done"] + sweep["realizations_failed"] + sweep["realizations_pending"] == 0


def _goals(sweep: xr.Dataset) -> list[_Goal]:
    adaptive, goals = json.loads(sweep.attrs["config"])["adaptive"], []
    if "precision_reached" in sweep and adaptive["precision_db"]:
        goals.append(_Goal(adaptive["precision_db"], sweep["precision_reached"], sweep["realizations_needed"]))
    if "cross_precision_reached" in sweep:
        is_crossed = sweep["received"] != sweep["polarisation"]
        reached, needed = sweep["cross_precision_reached"], sweep["cross_realizations_needed"]
        goals.append(_Goal(adaptive["cross_precision_db"], reached, needed, is_crossed, " in HV and VH"))
    return [goal._replace(is_reached=goal.is_reached | left_out_cells(sweep)) for goal in goals]


def _precision_flags(sweep: xr.Dataset) -> xr.DataArray:
    """Flag each missed precision as imprecise if more surfaces would reach it, and as truncated if they would not.

    The interval holds both the noise and the truncation. If the truncation fills most of it, the run stops once the
    noise is small. Such a cell has all the surfaces that it needs, and still misses the precision.
    """
    truncation, scatters = sweep["truncation_db"], co_polarised(sweep["sharp_backscatter_db"]) > -np.inf
    flags = flagged_where(Flag.INEXACT_INTEGRAL, truncation.isnull() & scatters)
    for goal in _goals(sweep):
        is_missed, has_enough = ~goal.is_reached & goal.channels, goal.needed <= sweep["realizations_done"]
        flags = flags | flagged_where(Flag.IMPRECISE, is_missed & ~has_enough)
        flags = flags | flagged_where(Flag.TRUNCATED, is_missed & (has_enough | (abs(truncation) > goal.decibels)))
    return flags


def cell_flags(sweep: xr.Dataset) -> xr.DataArray:
    """Join the flags of a cell's cases to those of its mean backscatter."""
    flags = sweep["flags"].reduce(np.bitwise_or.reduce, "realization")
    if "backscatter_below_floor" in sweep:
        flags = flags | flagged_where(Flag.NEAR_FLOOR, sweep["backscatter_below_floor"])
    if "precision_reached" in sweep:
        flags = flags | _precision_flags(sweep)
    return flags


def direction_flags(sweep: xr.Dataset) -> xr.DataArray:
    """Give the flags of the mean cross-section in each direction, which has a floor of its own."""
    shared = sweep["cell_flags"] & ~np.uint32(_OF_THE_BACKSCATTER_ALONE)
    return (shared | flagged_where(Flag.NEAR_FLOOR, sweep["below_floor"])).transpose(*sweep["below_floor"].dims)


def flags_to_name(sweep: xr.Dataset) -> int:
    """Give the flags that a panel of cross-sections names. It marks the directions under the floor one by one."""
    return union(direction_flags(sweep).values) & ~Flag.NEAR_FLOOR


def sky_flags(sweep: xr.Dataset, lacks_ripples: xr.DataArray, prefix: str = "") -> xr.DataArray:
    """Give the flags of σ⁰ by zenith and azimuth. The floor towards the source stands for that in every direction.

    With the prefix "circular_" they are those of the circular channels, each of which is made of all the linear ones.
    """
    level, error = sweep[f"{prefix}sigma0_db"], sweep[f"{prefix}sigma0_error_db"]
    of_the_backscatter = _OF_THE_BACKSCATTER_ALONE | Flag.TRUNCATED | Flag.INEXACT_INTEGRAL
    shared = sweep["cell_flags"] & ~np.uint32(of_the_backscatter) | flagged_where(Flag.NO_BRAGG_RIPPLES, lacks_ripples)
    linear = [dim for dim in shared.dims if dim not in level.dims]
    is_solved = (sweep["realizations_done"] >= FEWEST_SAMPLES).broadcast_like(sweep["cell_flags"]).all(linear)
    is_under_the_floor = (level < sweep["backscatter_floor_db"].max(linear)) & (level["scattered_zenith"] != 90)
    return (
        shared.reduce(np.bitwise_or.reduce, linear)
        | flagged_where(Flag.NEAR_FLOOR, is_under_the_floor)
        | flagged_where(Flag.INEXACT_INTEGRAL, level.isnull() & is_solved)
        | flagged_where(Flag.IMPRECISE, error > _MEANINGLESS_DB)
    ).transpose(*level.dims)


def _sky_lines(sweep: xr.Dataset) -> list[str]:
    if "sigma0_flags" not in sweep:
        return []
    flags = sweep["circular_sigma0_flags" if "circular_sigma0_flags" in sweep else "sigma0_flags"].values
    already_said = union(sweep["cell_flags"].values) & ~_OF_THE_BACKSCATTER_ALONE  # of whole cells
    unsaid = flags & ~np.uint32(already_said)
    floors = np.uint32(Flag.NEAR_FLOOR)
    too_wide = f"their intervals pass ±{_MEANINGLESS_DB} dB. If more realizations do not help, set a greater length"
    warnings = statements(unsaid & ~floors, "directions", {Flag.IMPRECISE: [too_wide]})
    return [
        *(WARNING + each for each in warnings),
        *(NOTE + each for each in statements(unsaid & floors, "directions", {})),
    ]


def _longest_wave_lines(sweep: xr.Dataset) -> list[str]:
    config = json.loads(sweep.attrs["config"])
    is_endless = config["surface"].get("periodic") or config.get("adaptive", {}).get("target", "finite") != "finite"
    return [WITHOUT_A_LONGEST_WAVE] if is_endless and config["surface"]["spectrum"] == "sediment" else []


def co_polarised(values: xr.DataArray) -> xr.DataArray:
    """Keep what is received in the polarisation that was sent."""
    if "received" not in values.dims:
        return values
    return values.sel(received=values["polarisation"]).drop_vars("received")


def _precision_details(sweep: xr.Dataset) -> dict[Flag, list[str]]:
    done, shortfall = sweep["realizations_done"], []
    for goal in _goals(sweep):
        is_short = ~goal.is_reached & ~(goal.needed <= done)
        if is_short.any():
            shortfall.append(f"±{goal.decibels:g} dB was not reached{goal.channel_words}")
        if (needed := goal.needed.where(is_short)).notnull().any():
            further_surfaces = (needed.fillna(0).max("grazing_angle") - done).clip(min=0).sum()
            shortfall.append(
                f"it would take a max_realizations of about {needed.max():,.0f}, "
                f"or {1 + float(further_surfaces / done.sum()):,.1f} times the work so far"
            )
    if "lattice_correction_db" in sweep:
        widest = sweep["sharp_backscatter_error_db"].where(sweep["cell_flags"] & int(Flag.TRUNCATED)).max()
        truncation = f"what theory adds for the cells' size is so unsure that the interval is ±{widest:.1f} dB"
    else:
        truncation = (
            f"by small slope they move it by up to {worst_truncation_db(sweep):+.1f} dB, which the interval includes"
        )
    return {Flag.IMPRECISE: shortfall, Flag.TRUNCATED: [truncation]}


def cut_off_note(cutoffs: Iterable[float], unit: str | None, emissivity_changes: Reals, is_solved: bool = True) -> str:
    """Say that the cut-off is part of the surface, and how much it matters. A model's σ⁰ does not depend on it."""
    change = max(emissivity_changes[np.isfinite(emissivity_changes)], key=abs, default=0)
    effects = [f"change the emissivity by up to {change:+.2g}, by second-order theory"] if change else []
    if abs(change) > _MOST_TRUSTED_CHANGE:
        effects = ["change the emissivity by several hundredths or more, which is too much for second-order theory"]
    effects += [_OF_FINER_RIPPLES] if is_solved else []
    lengths = " or ".join(length_words(each, unit) for each in cutoffs)
    what = "no interval covers finer ripples" if is_solved else "the emissivity is for that surface"
    return (
        f"{NOTE}the cut-off of {lengths} is part of the surface, and {what}. "
        f"A cutoff_length {FINER_CUTOFF} times as long would {', and '.join(effects) or 'change nothing'}"
    )


def _cut_off_lines(sweep: xr.Dataset) -> list[str]:
    if "cutoff_emissivity_change" not in sweep:
        return []
    cutoffs, changes = sweep["cutoff_length"].values.tolist(), sweep["cutoff_emissivity_change"].values
    return [cut_off_note(cutoffs, sweep.attrs.get("length_unit"), changes)]


def worst_truncation_db(dataset: xr.Dataset) -> float:
    shifts = dataset["truncation_db"].values
    return max(shifts[np.isfinite(shifts)], key=abs, default=0)


def _floor_lines(sweep: xr.Dataset, is_the_answer: bool) -> list[str]:
    """Word the levels that are under the floor. Many are, so only a co-polarised answer gets a warning."""
    lines = []
    if "backscatter_below_floor" in sweep and (below := sweep["backscatter_below_floor"].compute()).any():
        is_grave = is_the_answer and co_polarised(below).any()
        where = f"{int(below.sum()):,} of {below.size:,} means" + ("" if is_grave else " of the backscatter")
        details = [] if co_polarised(below).any() else ["they are all cross-polarised"]
        lines.append((WARNING if is_grave else NOTE) + statement(Flag.NEAR_FLOOR, where, details))
    if "below_floor" in sweep and (below := sweep["below_floor"].compute()).any():
        lines.append(NOTE + statement(Flag.NEAR_FLOOR, f"{int(below.sum()):,} of {below.size:,} directions"))
    return lines


def _unfinished_lines(attributes: Mapping[Any, Any]) -> list[str]:
    counts = {status: attributes[f"cases_{status}"] for status in ("failed", "pending")}
    return [
        f"{WARNING}{count:,} cases are {status}, and left out: the same command computes just those"
        for status, count in counts.items()
        if count
    ]


def _left_out_lines(sweep: xr.Dataset) -> list[str]:
    limit = json.loads(sweep.attrs["config"])["surface"].get("max_rms_slope")
    if not (limit and (is_left_out := left_out_cells(sweep)).any()):
        return []
    cells = f"{int(is_left_out.sum()):,} of {is_left_out.size:,} cells"
    return [f"{NOTE}{cells} have an rms slope over {limit:g}, so they were left out, and their values are NaN"]


def worded_doubts(sweep: xr.Dataset, of_setup: Sequence[SetupDoubt] = ()) -> str:
    """Word all the doubts of a sweep, one to a line. A result is one surface at one angle, and a mean is a cell's."""
    is_done = (sweep["status"] == "done").broadcast_like(sweep["flags"]).transpose(*sweep["flags"].dims)
    of_cases = sweep["flags"].values[is_done.values]
    of_means = sweep["cell_flags"].values & ~np.uint32(union(of_cases) | Flag.NEAR_FLOOR)
    details = _precision_details(sweep) if "precision_reached" in sweep else {}
    warnings = statements(of_cases, "results", setup_details(of_setup)) + statements(of_means, "means", details)
    floors = _floor_lines(sweep, is_the_answer="backscatter" in sweep.attrs["contents"].split())
    return "\n".join(
        [
            *(WARNING + each for each in warnings),
            *(WARNING + each for each in sweep.attrs.get("method_failures", "").splitlines()),
            *_unfinished_lines(sweep.attrs),
            *_left_out_lines(sweep),
            *floors,
            *_sky_lines(sweep),
            *_cut_off_lines(sweep),
            *_longest_wave_lines(sweep),
        ]
    )
