"""The sweeps behind the table of claims."""

from pathlib import Path
from typing import Any

import xarray as xr

from lrsweep.config.files import parse_config, read_yaml
from lrsweep.config.scene import SCENE_AXES
from lrsweep.execution.driver import compute_cases
from lrsweep.execution.janitor import Janitor
from lrsweep.execution.launch import bundled
from lrsweep.execution.lock import lock
from lrsweep.labels import incidence_name
from lrsweep.store.collect import write_store
from lrsweep.store.folder import Folder
from lrsweep.store.format import open_store
from lrsweep.store.journal import Journal
from lrsweep.store.surfaces import generate_surfaces
from lrsweep.sweep.plan import Plan

_SURFACES = {
    "seed": 1,
    "realizations": 30,
    "surface": {"length": 128, "rms_height": [0.25, 0.75, 1.5, 2.25], "correlation_length": [2, 3]},
    "incident": {"grazing_angle": [15, 30, 60, 90, 150]},
}
_PROFILES_A_MAP = 10
_FEW_TERMS = {
    "seed": 1,
    "boundary": "neumann",
    "incident": {"grazing_angle": [60, 90]},
    "methods": ["series", "vector_shanks_1"],
    "series": {"terms": 10},
    "eigenvalues": {"count": 1, "dilating_limit": 1},
    "numerics": {"accuracy": 1e-5},
}
_FROM_25_TERMS = ("vector_shanks_12", "scalar_epsilon_12", "vector_epsilon_12")
_COMPOSITE = {
    "seed": 1,
    "realizations": 16,
    "boundary": "neumann",
    "surface": {"length": 48, "patch_length": 48, "rms_height": 0.15, "correlation_length": 2},
    "methods": ["series", "vector_shanks_12", "vector_epsilon_12", "deflated", "gmres", "forward_backward_gmres"],
    "eigenvalues": {"count": 1},
    "numerics": {"accuracy": 1e-8},
}
_COMMON: dict[str, dict[str, Any]] = {
    "neumann": {
        **_SURFACES,
        "boundary": "neumann",
        "methods": [
            "series",
            "scalar_shanks_1",
            "vector_shanks_1",
            "vector_shanks_6",
            "deflated",
            *_FROM_25_TERMS,
            "gmres",
        ],
    },
    # Shorter ripples than the others have, so that the backscatter at low angles is above the numerical floor.
    "backscatter": {
        "compute": ["histories", "cross_sections"],
        "seed": 1,
        "realizations": 80,
        "boundary": "neumann",
        "surface": {"length": 128, "rms_height": [0.05, 0.1, 0.2, 0.4], "correlation_length": [0.5, 1]},
        "incident": {"grazing_angle": [15, 30, 60, 75]},
        "methods": ["series"],
        "series": {"terms": 2},
        "numerics": {"accuracy": 1e-7},
    },
    # Only ρ and the first two terms are compared with Neumann's.
    "dirichlet": {
        **_SURFACES,
        "boundary": ["dirichlet", "dirichlet_first_kind"],
        "methods": ["series"],
        "series": {"terms": 2},
        "eigenvalues": {"count": 1, "dilating_limit": 1},
        "numerics": {"accuracy": 1e-6},
    },
    "target": {
        **_COMPOSITE,
        "scene": {"circle_radius": [0.5, 2], "circle_height": 4},
        "incident": {"grazing_angle": [60, 90]},
    },
    "duct": {**_COMPOSITE, "scene": {"gap": [2.3, 4.3]}, "incident": {"source_height": 1}},
}


def _three_and_two(size: str, surface: dict[str, Any], width: float, realizations: int) -> dict[str, dict[str, Any]]:
    """Maps, and profiles of the same length and roughness. Profiles are cheap, so there are more of them."""
    solid = {**surface, "correlation_length": 0.7, "width": width, "correlation_length_across": 2.5}
    return {
        f"{size}_3d": {**_FEW_TERMS, "realizations": realizations, "surface": solid},
        f"{size}_2d": {
            **_FEW_TERMS,
            "realizations": _PROFILES_A_MAP * realizations,
            "surface": {**surface, "correlation_length": 0.7},
        },
    }


def ensembles(large: bool) -> dict[str, dict[str, Any]]:
    """Small maps are quick, but leak energy past their edges."""
    if not large:
        return _COMMON | _three_and_two("small", {"length": 10, "rms_height": [0.4, 0.6, 0.8]}, 5, 20)
    maps = _three_and_two("large", {"length": 24, "rms_height": [0.45, 0.65]}, 16, 48)
    examples = {name: read_yaml(bundled(f"config/{name}.yaml")) for name in ("conductor", "soil_map", "sand_map")}
    return _COMMON | maps | examples


def run_ensemble(config: dict[str, Any], root: Path, cores: int) -> xr.Dataset:
    """An ordinary sweep, which resumes if it was cut short. Results of other numerics are replaced."""
    plan, folder = Plan(parse_config(config)), Folder(root)
    with lock(folder.root) as held, Janitor(held) as janitor:
        folder.tidy()
        if not folder.is_finished(plan):
            folder.record_run(plan)
            generate_surfaces(plan, folder)
            compute_cases(plan, folder, cores, janitor)
            write_store(plan, Journal(folder.cases), folder.draft_store)
            folder.publish_store()
    return open_store(folder.store)


def describe_ensemble(name: str, sweep: xr.Dataset) -> str:
    def listed(dim: str) -> str:
        return ", ".join(f"{value:g}" for value in sweep[dim].values)

    width = f", width {sweep.attrs['width']:g}" if "width" in sweep.attrs else ""
    scene = "".join(f", {dim.replace('_', ' ')} {listed(dim)}" for dim in SCENE_AXES if dim in sweep.dims)
    scene += f", material {', '.join(sweep['material'].values)}" if "material" in sweep.dims else ""
    incidence = incidence_name(sweep).replace("_", " ")
    return (
        f"- `{name}`: length {listed('length')}{width}{scene}, rms height {listed('rms_height')}, correlation length "
        f"{listed('correlation_length')}, {incidence} {listed('grazing_angle')}, {sweep.sizes['realization']} "
        f"realizations. {int(sweep['flagged'].sum())} flagged of {sweep['flagged'].size} pairs of case "
        f"and {incidence}, and {sweep.attrs['cases_failed']} failed cases."
    )
