"""What runs on a Dask worker. Surfaces come in, and only the small per-case statistics go back."""

import time
import traceback
from collections.abc import Sequence
from typing import NamedTuple

from lrsweep.scattering.settings import Settings
from lrsweep.study.options import Options
from lrsweep.sweep.ensemble import unpack_surface
from lrsweep.sweep.journal import pack
from lrsweep.sweep.plan import NUMERICS_VERSION


class Outcome(NamedTuple):
    payload: bytes
    failed: bool = False
    seconds: float = 0.0


def failure(reason: str, details: str = "") -> Outcome:
    return Outcome(pack({"failure": reason, "details": details}), failed=True)


def run_cases(cases: Sequence[tuple[bytes, Settings]], options: Options, numerics_version: int) -> list[Outcome]:
    # Imported here, so that the driver never loads the compiled numerics.
    from threadpoolctl import threadpool_limits

    from lrsweep.study.case import analyse_case
    from lrsweep.study.problems import make_problem

    if numerics_version != NUMERICS_VERSION:
        raise RuntimeError(f"a worker has numerics version {NUMERICS_VERSION}, and the driver {numerics_version}")
    threadpool_limits(1)  # also on workers that someone else started: threads change the rounding
    outcomes = []
    for surface, settings in cases:
        start = time.perf_counter()
        try:
            values = analyse_case(make_problem(unpack_surface(surface), settings, vectors=options.vectors), options)
            outcomes.append(Outcome(pack(values), seconds=time.perf_counter() - start))
        except Exception as error:
            outcomes.append(failure(f"{type(error).__name__}: {error}", traceback.format_exc()))
    return outcomes
