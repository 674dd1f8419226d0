"""Computes the cross-sections of expected.json again, with nothing from lrsweep, and prints them as JSON."""

import json
from pathlib import Path

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.special import hankel1

K, NODES = 2 * np.pi, 2400
PROFILES = ("convergent", "semi_convergent", "two_dilating", "steep")


def beam(x, z, grazing_angle, width):
    """Thorsos's, and its downward flux over k."""
    sine, cosine = np.cos(np.radians(grazing_angle)), np.sin(np.radians(grazing_angle))
    u, spread = (x + z * sine / cosine) / width, (K * width * cosine) ** -2
    field = np.exp(1j * K * (x * sine - z * cosine) * (1 + (2 * u**2 - 1) * spread) - u**2)
    return field, width * np.sqrt(np.pi / 2) * cosine * (1 - (1 + 2 * (sine / cosine) ** 2) * spread / 2)


def cross_sections(name, grazing_angle, width):
    """For each boundary, at 1° to 179°, by the midpoint rule and LU."""
    samples = np.loadtxt(Path(__file__).with_name(f"{name}.csv"), delimiter=",", skiprows=1).T
    step = np.ptp(samples[0]) / NODES
    x = samples[0, 0] + step * (np.arange(NODES) + 0.5)
    z, slope, bend = (make_interp_spline(*samples, 5)(x, order) for order in range(3))
    along, up = x[:, None] - x, z[:, None] - z
    distance = np.hypot(along, up) + np.eye(NODES)
    double_layer = 0.25j * K * step * hankel1(1, K * distance) * (up - slope * along) / distance
    np.fill_diagonal(double_layer, step * bend / (4 * np.pi * (1 + slope**2)))
    (incident, power), nudge = beam(x, z, grazing_angle, width), 1e-5
    ahead, behind = (beam(x - sign * nudge * slope, z + sign * nudge, grazing_angle, width)[0] for sign in (1, -1))
    field = np.linalg.solve(np.eye(NODES) / 2 - double_layer, incident)
    derivative = np.linalg.solve(np.eye(NODES) / 2 + double_layer.T, (ahead - behind) / (2 * nudge))
    angle = np.radians(np.arange(1, 180))[:, None]
    waves = step * np.exp(-1j * K * (x * np.cos(angle) + z * np.sin(angle)))
    far = {"neumann": K * (waves * (np.sin(angle) - slope * np.cos(angle))) @ field, "dirichlet": waves @ derivative}
    return {boundary: (np.abs(each) ** 2 / (8 * np.pi * K * power)).tolist() for boundary, each in far.items()}


if __name__ == "__main__":
    cases = json.loads(Path(__file__).with_name("expected.json").read_text())
    set_ups = {name: (cases[name]["grazing_angle"], cases[name]["beam_width"]) for name in PROFILES}
    print(json.dumps({name: cross_sections(name, *set_up) for name, set_up in set_ups.items()}))
