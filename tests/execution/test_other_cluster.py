"""Slurm's --clusters, against stand-ins for its commands."""

import pytest

import lrsweep
from lrsweep import InputError
from lrsweep.config.files import parse_config


@pytest.mark.parametrize(
    ("scheduler", "directive", "message"),
    [
        ("snakemake_slurm", "--clusters=far", "cannot follow"),
        ("snakemake_slurm", "-Mfar", "cannot follow"),
        ("slurm", "-M far,near", "one cluster"),
        ("slurm", "--clusters all", "one cluster"),
    ],
)
def test_what_cannot_be_followed_is_refused(scheduler, directive, message):
    with pytest.raises(InputError, match=message):
        parse_config({"cluster": {"scheduler": scheduler, "directives": [directive]}})


def test_jobs_are_listed_and_cancelled_on_their_own_cluster(tmp_path, monkeypatch):
    pytest.importorskip("dask_jobqueue")
    log, gone = tmp_path / "calls", tmp_path / "gone"
    answers = {
        "sbatch": "echo Submitted batch job 7 on cluster far",
        "squeue": f"echo CLUSTER: far; [ -e {gone} ] || echo '7 PENDING (Priority)'",
        "scancel": f"touch {gone}",
    }
    for name, answer in answers.items():
        (tmp_path / name).write_text(f'#!/bin/sh\necho {name} "$@" >> {log}\n{answer}\n')
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    cluster = {"scheduler": "slurm", "workers": 1, "directives": ["-M far"], "max_wait": "00:00:05", "interface": "lo"}
    surface = {"length": 20, "rms_height": 0.1, "correlation_length": 1}
    with pytest.raises(InputError, match="1 PENDING"):
        lrsweep.run_sweep({"surface": surface, "cluster": cluster}, tmp_path / "out")
    calls = [line.split() for line in log.read_text().splitlines()]
    assert {words[0] for words in calls} == set(answers)
    assert all("--clusters=far" in words for words in calls if words[0] != "sbatch")
