"""The top of the report: the answer to what the sweep asked, and what to do about it."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from lrsweep.flags import ADVICE
from lrsweep.labels import contents_of
from lrsweep.methods.table import method_title
from lrsweep.report.backscatter import as_quantity, best_level, co_polarised, quantity_name
from lrsweep.report.findings import goal_words, method_scores, of_results
from lrsweep.report.levels import level_rows
from lrsweep.sweep.validity import precision_shortfall

_MOST_LEVELS = 4


def _levels(sweep: xr.Dataset) -> Iterator[str]:
    name = quantity_name(sweep).removesuffix(" (dB)")
    levels = co_polarised(as_quantity(sweep, best_level(sweep).value)).values
    if not (known := levels[np.isfinite(levels)]).size:
        yield "There are too few surfaces for a mean backscatter."
    elif sweep["backscatter_db"].size > _MOST_LEVELS:
        yield f"Towards the source, the mean {name} runs from {known.min():.1f} to {known.max():.1f} dB."
    else:
        for row in (each for each in level_rows(sweep) if np.isfinite(each["value"])):
            interval = f"{row['low']:.1f} to {row['high']:.1f} at 95%"
            yield f"For {row['place']}, the mean {name} is {row['value']:.1f} dB{row['marks']} ({interval})."


def answers(sweep: xr.Dataset) -> Iterator[str]:
    contents = contents_of(sweep)
    if not sweep.attrs["cases_done"]:
        yield "No case is done yet."
        return
    if "backscatter" in contents:
        yield from _levels(sweep)
    if "histories" in contents:
        terms = of_results(sweep, sweep["terms_to_tolerance"].sel({"method": "series"}, drop=True))
        reached = f"{np.isfinite(terms).sum():,} of the {terms.size:,} results"
        yield f"The Left-Right series reached {goal_words(sweep)} in {reached}."
    if "spectrum" in contents:
        radius = sweep["spectral_radius"].values
        diverging = f"{(radius >= 1).sum():,} of the {np.isfinite(radius).sum():,} cases"
        yield f"In the long run the series diverges in {diverging}. The largest ρ is {np.nanmax(radius):.3g}."


def actions(sweep: xr.Dataset) -> Iterator[str]:
    if "histories" in contents_of(sweep) and sweep.attrs["cases_done"]:
        best = method_scores(sweep)[0]
        use = f"Use {method_title(best.name)}, whose name in a config is {best.name}. It got there in"
        if best.share == 1:
            yield f"{use} every result."
        else:
            yield f"{use} {best.share:.1%} of the results." if best.share else "No method got there."
            yield "For the rest, run forward_backward_gmres with more series.terms."
    flags = of_results(sweep, sweep["flags"])
    for flag, doubt in ADVICE.items():
        if count := np.count_nonzero(flags & flag):
            yield f"△ In {count:,} of the {flags.size:,} results {doubt}."
    if "precision_reached" in sweep and (shortfall := precision_shortfall(sweep)):
        yield f"△ {shortfall}."
    if sweep.attrs["cases_failed"] or sweep.attrs["cases_pending"]:
        yield "△ Some cases are not done. The same command computes just those."
    elif not flags.any():
        yield "No result is flagged."
    if "backscatter" in contents_of(sweep) and "width" not in sweep.attrs:
        yield "These surfaces are profiles. For the level of a real surface, use lrsweep scattering."
