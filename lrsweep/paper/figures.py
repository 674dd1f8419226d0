"""A counterpart of each of the paper's 13 figures, in its order."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.figure import Figure

from lrsweep.paper.examples import ANGLE, CONVERGENT, DIVERGENT, INTERMEDIATE, Example
from lrsweep.report.canvas import panel_grid
from lrsweep.report.case_figures import draw_spectrum
from lrsweep.report.histories import draw_histories
from lrsweep.report.style import BLUE, GREY, ORANGE, VERMILION, method_styles
from lrsweep.study.convergence import convergence
from lrsweep.study.solution import solve
from lrsweep.study.story import Story
from lrsweep.support.arrays import Complexes

_WIDE = (4.6, 3.0)


def _schematic(example: Example) -> Figure:
    figure, ((axes,),) = panel_grid(1, 1, "The scattering configuration", example.caption, size=(6.4, 2.6))
    surface, slant = example.surface, np.exp(1j * np.radians(ANGLE))
    axes.fill_between(surface.x, surface.height, -5, color="#DDDDDD", edgecolor="black")
    axes.axhline(0, color=GREY, linestyle=":", linewidth=1)
    arrows = [(-26 * slant.conjugate(), -4 * slant.conjugate(), BLUE)]
    arrows += [(4 * turn, 15 * turn, VERMILION) for turn in np.exp(1j * np.radians([ANGLE, 55, 80, 105]))]
    for tail, head, colour in arrows:
        axes.annotate(
            "",
            (head.real, head.imag),
            (tail.real, tail.imag),
            arrowprops={"arrowstyle": "->", "color": colour, "lw": 2},
        )
    axes.text(-30, 14.5, "incident beam", color=BLUE)
    axes.text(11, 12, "scattered field", color=VERMILION)
    axes.text(-27, 3, f"grazing angle {ANGLE:g}°")
    axes.text(14, -4, "z = h(x)")
    axes.set(xlabel="x / λ", ylabel="z / λ", aspect="equal", xlim=(surface.x[0], surface.x[-1]), ylim=(-5, 17))
    return figure


def _typical_convergence(example: Example, story: Story) -> Figure:
    figure, ((field, history),) = panel_grid(1, 2, "Convergence in a typical regime", example.caption, size=(3.2, 2.4))
    one_term = solve(example.surface, ANGLE, "series", tolerance=1)["surface_field"][0]
    field.plot(one_term["x"], abs(story.solution["surface_field"]), color="black", label="exact")
    field.plot(one_term["x"], abs(one_term), "--", color=ORANGE, label="one term")
    field.set(xlabel="x / λ", ylabel="modulus of the surface field")
    errors = convergence(example.surface, [20, 30, 60, 90, 135], "series", 15)["error"][:, 0]
    draw_histories(
        history,
        {f"{angle:g}°": error for angle, error in zip(errors["grazing_angle"].values, errors.values, strict=True)},
    )
    field.legend()
    history.legend(title="grazing angle")
    return figure


def _spectra(stories: dict[Example, Story]) -> Figure:
    note = "One surface, scaled. The unit circle is drawn in every panel. " + DIVERGENT.caption
    figure, (row,) = panel_grid(1, len(stories), "Eigenvalues of B for increasing roughness", note, size=(2.1, 2.3))
    for axes, (example, story) in zip(row, stories.items(), strict=True):
        draw_spectrum(axes, story.eigenvalues)
        axes.set_title(f"rms height {example.rms_height:g} λ")
    return figure


def _moduli(example: Example, story: Story, kind: str) -> Figure:
    figure, ((axes,),) = panel_grid(1, 1, f"Moduli of B's eigenvalues: a {kind} case", example.caption, size=_WIDE)
    moduli = np.abs(story.eigenvalues[:100])
    axes.plot(np.arange(1, moduli.size + 1), moduli, ".", color=BLUE)
    axes.axhline(1, color=GREY, linestyle=":")
    axes.set(xlabel=f"rank (the first {moduli.size} of {story.eigenvalues.size})", ylabel="modulus", ylim=(0, None))
    return figure


def _histories(example: Example, story: Story, title: str, methods: Sequence[str], residuals: bool = False) -> Figure:
    figure, ((axes,),) = panel_grid(1, 1, title, example.caption, size=_WIDE)
    case = story.case.sel({"method": ["series", *methods]})
    names = case["method"].values.tolist()
    draw_histories(
        axes,
        dict(zip(names, case["error"].values, strict=True)),
        "relative error and residual" if residuals else "relative error",
    )
    for name, style in method_styles(names).items() if residuals else ():
        axes.plot(
            case["term"],
            case["residual"].sel({"method": name}),
            "--",
            color=style["color"],
            label=f"{style['label']}, residual",
        )
    axes.legend()
    return figure


def _unit(vector: Complexes) -> Complexes:
    return vector / np.linalg.norm(vector)


def _vectors(example: Example, story: Story, order: int) -> Figure:
    """The nth Shanks vector against the field of the nth mode, and against the nearest vector in their span."""
    modes, x = story.modes.sel(mode=order), story.modes["x"]
    shanks, field = story.modes["shanks_vector"].values[:order], _unit(modes["mode_field"].values)
    if order == 1:
        others = {"L⁻¹w₁": field, "w₁ itself": modes["eigenvector"].values}
        pairs = [("Shanks vector 1", shanks[0], name, vector) for name, vector in others.items()]
    else:
        nearest = _unit(np.linalg.lstsq(shanks.T, field)[0] @ shanks)
        pairs = [
            ("Shanks vector 2", shanks[1], "L⁻¹w₂", field),
            ("best mix of Shanks vectors 1 and 2", nearest, "L⁻¹w₂", field),
        ]
    figure, grid = panel_grid(
        2, 1, f"Eigenvector {order} against Shanks vector {order}", example.caption, size=(6, 1.8), sharex=True
    )
    for axes, (label, vector, other_label, other) in zip(grid.flat, pairs, strict=True):
        axes.plot(x, np.abs(other), color="black", linewidth=1.6, label=other_label)
        axes.plot(x, np.abs(vector), "--", color=ORANGE, linewidth=1.2, label=label)
        axes.set(ylabel="modulus", title=f"cosine {abs(np.vdot(vector, other)):.4f}")
        axes.legend()
    grid[-1, 0].set_xlabel("x / λ")
    return figure


def paper_figures() -> Iterator[tuple[str, Figure]]:
    stories = {example: example.story() for example in (CONVERGENT, INTERMEDIATE, DIVERGENT)}
    mild, rough = (CONVERGENT, stories[CONVERGENT]), (DIVERGENT, stories[DIVERGENT])
    scalar, vector = ([f"{form}_shanks_{order}" for order in (1, 6)] for form in ("scalar", "vector"))
    yield "configuration", _schematic(CONVERGENT)
    yield "typical_convergence", _typical_convergence(*mild)
    yield "eigenvalues", _spectra(stories)
    yield "moduli_divergent", _moduli(*rough, "divergent")
    yield "moduli_convergent", _moduli(*mild, "convergent")
    yield (
        "subtraction",
        _histories(*rough, "Removing the first dilating mode, and then both", ["deflated_1", "deflated"]),
    )
    yield "residual_and_shanks", _histories(*rough, "Error, residual and scalar Shanks", scalar[:1], residuals=True)
    yield "repeated_shanks", _histories(*rough, "Repeated scalar Shanks", scalar)
    yield "shanks_and_subtraction", _histories(*rough, "Scalar Shanks against subtraction", [*scalar, "deflated"])
    yield (
        "vector_shanks",
        _histories(*rough, "Vector Shanks against subtraction", [*vector, "deflated", "two_mode_shanks"]),
    )
    yield "shanks_convergent", _histories(*mild, "Shanks on a convergent case", [*scalar, vector[0]])
    yield "first_vector", _vectors(*rough, 1)
    yield "second_vector", _vectors(*rough, 2)
