"""The lrsweep command. Each subcommand imports what it needs, so that all of them start quickly."""

import logging
import os
from pathlib import Path
from typing import Any

import click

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


def _all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


cores_option = click.option(
    "--cores", type=click.IntRange(1), default=_all_cores, metavar="N", help="Cores to use here. [default: all]"
)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="lrsweep")
def main() -> None:
    """Map where the Left-Right series for rough-surface scattering converges."""


@main.command()
@click.argument("config", required=False, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--out", type=click.Path(path_type=Path), metavar="DIR", help="[default: results/<config name>]")
@cores_option
@click.option(
    "--cluster", metavar="WHERE", help="local, slurm, pbs, sge, snakemake_slurm, or a Dask scheduler's address."
)
@click.option("--workers", type=click.IntRange(1), metavar="N", help="Workers, or jobs. [default: one for each core]")
@click.option("--dry-run", is_flag=True, help="Check the config and estimate the cost, without running.")
@click.option("--overwrite", is_flag=True, help="Delete results in DIR that have another seed or other physics.")
def run(
    config: Path | None,
    out: Path | None,
    cores: int,
    cluster: str | None,
    workers: int | None,
    dry_run: bool,
    overwrite: bool,
) -> None:
    """Run the sweep that CONFIG describes, or the default one.

    Only missing cases are computed, so the same command resumes or extends a sweep.
    """
    from lrsweep.launch import bundled, run_snakemake
    from lrsweep.sweep.cluster_config import SNAKEMAKE_SLURM
    from lrsweep.sweep.status import dry_run_report
    from lrsweep.sweep.workflow import checked_run

    files = [config.absolute()] if config else []
    flags = {"cluster": {key: value for key, value in (("scheduler", cluster), ("workers", workers)) if value}}
    plan, folder = checked_run(files, out, flags)
    if not overwrite:
        folder.check_physics(plan)
    if dry_run:
        click.echo(dry_run_report(plan, folder, plan.config.cluster.workers or cores))
        return
    folder.lock().close()
    if folder.is_finished(plan):
        click.echo(f"All cases are already in {folder.store}")
    request = {"files": list(map(str, files)), "overrides": {"out": str(folder.root), "overwrite": overwrite, **flags}}
    os.chdir(folder.root)  # or Snakemake leaves a .snakemake folder where the user stands
    if plan.config.cluster.scheduler == SNAKEMAKE_SLURM:
        click.echo("Submitting jobs through Snakemake. `lrsweep status` shows their progress")
        run_snakemake(request, ["--profile", str(bundled("profiles/slurm"))])
    else:
        run_snakemake(request, ["--cores", str(cores)])


@main.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--plot", is_flag=True, help="Also write a store and maps of what is done so far, to DIR/partial.")
def status(folder: Path, plot: bool) -> None:
    """Count the done, failed and pending cases in DIR. Safe during a run."""
    from lrsweep.sweep.folder import Folder
    from lrsweep.sweep.status import status_report

    click.echo(status_report(Folder(folder)))
    if plot:
        from lrsweep.steps import draw_partial

        click.echo(f"Wrote {draw_partial(Folder(folder))}")


def _coordinate(context: click.Context, parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[str, float]:
    try:
        return {name.replace("-", "_"): float(value) for name, value in (pair.split("=") for pair in pairs)}
    except ValueError:
        raise click.BadParameter("write it as AXIS=NUMBER, such as wind_speed=5") from None


@main.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--boundary", help="neumann, dirichlet or dirichlet_first_kind.")
@click.option("--length", type=float)
@click.option("--rms-height", type=float)
@click.option("--correlation-length", type=float)
@click.option("--realization", type=int, help="Counts from 0.")
@click.option("--grazing-angle", type=float, help="In degrees.")
@click.option("--at", multiple=True, callback=_coordinate, metavar="AXIS=VALUE", help="A value on any other axis.")
@click.option("--worst", is_flag=True, expose_value=False, help="The worst case, which is also the default.")
@click.option(
    "--out", type=click.Path(dir_okay=False, path_type=Path), help="A .png, .pdf or .svg. [default: in DIR/inspect]"
)
def inspect(folder: Path, at: dict[str, float], out: Path | None, **coordinates: Any) -> None:
    """Draw the story of one case of the finished sweep in DIR.

    Coordinates that you leave out are those of the worst case: the largest spectral radius, at the angle
    where the series does least well.
    """
    from lrsweep.inspection import inspect_case
    from lrsweep.scattering.settings import boundary_name
    from lrsweep.sweep.folder import Folder

    given = {name: value for name, value in coordinates.items() if value is not None}
    if "boundary" in given:
        given["boundary"] = boundary_name(given["boundary"])
    click.echo(inspect_case(Folder(folder), given | at, out))


@main.command()
@click.option("--out", type=click.Path(path_type=Path), default="results/paper", show_default=True, metavar="DIR")
@cores_option
def paper(out: Path, cores: int) -> None:
    """Redraw the figures of arXiv:2508.12342, and test its claims on ensembles. Takes some minutes."""
    from lrsweep.paper.reproduce import reproduce

    logging.basicConfig(format="%(message)s")
    logging.getLogger("lrsweep").setLevel(logging.INFO)
    reproduce(out, cores)
