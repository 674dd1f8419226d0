"""`lrsweep init`."""

import shlex
from pathlib import Path

import click


@click.command()
@click.argument("path", default="sweep.yaml", type=click.Path(dir_okay=False, path_type=Path))
def init(path: Path) -> None:
    """Write a commented config to PATH (sweep.yaml), to edit and then run. It never overwrites a file."""
    from lrsweep.execution.launch import bundled

    with path.open("xb") as file:
        file.write(bundled("config/default.yaml").read_bytes())
    click.echo(f"Wrote {path}. Edit it, then: lrsweep run {shlex.quote(str(path))}")
