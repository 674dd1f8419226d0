"""A scheduler of the user's own, with no worker that can take a case."""

import dask
import pytest
from distributed import LocalCluster

from lrsweep import InputError
from lrsweep.config.files import parse_config
from lrsweep.execution.driver import compute_cases
from lrsweep.execution.progress import TimeLeft
from lrsweep.store.folder import Folder
from lrsweep.store.surfaces import generate_surfaces
from lrsweep.sweep.plan import Plan
from tests.faults import wait_for
from tests.helpers import TINY


def sweep_on(address, root):
    plan, folder = Plan(parse_config({**TINY, "cluster": {"scheduler": address, "max_wait": "00:00:01"}})), Folder(root)
    generate_surfaces(plan, folder)
    compute_cases(plan, folder, 1, None)


@pytest.mark.parametrize(("workers", "message"), [(0, "no worker came.*has none"), (1, "every worker is paused")])
def test_the_wait_ends_and_says_why(tmp_path, workers, message):
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    cramped = {"memory_limit": "20MB", "config": {"distributed.worker.memory.terminate": False}}
    with dask.config.set(cramped.pop("config")), LocalCluster(n_workers=workers, **loopback, **cramped) as cluster:
        wait_for(lambda: all(worker.status.name == "paused" for worker in cluster.scheduler.workers.values()))
        with pytest.raises(InputError, match=message):
            sweep_on(cluster.scheduler_address, tmp_path)


def test_a_tls_address_without_credentials_names_the_settings(tmp_path):
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, **loopback) as cluster, pytest.raises(InputError, match=r"distributed\.comm\.tls"):
        sweep_on(cluster.scheduler_address.replace("tcp", "tls"), tmp_path)


def test_the_time_left_learns_the_pace_of_the_cases_but_not_that_of_compiling():
    left = TimeLeft(cost=100, workers=2)
    for _ in range(2):
        left.note(cost=5, seconds=60)
    assert left.seconds == 45
    left.note(cost=10, seconds=30)
    assert left.seconds == 120
