"""Run by `make test-slurm`, beside a real Slurm. The file's name keeps it out of `make test`."""

import re
import subprocess
import sys

import pytest

from tests.faults import Run, wait_for, with_fault
from tests.helpers import ROOT, TINY, run_command, store_bytes, write_config


def queued():
    return subprocess.check_output(["squeue", "--noheader", "--format=%i"], text=True).split()


def test_dask_jobqueue_gives_the_local_store_and_replaces_workers_at_their_walltime(tiny_sweep, tmp_path):
    """24 cases of 2.5 s each outlast one worker's walltime of a minute."""
    cluster = {"scheduler": "slurm", "workers": 1, "walltime": "00:01:00", "interface": "lo", "queue": "debug"}
    out = tmp_path / "a 'quoted' $folder"
    environment = with_fault(tmp_path, "time.sleep(2.5)")
    result = run_command(
        "run", write_config(tmp_path / "a.yaml", {**TINY, "cluster": cluster}), "--out", out, env=environment
    )
    assert result.returncode == 0, result.stderr
    assert "tls://127.0.0.1" in result.stderr
    assert store_bytes(out) == store_bytes(tiny_sweep)
    assert len(list((out / "work/logs/jobs").glob("*.err"))) >= 2
    assert not list((out / "work").glob("tls-*"))
    wait_for(lambda: not queued())


def test_interrupting_cancels_the_jobs(tmp_path):
    config = {**TINY, "cluster": {"scheduler": "slurm", "workers": 2, "interface": "lo"}}
    with Run(tmp_path, config, with_fault(tmp_path, "time.sleep(1)")) as run:
        run.wait_for_a_result()
        run.interrupt()
        wait_for(lambda: not queued(), seconds=30)
        assert run.process.returncode != 0


def test_a_refusal_by_slurm_reaches_the_user(tmp_path):
    config = write_config(tmp_path / "a.yaml", {**TINY, "cluster": {"queue": "nowhere", "interface": "lo"}})
    result = run_command("run", config, "--cluster", "slurm", "--out", tmp_path / "out")
    assert result.returncode != 0
    assert re.search("sbatch refused the job.*partition", result.stderr), result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.parametrize("through", ["snakemake", "lrsweep"])
def test_the_snakemake_profile_gives_the_local_store(tiny_sweep, tmp_path, through):
    config = write_config(tmp_path / "split.yaml", {**TINY, "cluster": {"workers": 2, "queue": "debug"}})
    arguments = {
        "snakemake": ["--snakefile", ROOT / "Snakefile", "--profile", ROOT / "profiles/slurm", "--configfile", config],
        "lrsweep": ["run", config, "--cluster", "snakemake_slurm"],
    }
    subprocess.run([sys.executable, "-m", through, *arguments[through]], cwd=tmp_path, check=True, timeout=400)
    out = tmp_path / "results/split"
    assert store_bytes(out) == store_bytes(tiny_sweep)
    assert len(list((out / "work/cases").iterdir())) == 2


@pytest.mark.parametrize(
    ("scheduler", "marks"), [("pbs", ["#PBS -q long", "#PBS -A lab"]), ("sge", ["#$ -q long", "#$ -P lab"])]
)
def test_other_batch_systems_get_a_script_with_our_settings(tmp_path, monkeypatch, scheduler, marks):
    from dask_jobqueue.pbs import PBSJob
    from dask_jobqueue.sge import SGEJob

    from lrsweep.config.cluster import ClusterConfig
    from lrsweep.execution.job_queue import job_options

    monkeypatch.chdir(tmp_path)
    options = job_options(ClusterConfig(scheduler=scheduler, queue="long", account="lab"), 2e9, {"A": "1"})
    script = {"pbs": PBSJob, "sge": SGEJob}[scheduler]("tls://127.0.0.1:1", "worker", **options).job_script()
    assert all(mark in script for mark in [*marks, "01:00:00", "--lifetime 3480s", "export A=1"]), script
