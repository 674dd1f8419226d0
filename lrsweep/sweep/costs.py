"""Estimates made before any surface exists: for refusing, ordering and batching work, and sizing jobs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from importlib.util import find_spec
from typing import Any, NamedTuple

from lrsweep.config.cluster import JOB_QUEUES, SNAKEMAKE_SLURM
from lrsweep.config.doubts import forgotten_unit_words
from lrsweep.errors import InputError
from lrsweep.methods.table import first_term
from lrsweep.physics.build import expected_cost
from lrsweep.study.analyses import ANALYSES
from lrsweep.study.options import Options
from lrsweep.support.machine import require_memory
from lrsweep.sweep.plan import Cell, Plan

MOST_CASES = 20_000_000
_MOST_SHARDS = 1000
_MOST_CELLS_ESTIMATED = 200
_WORKER_BYTES = 4e8
_TERMS_FOR_REFERENCE = 40


class CaseCost(NamedTuple):
    unknowns: int
    memory: float
    seconds: float


def _terms(options: Options) -> float:
    """The work at one angle, in terms of the series."""
    if "histories" not in options.analyses:
        return _TERMS_FOR_REFERENCE / 2 if any(ANALYSES[name].is_by_angle for name in options.analyses) else 0
    return _TERMS_FOR_REFERENCE + options.terms * sum(1 + 0.1 * first_term(name) for name in options.methods)


def estimate(plan: Plan, cell: Cell, work: Sequence[Options] = ()) -> CaseCost:
    """Estimate the cost of some work in a cell, or of a whole case if no work is named."""
    unknowns, memory, seconds, setting_up = 0, 0.0, 0.0, 0.0
    for place, incidence in plan.lit_surfaces(cell):
        if own_work := [part for each in work or [plan.options] if (part := each.only_at(incidence)).incidence]:
            cost = expected_cost(plan.recipe.outline(place), cell.settings)
            unknowns, setting_up = max(unknowns, cost.unknowns), setting_up + cost.setup_seconds
            seconds += (
                cost.setup_seconds + sum(len(each.incidence) * _terms(each) for each in own_work) * cost.term_seconds
            )
            memory = max(memory, cost.memory(max(each.vectors for each in own_work)))
    checked = min(1, plan.config.numerics.checked_realizations / plan.realizations)
    if checked:  # on about twice the nodes, beside the first solution
        memory, seconds = 3.5 * memory, seconds + 3 * checked * setting_up
    return CaseCost(unknowns, _WORKER_BYTES + memory, seconds)


def _solved_cells(plan: Plan, axes: Mapping[str, tuple[Any, ...]] | None = None) -> Iterator[Cell]:
    return (cell for cell in plan.cells(axes) if not plan.is_left_out(cell))


@lru_cache(maxsize=1)
def largest_case(plan: Plan) -> tuple[Cell, CaseCost]:
    """A huge grid is thinned, but for its ends, and for the axes on which a duct's cut-offs make the cost jump."""
    axes = dict(plan.cell_axes)
    jumps = ("gap", "wavelength") if "gap" in axes else ()
    smooth = [name for name, values in axes.items() if name not in jumps and not isinstance(values[0], str)]
    while math.prod(map(len, axes.values())) > _MOST_CELLS_ESTIMATED:
        longest = max(smooth, key=lambda name: len(axes[name]))
        if len(axes[longest]) <= 2:
            break
        axes[longest] = (*axes[longest][:-1:2], axes[longest][-1])
    cells = list(_solved_cells(plan, axes)) or list(_solved_cells(plan))
    if not cells:
        raise InputError("surface.max_rms_slope leaves out every cell: raise it, or remove it")
    return max(((cell, estimate(plan, cell)) for cell in cells), key=lambda pair: pair[1].memory)


def worker_memory(plan: Plan) -> float:
    """What to ask a batch system for. The estimate is rough, and a job also holds a supervisor."""
    return plan.config.cluster.memory or 1.3 * largest_case(plan)[1].memory + _WORKER_BYTES


def shard_count(plan: Plan) -> int:
    """One for each worker asked for, or as many as keep each job to about a third of its walltime."""
    if plan.config.cluster.workers:
        return min(plan.config.cluster.workers, plan.case_count)
    seconds = plan.realizations * sum(estimate(plan, cell).seconds for cell in _solved_cells(plan))
    return min(math.ceil(3 * seconds / plan.config.cluster.walltime_seconds), plan.case_count, _MOST_SHARDS)


def disk_bytes(plan: Plan) -> float:
    """Each history is kept in the journal and in the store. A surface has about as many samples as nodes."""
    options = plan.options
    of_histories = len(options.methods) * (3 + 2 * options.terms) if "histories" in options.analyses else 0
    record = 1500 + 8 * len(options.incidence) * (30 + 2 * len(options.scattering_angle) + of_histories)
    return plan.case_count * (
        2 * record + 8 * largest_case(plan)[1].unknowns / len(plan.config.boundary) / max(1, len(plan.config.materials))
    )


def refuse_if_impossible(plan: Plan) -> None:
    cluster = plan.config.cluster
    if plan.case_count > MOST_CASES:
        raise InputError(
            f"the sweep has {plan.case_count:,} cases, and the limit is {MOST_CASES:,}: "
            "lower realizations or thin the axes"
        )
    cell, cost = largest_case(plan)
    where = ", ".join(f"surface.{name} {value:g}" for name, value in cell.surface.items())
    case = f"the case with {where} (about {cost.unknowns:,} unknowns)"
    if cluster.scheduler == "local":
        advice = "make the surface smaller or smoother, and check that wavelength is in the same unit"
        advice = next(forgotten_unit_words(plan.config), advice)
        require_memory(cost.memory, case, advice)
    else:
        require_memory(cost.memory, case, "raise cluster.memory", cluster.memory or math.inf)
    if cluster.scheduler in (*JOB_QUEUES, SNAKEMAKE_SLURM):
        if 3 * cost.seconds > cluster.walltime_seconds:
            raise InputError(
                f"{case} may take {3 * cost.seconds:,.0f} s, and would never finish: raise cluster.walltime"
            )
        if not find_spec("dask_jobqueue" if cluster.scheduler in JOB_QUEUES else "snakemake_executor_plugin_slurm"):
            raise InputError(f'cluster.scheduler {cluster.scheduler} needs the cluster extra: pip install ".[cluster]"')
