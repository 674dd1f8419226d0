"""The lrsweep command. Each subcommand imports what it needs, so that all of them start quickly."""

import logging
import os
import shlex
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
    from lrsweep.launch import run_snakemake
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
        run_snakemake(request, ["default", "slurm"])
    else:
        run_snakemake(request, ["default"], ["--cores", str(cores)])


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


@main.command()
@click.argument("path", default="sweep.yaml", type=click.Path(dir_okay=False, path_type=Path))
def init(path: Path) -> None:
    """Write a commented config to PATH (sweep.yaml), to edit and then run. It never overwrites a file."""
    from lrsweep.launch import bundled

    with path.open("xb") as file:
        file.write(bundled("config/default.yaml").read_bytes())
    click.echo(f"Wrote {path}. Edit it, then: lrsweep run {shlex.quote(str(path))}")


@main.command()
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
    from lrsweep.one_profile import solve_profile

    logging.getLogger("lrsweep").addHandler(logging.NullHandler())  # the reader's notes are printed below
    for line in solve_profile(
        profile, reader, wavelength, grazing_angle, boundary, out or Path("results", profile.stem)
    ):
        click.echo(line)
