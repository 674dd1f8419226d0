"""Seeded problems of every kind, each of which can be solved again on finer nodes and with a longer margin."""

import warnings
from typing import NamedTuple

import numpy as np

from lrsweep import Curve, Material, Scene, Surface, Surface3D, propagate, solve

KINDS = {"profile": 0.33, "target": 0.1, "map": 0.07, "antenna": 0.17, "terrain": 0.13, "obstacle": 0.1, "duct": 0.1}
MATERIALS = [
    Material.dielectric(2.25),
    Material.dielectric(4 + 1j),
    Material.dielectric(15 + 3.5j),
    Material.dielectric(-11.8 + 1.2j),
    Material.impedance(0.11 - 0.035j),
    Material.fluid(1.9, 1.15, 0.8),
]


class Outcome(NamedTuple):
    kind: str
    flags: int
    marked: float  # the share of directions or receivers below the floor
    change: float  # in dB: the greatest among the rest, without the nulls


def between(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def ground(rng, length):
    correlation, seed = between(rng, 0.4, 4), int(rng.integers(1000))
    roughness = {"rms_height": correlation * between(rng, 0.01, 0.3), "correlation_length": correlation}
    if rng.random() < 0.5:
        return Surface.random(length, seed=seed, **roughness)
    roughness["rms_height"] /= 2
    return Surface.from_spectrum("power_law", length, seed, cutoff_length=0.25, **roughness)


def physics_of(rng, perfect=0.5):
    physics = {"boundary": str(rng.choice(["neumann", "dirichlet"]))}
    if rng.random() > perfect:
        physics["material"] = MATERIALS[rng.integers(len(MATERIALS))]
    return physics | {"points_per_wavelength": 10 if rng.random() < 0.5 else between(rng, 3, 14)}


def target(rng, surface):
    radius, x = between(rng, 0.3, 2), rng.uniform(-3, 3)
    z = surface.height.max() + 1.5 * radius + between(rng, 0.1, 2)
    if rng.random() < 0.5:
        return Curve.circle(x, z, radius)
    corners = x + 1j * z + radius * np.exp(1j * (rng.uniform(0, 6) + np.pi / 2 * np.arange(4)))
    return Curve.from_points(corners.real, corners.imag, closed=True)


def beam_problem(rng, kind):
    if kind == "map":
        surface = Surface3D.random(9, 9, between(rng, 0.01, 0.2), between(rng, 0.7, 2), seed=int(rng.integers(1000)))
        physics = {"boundary": str(rng.choice(["neumann", "dirichlet", "conductor"]))}
        physics["points_per_wavelength"], angle = 5 if rng.random() < 0.5 else rng.uniform(3, 6), rng.uniform(55, 90)
    else:
        surface, physics, angle = ground(rng, between(rng, 30, 150)), physics_of(rng), rng.uniform(15, 90)
        surface = Scene(surface, [target(rng, surface)]) if kind == "target" else surface

    def solved(fineness):
        finer = physics | {"points_per_wavelength": fineness * physics["points_per_wavelength"]}
        result = solve(surface, angle, scattering_angle=np.arange(1, 180, 0.5), **finer).squeeze("grazing_angle")
        return result.sigma0_db, result

    return solved


def source_problem(rng, kind):
    length, physics = between(rng, 20, 100), physics_of(rng, 0.7 if kind == "duct" else 0.5)
    scene = surface = ground(rng, length)
    if kind == "terrain":
        x = np.linspace(-4 * length, 4 * length, rng.integers(6, 30))
        scene = surface = Surface.from_samples(x, between(rng, 0.05, 0.4) * (x[1] - x[0]) * rng.standard_normal(x.size))
    room = between(rng, 1, 8)
    if kind == "obstacle":
        scene = Scene(surface, [target(rng, surface)])
    if kind == "duct":
        scene = Scene(surface, ceiling=Surface.from_samples(surface.x[[0, -1]], [surface.height.max() + room] * 2))
    x = surface.length * np.append(-rng.uniform(0.3, 0.5), np.linspace(-0.25, 0.5, 100))
    above = np.append(rng.uniform(0.1, 0.9), np.full(100, rng.uniform(0.1, 0.9)))
    z = room * above + (np.interp(x, surface.x, surface.height) if kind == "terrain" else surface.evaluate(x))
    margins = [None if rng.random() < 0.7 else between(rng, 3, 60)]

    def solved(fineness):
        finer = physics | {"points_per_wavelength": fineness * physics["points_per_wavelength"]}
        result = propagate(scene, (x[0], z[0]), x[1:], z[1:], margin=margins[-1], **finer)
        margins.append(2 * result.margin)
        return result.propagation_factor, result

    return solved


def drawn(seed):
    """The kind, and a function from a factor on the nodes to the levels in dB and the whole result."""
    rng = np.random.default_rng(seed)
    kind = str(rng.choice(list(KINDS), p=list(KINDS.values())))
    return kind, (beam_problem if kind in ("profile", "target", "map") else source_problem)(rng, kind)


def outcome(seed):
    kind, solved = drawn(seed)
    with warnings.catch_warnings(action="ignore"):
        before, result = solved(1)
        if flags := int(result["flags"]) or -int(not result.converged):
            return Outcome(kind, flags, np.nan, np.nan)
        after, _ = solved(2)
    power = 10 ** (after / 10)
    is_null = power < 0.1 * power.rolling({after.dims[0]: 9}, center=True, min_periods=1).mean()
    change = abs(after - before).where(~is_null & ~result.below_floor).fillna(0).max()
    return Outcome(kind, 0, float(result.below_floor.mean()), float(change))
