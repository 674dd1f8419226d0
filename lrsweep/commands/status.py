"""`lrsweep status`."""

from pathlib import Path

import click


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--plot", is_flag=True, help="Also write a store and maps of what is done so far, to DIR/partial.")
def status(folder: Path, plot: bool) -> None:
    """Count the done, failed and pending cases in DIR. Safe during a run."""
    from lrsweep.commands.progress_reports import status_report
    from lrsweep.store.folder import Folder

    click.echo(status_report(Folder(folder)))
    if plot:
        from lrsweep.commands.workflow_steps import draw_partial

        click.echo(f"Wrote {draw_partial(Folder(folder))}")
