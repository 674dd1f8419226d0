"""What runs on a Dask worker. Surfaces come in, and only the small per-case statistics go back."""

import time
import traceback
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from lrsweep.physics.settings import Settings
from lrsweep.store.journal import Journal, pack
from lrsweep.store.surfaces import unpack_surface
from lrsweep.study.options import Options
from lrsweep.sweep.plan import NUMERICS_VERSION, Case, Plan


class Outcome(NamedTuple):
    payload: bytes
    failed: bool = False
    seconds: float = 0.0


def failure(reason: str, details: str = "") -> Outcome:
    return Outcome(pack({"failure": reason, "details": details}), failed=True)


def case_input(plan: Plan, surfaces: Journal, case: Case) -> tuple[bytes, Settings]:
    settings = replace(case.cell.settings, check_resolution=plan.is_checked(case.realization))
    return surfaces.payload(plan.surface_key(case.cell.surface, case.realization)), settings


def run_cases(cases: Sequence[tuple[bytes, Settings]], options: Options, numerics_version: int) -> list[Outcome]:
    # Imported here, so that the driver never loads the compiled numerics.
    from threadpoolctl import threadpool_limits

    from lrsweep.physics.build import make_problem
    from lrsweep.study.case import CaseStudy

    if numerics_version != NUMERICS_VERSION:
        raise RuntimeError(f"a worker has numerics version {NUMERICS_VERSION}, and the driver {numerics_version}")
    threadpool_limits(1)  # also on workers that someone else started: threads change the rounding
    outcomes = []
    for surface, settings in cases:
        start = time.perf_counter()
        try:
            values = CaseStudy(make_problem(unpack_surface(surface), settings, options.vectors), options).values()
            outcomes.append(Outcome(pack(values), seconds=time.perf_counter() - start))
        except Exception as error:
            outcomes.append(failure(f"{type(error).__name__}: {error}", traceback.format_exc()))
    return outcomes
