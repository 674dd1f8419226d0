"""`lrsweep init`."""

import shlex
from pathlib import Path

import click

from lrsweep.execution.launch import bundled

_EXAMPLES = sorted(path.stem for path in bundled("config").glob("*.yaml"))


@click.command()
@click.argument("path", required=False, type=click.Path(dir_okay=False, path_type=Path))
@click.option(
    "--example",
    type=click.Choice(_EXAMPLES, case_sensitive=False),
    metavar="NAME",
    help=f"Start from a ready-made sweep: {', '.join(_EXAMPLES)}.",
)
def init(path: Path | None, example: str | None) -> None:
    """Write a commented config to edit and then run. It never overwrites a file.

    PATH is by default sweep.yaml, or NAME.yaml for an example.
    """
    path = path or Path(f"{example or 'sweep'}.yaml")
    with path.open("xb") as file:
        file.write(bundled(f"config/{example or 'default'}.yaml").read_bytes())
    click.echo(f"Wrote {path}. Edit it, then: lrsweep run {shlex.quote(str(path))}")
