"""The manual's diagram of the surface, the beam, and L and R:  python -m studies.geometry FIGURE.png"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Arc

from lrsweep import Surface
from lrsweep.report.canvas import save_as
from lrsweep.report.style import BLUE, GREEN, GREY, ORANGE, VERMILION

GRAZING, SCATTERING = 30, 65
SURFACE = Surface.random(24, 0.3, 1.2, seed=4)


def draw_ground(axes: Axes, title: str, top: float) -> None:
    axes.fill_between(SURFACE.x, SURFACE.height, -1.6, color="#E4DED2")
    axes.plot(SURFACE.x, SURFACE.height, color="black", linewidth=1.2)
    axes.set(aspect="equal", xlim=(-12, 12), ylim=(-1.6, top))
    axes.set_title(title, loc="left", fontsize=11)
    axes.axis("off")


def draw_arrow(axes: Axes, start: complex, end: complex, colour: str, bend: float = 0) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "linewidth": 1.6, "connectionstyle": f"arc3,rad={bend}"}
    axes.annotate("", (end.real, end.imag), (start.real, start.imag), arrowprops=style)


def draw_angles(axes: Axes) -> None:
    draw_ground(axes, "The beam and the angles", 6.2)
    to_source, to_receiver = np.exp(1j * np.radians([180 - GRAZING, SCATTERING]))
    beam = np.array([-3, 3, 3 + 12.4 * to_source, -3 + 12.4 * to_source])
    axes.fill(beam.real, beam.imag, color=ORANGE, alpha=0.18, linewidth=0, zorder=0)
    axes.axhline(0, color=GREY, linestyle="--", linewidth=0.8)
    draw_arrow(axes, 9 * to_source, 0j, ORANGE)
    draw_arrow(axes, 0j, 5.5 * to_receiver, GREEN)
    axes.add_patch(Arc((0, 0), 7, 7, theta1=180 - GRAZING, theta2=180))
    axes.add_patch(Arc((0, 0), 5, 5, theta1=0, theta2=SCATTERING))
    axes.text(-3.7, 1, "grazing angle", ha="right")
    axes.text(2.4, 1.4, "scattering angle")
    axes.text(-9.6, 4.9, "incident beam")
    axes.text(2.6, 4.9, "scattered wave")
    axes.text(11.7, -1.3, "surface z = h(x)", ha="right")


def draw_splitting(axes: Axes) -> None:
    draw_ground(axes, "What one node receives from the others", 3.8)
    x = np.arange(-11.5, 12, 0.5)
    nodes = x + 1j * SURFACE.evaluate(x)
    receiver = nodes[x == 0].item()
    for side, colour, bend in ((-1, BLUE, -0.4), (1, VERMILION, 0.4)):
        own = nodes[side * x > 0]
        axes.plot(own.real, own.imag, "o", color=colour, markersize=3.5)
        for source in nodes[np.isin(side * x, (3, 6, 9))]:
            draw_arrow(axes, source, receiver + 0.15 * (side + 1j), colour, bend)
    axes.plot(receiver.real, receiver.imag, "o", color="black", markersize=7)
    axes.text(-5.5, 2.7, "L: from the left, travelling onward", color=BLUE, ha="center")
    axes.text(5.5, 2.7, "R: from the right, scattered back", color=VERMILION, ha="center")


if __name__ == "__main__":
    figure = Figure(figsize=(8, 5), layout="constrained")
    upper, lower = figure.subplots(2, height_ratios=(7.8, 5.4))
    draw_angles(upper)
    draw_splitting(lower)
    save_as(figure, Path(sys.argv[1]))
