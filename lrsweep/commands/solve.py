"""`lrsweep solve`."""

import logging
from pathlib import Path
from typing import Any

import click


@click.command()
@click.argument("profile", type=click.Path(path_type=Path))
@click.option(
    "--wavelength",
    required=True,
    metavar="LENGTH",
    help="Such as 10um or 3cm. A plain number is in metres, or in the file's unit if it names none.",
)
@click.option(
    "--grazing-angle",
    required=True,
    multiple=True,
    type=float,
    metavar="DEGREES",
    help="90 is normal incidence. May be repeated.",
)
@click.option(
    "--boundary", default="neumann", show_default=True, help="neumann (tm), dirichlet (te) or dirichlet_first_kind."
)
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), metavar="DIR", help="[default: results/<profile name>]"
)
@click.option("--column", help="The height column, by name or by position from 0.")
@click.option("--x-column", help="The position column, likewise.")
@click.option("--x-unit", help="Such as mm, if the file does not say.")
@click.option("--height-unit", help="Likewise.")
@click.option("--spacing", type=float, help="The step, for a file of heights alone.")
@click.option("--bin-width", type=float, help="Make a profile of a point cloud: the median height in bins this wide.")
@click.option("--max-gap", type=float, help="Fill gaps up to this long. [default: 10 steps]")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark, if it is ambiguous.")
@click.option("--sheet", help="The sheet of a workbook.")
@click.option("--detrend/--no-detrend", default=True, help="Remove offset and tilt. [default: yes]")
def solve(
    profile: Path, wavelength: str, grazing_angle: tuple[float, ...], boundary: str, out: Path | None, **reader: Any
) -> None:
    """Say whether the series converges on a measured PROFILE, and write what it scatters.

    PROFILE is text with columns of position and height, or .xlsx, .npy, .npz or .mat. The lengths given to
    --spacing, --bin-width and --max-gap are in the file's own unit of position.
    """
    from lrsweep.commands.solve_profile import solve_profile

    logging.getLogger("lrsweep").addHandler(logging.NullHandler())  # the reader's notes are printed below
    for line in solve_profile(
        profile, reader, wavelength, grazing_angle, boundary, out or Path("results", profile.stem)
    ):
        click.echo(line)
