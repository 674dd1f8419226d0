"""The size of a three-dimensional problem, and the form of its operator. Light enough to run as a config is checked."""

import math

from lrsweep.errors import InputError
from lrsweep.physics.boundaries import BOUNDARIES, refuse_ambiguous_name
from lrsweep.physics.protocol import Cost, Outline
from lrsweep.physics.resolution import node_count
from lrsweep.physics.settings import Settings
from lrsweep.physics.three_d.fast.expansion import expected_terms
from lrsweep.support.machine import usable_memory

POINTS_PER_WAVELENGTH = 5.0  # half of the default in two dimensions, since the nodes grow as its square
FINEST_ACCURACY = 1e-12
_STORE_UP_TO = 8000  # unknowns: 1 GB
_MOST_TERMS = 300
_PRODUCTS_TO_SOLVE, _PRODUCTS_TO_SET_UP = 10, 150  # the second finds the eigenvalues


def is_single_precision(accuracy: float) -> bool:
    return accuracy >= 2e-6


def node_counts(outline: Outline, settings: Settings) -> tuple[int, int]:
    points = settings.points_per_wavelength or POINTS_PER_WAVELENGTH
    along, across = (
        node_count(side, shape, settings.wavelength, points)
        for side, shape in zip(outline.sides, outline.shapes, strict=True)
    )
    return along, across


def _cost(unknowns: int, memory: float, building: float, product: float, settings: Settings) -> Cost:
    products = _PRODUCTS_TO_SOLVE if settings.single_solve else _PRODUCTS_TO_SET_UP
    return Cost(unknowns, memory, building + products * product, product)


def _exact_costs(lines: int, side: int, settings: Settings) -> dict[str, Cost]:
    unknowns, entries = lines * side, float(lines * side) ** 2
    factors, factoring = 16.0 * unknowns * side, 1.5e-10 * unknowns * side**2
    return {
        "dense": _cost(unknowns, factors + 16 * entries, factoring + 1e-8 * entries, 2e-9 * entries, settings),
        "on_the_fly": _cost(unknowns, factors, factoring, 6e-9 * entries, settings),
    }


def _compressed_cost(lines: int, side: int, terms: int, settings: Settings) -> Cost:
    """A group of terms has its spectra and a march's memory. An unknown has near entries and its line's factors."""
    unknowns, per_node, digits = lines * side, settings.unknowns_per_node, -math.log10(settings.accuracy)
    number_bytes = 8 if is_single_precision(settings.accuracy / 2) else 16
    nodes, groups = unknowns // per_node, math.ceil(terms * number_bytes / 64)
    ranks = (3 + 2 * digits) * per_node * math.log2(max(1, side / 50))
    memory = (2000 + 2400.0 * groups) * nodes + number_bytes * (130 + 80 * per_node + 2 * ranks) * unknowns
    product = 2e-4 * lines + 1e-6 * unknowns + 2e-6 * groups * nodes
    building = 0.1 + 1e-5 * groups * nodes + 3e-5 * unknowns + 3e-8 * unknowns * side
    return _cost(unknowns, memory, building, product, settings)


def _refuse_other_physics(settings: Settings) -> None:
    refuse_ambiguous_name(settings.boundary_as_named, is_3d=True)
    if not BOUNDARIES[settings.boundary].three_d:
        usable = " or ".join(name for name, boundary in BOUNDARIES.items() if boundary.three_d)
        raise InputError(f"the boundary {settings.boundary} is for two dimensions only: use {usable}")
    if settings.is_corrected:
        raise InputError("materials and high_order are for two dimensions only")


def chosen_form(outline: Outline, settings: Settings) -> tuple[str, Cost]:
    """`auto` takes the quickest form that fits in memory, or else the smallest."""
    _refuse_other_physics(settings)
    lines, across = node_counts(outline, settings)
    side, terms = (
        across * settings.unknowns_per_node,
        expected_terms(settings.wavenumber * outline.span, settings.accuracy),
    )
    costs = _exact_costs(lines, side, settings)
    if terms <= _MOST_TERMS:
        costs["compressed"] = _compressed_cost(lines, side, terms, settings)
    elif settings.operator == "compressed":
        raise InputError(
            f"the heights span {outline.span / settings.wavelength:,.0f} wavelengths, which is too tall for the "
            "compressed operator: remove any tilt, as detrending does, or use operator on_the_fly"
        )
    if settings.operator != "auto":
        return settings.operator, costs[settings.operator]
    if lines * side > _STORE_UP_TO:
        del costs["dense"]
    if settings.accuracy < FINEST_ACCURACY and settings.single_solve:
        costs.pop("compressed", None)
    fitting = [form for form in costs if costs[form].operator_bytes < usable_memory()]
    form = (
        min(fitting, key=lambda name: costs[name].setup_seconds)
        if fitting
        else min(costs, key=lambda name: costs[name].operator_bytes)
    )
    return form, costs[form]


def expected_cost(outline: Outline, settings: Settings) -> Cost:
    return chosen_form(outline, settings)[1]
