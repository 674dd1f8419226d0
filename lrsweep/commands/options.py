"""Options that several commands share."""

import click

from lrsweep.machine import usable_cores

cores_option = click.option(
    "--cores", type=click.IntRange(1), default=usable_cores, metavar="N", help="Cores to use here. [default: all]"
)
