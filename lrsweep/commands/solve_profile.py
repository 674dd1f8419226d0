"""`lrsweep solve`: will the series converge on this profile, and what does it scatter?"""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from lrsweep.errors import InputError
from lrsweep.flags import ADVICE, Flag
from lrsweep.intervals import divergence_counts
from lrsweep.physics.build import make_problem
from lrsweep.physics.protocol import Problem
from lrsweep.physics.settings import Settings, angle_list
from lrsweep.readers.reader import UNITLESS_NOTE, read_profile
from lrsweep.readers.units import parse_length
from lrsweep.report.story import profile_figure
from lrsweep.report.style import save
from lrsweep.study.case import CaseStudy
from lrsweep.study.convergence import case_dataset
from lrsweep.study.options import Options
from lrsweep.study.solution import reference_dataset
from lrsweep.surfaces.surface import Surface

_ACCURACY = 1e-7


def _read(path: Path, options: Mapping[str, Any]) -> Surface:
    try:
        return read_profile(path, **options)
    except InputError as error:  # the reader names keywords, and here they are flags
        flags = re.sub(r"\bset (\w+)", lambda match: f"set --{match[1].replace('_', '-')}", str(error))
        raise InputError(flags) from None


def correlation_length(x: np.ndarray, height: np.ndarray) -> float:
    """The lag at which the correlation of evenly spaced heights first falls to 1/e."""
    correlation = np.fft.irfft(np.abs(np.fft.rfft(height - height.mean(), 2 * x.size)) ** 2)[: x.size]
    end = np.argmax(correlation < correlation[0] / np.e)
    if end == 0:
        return np.nan
    return float(np.interp(correlation[0] / np.e, correlation[[end, end - 1]], x[[end, end - 1]] - x[0]))


def _statistics(problem: Problem, surface: Surface, unit: str) -> Iterator[str]:
    wavelength = problem.settings.wavelength
    lengths = {
        "length": surface.length,
        "rms height": problem.heights.std(),
        "correlation length": correlation_length(problem.coordinates["x"], problem.heights),
    }
    yield f"Surface: {surface.x.size:,} samples, solved on {problem.cost.unknowns:,} nodes"
    for name, value in lengths.items():
        yield f"  {name:<19} {value:.6g}{unit} ({value / wavelength:.4g} wavelengths)"
    yield f"  {'rms slope':<19} {problem.rms_slope:.4g}"
    if smoothing := problem.attributes["smoothing"]:
        yield f"  {smoothing}"


def solve_profile(
    path: Path, reader: Mapping[str, Any], wavelength: str, angles: Sequence[float], boundary: str, out: Path
) -> Iterator[str]:
    """Yields the lines to print, as they become known."""
    grazing, (size, has_unit) = angle_list("--grazing-angle", sorted(set(angles))), parse_length(wavelength)
    settings, surface = Settings(boundary, size, accuracy=_ACCURACY), _read(path, reader)
    is_unitless = UNITLESS_NOTE in surface.notes
    if has_unit and is_unitless:
        raise InputError(
            f"{path} names no units: set --x-unit and --height-unit, or give --wavelength as a plain number"
        )
    yield from (f"Note: {note}" for note in surface.notes)
    if surface.length < size:
        raise InputError(
            f"the profile is {surface.length:.4g} long, which is less than the wavelength {size:g}: check the unit "
            "of --wavelength, which may be written as 10um or 3cm"
        )
    options = Options(tuple(grazing), ("series",), eigenvalue_count=1, dilating_limit=1)
    problem = make_problem(surface, settings, options.vectors)
    yield from _statistics(problem, surface, "" if is_unitless else " m")
    study = CaseStudy(problem, options)
    case, solution = case_dataset(study).squeeze("method"), reference_dataset(study)
    radius, error = case["spectral_radius"].item(), case["spectral_radius_error"].item()
    diverges, is_undecided = divergence_counts(np.float64(radius), error)
    outcome = "may or may not converge" if is_undecided else "diverges" if diverges else "converges in the end"
    yield f"Spectral radius: {radius:.4g} (± {error:.1g}), so the Left-Right series {outcome}"
    for angle in grazing:
        at = case.sel(grazing_angle=angle)
        needed, least = (
            at["terms_to_tolerance"].item(),
            f"least error {at['error'].min().item():.2g} at term {at['best_term'].item():g}",
        )
        progress = least if np.isnan(needed) else f"error within {options.tolerance:g} at term {needed:g}"
        regime, energy = at["regime"].item().replace("_", "-"), at["energy_ratio"].item()
        yield f"At {angle:g}°: verdict {regime}, {progress}; energy balance {energy:.4f}"
        yield from (f"  Warning: {ADVICE[flag]}" for flag in Flag(int(at["flags"])))
    out.mkdir(parents=True, exist_ok=True)
    table = solution[["bistatic", "flags"]].to_dataframe(["grazing_angle", "scattering_angle"]).reset_index()
    table.to_csv(out / "cross_section.csv", index=False, float_format="%.9g")
    title = f"{path.name}: {settings.boundary}, wavelength {wavelength}"
    save(profile_figure(surface, solution, title, "" if is_unitless else " (m)"), out / "cross_section")
    yield f"Wrote cross_section.csv and cross_section.png in {out}"
