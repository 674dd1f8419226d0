"""`lrsweep run`."""

from pathlib import Path

import click

from lrsweep.commands.options import cores_option


@click.command()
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
    from lrsweep.commands.progress_reports import dry_run_report
    from lrsweep.execution.launch import request_for, run_snakemake
    from lrsweep.execution.workflow import checked_run

    flags = {"cluster": {key: value for key, value in (("scheduler", cluster), ("workers", workers)) if value}}
    plan, folder = asked = checked_run([config] if config else [], out, flags)
    if dry_run:
        if not overwrite:
            folder.check_physics(plan)
        click.echo(dry_run_report(plan, folder, plan.config.cluster.workers or cores))
        return
    request = request_for(asked, cores, overwrite)
    if folder.is_finished(plan):
        click.echo(f"All cases are already in {folder.store}")
    run_snakemake(request)
