"""Options that several commands share."""

from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any

import click

from lrsweep.errors import InputError
from lrsweep.support.machine import usable_cores
from lrsweep.support.units import has_unit, signed_length


def length_text(text: str) -> float | str:
    """A bare number, or the text of a length with its unit."""
    if "," in text:
        raise click.BadParameter(f"expected one length, with any decimals after a point, not {text!r}")
    try:
        number = signed_length("it", text)
    except InputError as error:
        raise click.BadParameter(str(error)) from None
    return text if has_unit(text) else number


def numbers(text: str) -> float | list[float]:
    """One number, a list such as 10,20,40, or a range start:stop:step that includes its stop."""
    from lrsweep.config.values import expand_range, number

    try:
        if text.count(":") == 2:
            return expand_range(dict(zip(("start", "stop", "step"), text.split(":"), strict=True)), number)
        return [number(each) for each in text.split(",")] if "," in text else number(text)
    except InputError as error:
        raise click.BadParameter(str(error)) from None


def joined(context: click.Context, parameter: click.Parameter, given: tuple[Any, ...]) -> tuple[float, ...]:
    """Join the numbers of an option that may be repeated."""
    return tuple(number for each in given for number in (each if isinstance(each, list) else [each]))


def one_or_several(context: click.Context, parameter: click.Parameter, given: tuple[Any, ...]) -> Any:
    """Join them likewise, but give a single number as itself, so that it makes no axis."""
    values = joined(context, parameter, given)
    return list(values) if len(values) > 1 else next(iter(values), None)


_SHARES: dict[str, Any] = {"multiple": True, "type": numbers, "metavar": "SHARE", "callback": one_or_several}


def _steps(text: str) -> Any:
    steps = [length_text(part) for part in text.split("x")]
    return steps if len(steps) > 1 else steps[0]


def _coordinates(context: click.Context, parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[str, Any]:
    try:
        return {name.replace("-", "_"): value for name, value in (pair.split("=") for pair in pairs)}
    except ValueError:
        raise click.BadParameter("write it as AXIS=VALUE, such as wind_speed=5") from None


def together(*options: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda command: reduce(lambda decorated, option: option(decorated), reversed(options), command)


LENGTH: dict[str, Any] = {"type": length_text, "metavar": "LENGTH"}
cores_option = click.option(
    "--cores", type=click.IntRange(1), default=usable_cores, metavar="N", help="Cores to use here. [default: all]"
)
at_option = click.option(
    "--at", multiple=True, callback=_coordinates, metavar="AXIS=VALUE", help="A value on any other axis."
)
_material_options = together(
    click.option("--permittivity", help="Of a lower dielectric, such as 4+1j. [default: a perfect reflector]"),
    click.option("--refractive-index", help="In place of the permittivity, such as 0.18+3.4j."),
    click.option("--impedance", help="Of the surface, relative, such as 0.1-0.04j."),
    click.option("--density", type=float, help="Of a lower fluid, over the upper one's."),
    click.option("--sound-speed", type=float, help="Likewise."),
    click.option("--attenuation", type=float, help="In that fluid, in dB a wavelength."),
    click.option("--moisture", **_SHARES, help="Of a soil, by volume. For scattering it may be several, as 0.1,0.2."),
    click.option("--clay", **_SHARES, help="Of that soil, by mass."),
    click.option("--salinity", type=float, help="Of water, in g/kg. [default: 35, with a temperature]"),
    click.option("--temperature", type=float, metavar="°C", help="Of water. [default: 20, with a salinity]"),
)


def wave_options(*, wavelength: str, boundary: str, polarisation: str, high_order: str) -> Callable[[Any], Any]:
    """Give the options for the waves. The arguments are the help of those whose defaults differ between commands."""
    return together(
        click.option("--wavelength", **LENGTH, help=f"Such as 10um or 3cm. {wavelength}"),
        click.option("--frequency", help="Such as 10GHz, in place of the wavelength."),
        click.option(
            "--wave-speed", metavar="M/S", help="With --frequency, such as 1500 for sound. [default: light's]"
        ),
        click.option("--boundary", help=boundary),
        click.option("--polarisation", help=polarisation),
        _material_options,
        click.option("--high-order", is_flag=True, default=None, help=high_order),
        click.option("--points-per-wavelength", type=float, help="Scales the number of nodes. [default: chosen]"),
    )


file_wave_options = wave_options(
    wavelength="A plain number is in metres, or in the file's unit if it names none.",
    boundary="neumann (tm, vv, p, rigid), dirichlet (te, hh, s, pressure_release), dirichlet_first_kind, "
    "or for a height map conductor. [default: neumann]",
    polarisation="For a conductor or a dielectric on a height map: h or v. [default: h]",
    high_order="The high-order rule, for a perfect reflector.",
)
output_options = together(
    click.option("--check-resolution", is_flag=True, default=None, help="Solve again on finer nodes, and compare."),
    click.option(
        "--out",
        type=click.Path(file_okay=False, path_type=Path),
        metavar="DIR",
        help="[default: results/<profile name>]",
    ),
    click.option("--overwrite", is_flag=True, help="Replace the results of a different run in DIR."),
)
_reader_options = together(
    click.option("--column", help="The height column, by name or by position from 0."),
    click.option("--x-column", help="The position column, likewise. Two, as in x,y, give the distance along a track."),
    click.option("--y-column", help="The second position column of a map."),
    click.option("--x-unit", help="Such as mm, if the file does not say."),
    click.option("--height-unit", help="Likewise."),
    click.option("--spacing", type=_steps, metavar="LENGTH", help="The step between heights; for a map also 2x3."),
    click.option("--first-index", type=click.Choice(["x", "y"]), help="The axis that changes with a matrix's rows."),
    click.option("--at-y", **LENGTH, help="Cut a profile from a map at this y."),
    click.option("--bin-width", **LENGTH, help="For a point cloud: take the median height in bins this wide."),
    click.option("--max-gap", **LENGTH, help="Fill missing runs up to this long. [default: 10 steps]"),
    click.option("--fill-height", **LENGTH, help="The height of every missing sample, such as 0 for the sea."),
    click.option("--sea-level", **LENGTH, help="Raise whatever lies below this height to it."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark, if it is ambiguous."),
    click.option("--sheet", help="The sheet of a workbook."),
    click.option("--skip-lines", type=click.IntRange(0), help="Lines at the top that hold no data."),
    click.option("--depth/--no-depth", default=None, help="Whether the heights point down. [default: by their name]"),
    click.option("--no-data", type=float, help="A value that marks a missing height."),
    click.option("--despike/--no-despike", default=None, help="Take far-off spikes as missing. [default: only warn]"),
)


def reader_options(detrend: bool) -> Callable[[Any], Any]:
    words = f"Remove offset and tilt. [default: {'yes' if detrend else 'no'}]"
    return together(_reader_options, click.option("--detrend/--no-detrend", default=detrend, help=words))
