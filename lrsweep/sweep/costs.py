"""Estimates made before any surface exists: for refusing, ordering and batching work."""

from typing import NamedTuple

from lrsweep.errors import InputError
from lrsweep.memory import require_memory
from lrsweep.scattering.footprint import operator_bytes
from lrsweep.scattering.resolution import node_count
from lrsweep.sweep.plan import Cell, Plan

MOST_CASES = 20_000_000
_WORKER_BYTES = 3e8


class Cost(NamedTuple):
    unknowns: int
    memory: float
    seconds: float


def estimate(plan: Plan, cell: Cell) -> Cost:
    settings, options = cell.settings, plan.options
    shape = plan.recipe.expected_shape(cell.surface)
    unknowns = node_count(cell.surface["length"], shape, settings.wavelength, settings.points_per_wavelength)
    memory = _WORKER_BYTES + operator_bytes(unknowns, settings) + 16 * unknowns * options.vectors
    return Cost(unknowns, memory, 0.02 + 1e-4 * unknowns)


def largest_case(plan: Plan) -> tuple[Cell, Cost]:
    """Cost is monotonic along each axis, so the corners of the grid are enough."""
    corners = {
        name: values if name == "boundary" else (values[0], values[-1]) for name, values in plan.cell_axes.items()
    }
    return max(((cell, estimate(plan, cell)) for cell in plan.cells(corners)), key=lambda pair: pair[1].memory)


def refuse_if_too_large(plan: Plan) -> None:
    if plan.case_count > MOST_CASES:
        raise InputError(
            f"the sweep has {plan.case_count:,} cases, and the limit is {MOST_CASES:,}: "
            "lower realizations or thin the axes"
        )
    cell, cost = largest_case(plan)
    where = ", ".join(f"surface.{name} {value:g}" for name, value in cell.surface.items())
    require_memory(
        cost.memory,
        f"the case with {where} (about {cost.unknowns:,} unknowns)",
        "lower surface.length or the roughness, and check that wavelength is in the same unit",
    )
