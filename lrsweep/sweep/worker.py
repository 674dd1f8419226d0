"""What runs on a Dask worker. Surfaces come in, and only the small per-case statistics go back."""

import traceback
from collections.abc import Sequence
from typing import NamedTuple

from lrsweep.scattering.settings import Settings
from lrsweep.study.options import Options
from lrsweep.sweep.ensemble import unpack_surface
from lrsweep.sweep.journal import pack


class Outcome(NamedTuple):
    payload: bytes
    failed: bool = False


def failure(reason: str, details: str = "") -> Outcome:
    return Outcome(pack({"failure": reason, "details": details}), failed=True)


def run_cases(cases: Sequence[tuple[bytes, Settings]], options: Options) -> list[Outcome]:
    # Imported here, so that the driver never loads the compiled numerics.
    from threadpoolctl import threadpool_limits

    from lrsweep.scattering.problem import Problem
    from lrsweep.study.case import analyse_case

    outcomes = []
    with threadpool_limits(1):  # also on workers that someone else started: threads change the rounding
        for surface, settings in cases:
            try:
                problem = Problem(unpack_surface(surface), settings, vectors=options.vectors)
                outcomes.append(Outcome(pack(analyse_case(problem, options))))
                del problem  # or two operators would be alive at once
            except Exception as error:
                outcomes.append(failure(f"{type(error).__name__}: {error}", traceback.format_exc()))
    return outcomes
