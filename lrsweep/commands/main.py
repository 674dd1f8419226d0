"""The lrsweep command."""

from typing import Any

import click

from lrsweep.commands import compare, init, inspect, paper, propagate, run, scattering, solve, status
from lrsweep.errors import InputError


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(str(error)) from None
        except OSError as error:
            if error.filename is None:
                raise
            raise click.ClickException(f"{error.filename}: {error.strerror}") from None


@click.group(
    cls=_Commands,
    commands=[
        init.init,
        run.run,
        status.status,
        inspect.inspect,
        compare.compare,
        scattering.scattering,
        solve.solve,
        propagate.propagate,
        paper.paper,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="lrsweep")
def main() -> None:
    """Map where the Left-Right series for rough-surface scattering converges."""
