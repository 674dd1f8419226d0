"""`lrsweep compare`."""

from pathlib import Path
from typing import Any

import click

from lrsweep.commands.options import at_option


@click.command()
@click.argument("folders", metavar="DIR DIR...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--along", metavar="AXIS", help="Such as rms_height or grazing_angle. [default: the first that varies]")
@at_option
@click.option("--method", default="series", show_default=True, help="Whose chance of reaching the tolerance is drawn.")
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    default="comparison.png",
    show_default=True,
    help="A .png, .pdf or .svg.",
)
def compare(folders: tuple[Path, ...], along: str | None, at: dict[str, Any], method: str, out: Path) -> None:
    """Draw two or more finished sweeps in one figure, along an axis that they share.

    Their grids may differ. Each other axis is held at a value that they have in common if there is one, and the
    legend says where they differ.
    """
    from lrsweep.report.canvas import save_as
    from lrsweep.report.comparison import comparison_figure
    from lrsweep.store.format import open_sweep

    if len(set(folders)) < 2:
        raise click.UsageError("give the folders of two sweeps or more")
    sweeps = {str(folder): open_sweep(folder) for folder in folders}
    save_as(comparison_figure(sweeps, along and along.replace("-", "_"), at, method), out)
    click.echo(f"Wrote {out}")
