"""`lrsweep paper`."""

import logging
from pathlib import Path

import click

from lrsweep.commands.options import cores_option


@click.command()
@click.option("--out", type=click.Path(path_type=Path), default="results/paper", show_default=True, metavar="DIR")
@cores_option
@click.option("--large", is_flag=True, help="Larger surfaces in three dimensions, and a conductor. Far slower.")
def paper(out: Path, cores: int, large: bool) -> None:
    """Redraw the figures of arXiv:2508.12342, and test its claims on ensembles. Takes some minutes."""
    from lrsweep.paper.reproduce import reproduce

    log = logging.getLogger("lrsweep")  # not the root logger, where Dask would chatter too
    log.setLevel(logging.INFO)
    log.handlers = [logging.StreamHandler()]
    reproduce(out, cores, large)
