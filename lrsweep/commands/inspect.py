"""`lrsweep inspect`."""

from pathlib import Path
from typing import Any

import click

from lrsweep.commands.options import LENGTH, at_option


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--boundary", help="neumann, dirichlet, dirichlet_first_kind or conductor.")
@click.option("--polarisation", help="h or v, for the conductor.")
@click.option("--material", help="Its label in the config.")
@click.option("--length", **LENGTH)
@click.option("--rms-height", **LENGTH)
@click.option("--correlation-length", **LENGTH)
@click.option("--realization", type=int, help="Counts from 0.")
@click.option("--grazing-angle", type=float, help="In degrees.")
@click.option("--source-height", **LENGTH, help="If the sweep has line sources.")
@at_option
@click.option("--worst", is_flag=True, expose_value=False, help="The worst case, which is also the default.")
@click.option(
    "--out", type=click.Path(dir_okay=False, path_type=Path), help="A .png, .pdf or .svg. [default: in DIR/inspect]"
)
def inspect(folder: Path, at: dict[str, Any], out: Path | None, **coordinates: Any) -> None:
    """Draw the story of one case of the finished sweep in DIR.

    Coordinates that you leave out are those of the worst case: the largest spectral radius, at the angle
    where the series does least well.
    """
    from lrsweep.commands.inspect_case import inspect_case
    from lrsweep.physics.boundaries import boundary_name
    from lrsweep.store.folder import Folder

    given = {name: value for name, value in coordinates.items() if value is not None}
    if "boundary" in given:
        given["boundary"] = boundary_name(given["boundary"])
    click.echo(inspect_case(Folder(folder), given | at, out))
