import shutil

import numpy as np
import pytest
import xarray as xr
from click.testing import CliRunner
from distributed import LocalCluster
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from lrsweep.commands.main import main
from lrsweep.config.files import merged, parse_config
from lrsweep.config.schema import NumericsConfig
from lrsweep.execution.clusters.pool import Pool
from lrsweep.execution.clusters.tasks import batches, may_be_in_flight
from lrsweep.store.journal import Journal, pack
from lrsweep.store.results import Results
from lrsweep.support.intervals import proportion_interval
from lrsweep.sweep.adaptive import confidence_per_look, is_settled
from lrsweep.sweep.plan import Plan
from lrsweep.sweep.survey import Case, Part, Shard, survey
from tests.faults import records
from tests.helpers import TINY, read_store, run_command, store_bytes, write_config


def rerun(folder, changes, *flags):
    result = run_command("run", write_config(folder / "a.yaml", merged(TINY, changes)), "--out", folder / "out", *flags)
    assert result.returncode == 0, result.stderr
    return result.stderr


@pytest.mark.slow
def test_growing_computes_only_the_new_cases_and_plot_options_only_replot(tiny_sweep, tmp_path):
    out = shutil.copytree(tiny_sweep, tmp_path / "out")
    growth = {"realizations": 4, "surface": {"rms_height": [0.1, 0.3, 1]}}
    config = write_config(tmp_path / "b.yaml", merged(TINY, growth))
    forecast = CliRunner().invoke(main, ["run", str(config), "--out", str(out), "--dry-run"]).output
    assert all(words in forecast for words in ("48 cases", "24 are still", "time", "memory", "disk"))
    assert "Computing 24 cases" in rerun(tmp_path, growth)
    old, new = read_store(tiny_sweep), read_store(out)
    for name in (name for name in old if "realization" in old[name].dims):
        xr.testing.assert_equal(new[name].sel(rms_height=old.rms_height, realization=old.realization), old[name])

    written = (out / "sweep.zarr/.zmetadata").stat().st_mtime_ns
    shutil.rmtree(out / "work")
    assert "Computing" not in rerun(tmp_path, {**growth, "plots": {"formats": ["svg"]}})
    assert (out / "figures/divergence.svg").exists()
    assert (out / "sweep.zarr/.zmetadata").stat().st_mtime_ns == written


@pytest.mark.slow
def test_a_sweep_grown_on_an_existing_scheduler_gives_the_store_of_a_fresh_local_run(tiny_sweep, tmp_path):
    rerun(tmp_path, {"realizations": 1})
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with LocalCluster(n_workers=1, threads_per_worker=2, **loopback) as cluster:
        rerun(tmp_path, {}, "--cluster", cluster.scheduler_address)
    assert store_bytes(tmp_path / "out") == store_bytes(tiny_sweep)


@pytest.mark.slow
def test_adaptive_effort_goes_to_the_boundary(tmp_path):
    changes = {
        "boundary": "neumann",
        "realizations": 4,
        "methods": ["series"],
        "adaptive": {"max_realizations": 16, "interval_width": 0.5},
    }
    rerun(tmp_path, {**changes, "surface": {"rms_height": [0.1, 0.7], "correlation_length": 1}})
    sweep = read_store(tmp_path / "out").squeeze()
    assert sweep.realizations_done.values.tolist() == sweep.requested.sum("realization").values.tolist() == [8, 16]
    assert records(tmp_path / "out") == 24
    assert sweep.attrs["cases_pending"] == 0
    assert float(sweep.divergence_probability_high[0]) == pytest.approx(1 - (0.025 / 3) ** (1 / 8))


def test_adaptive_intervals_cover_whatever_the_true_probability():
    """Exactly: the distribution of the count is carried from look to look, and stopped cells drop out."""
    plan = Plan(parse_config({"realizations": 8, "adaptive": {"max_realizations": 64}}))
    for truth in np.linspace(0.01, 0.99, 50):
        running, seen, covered = np.ones(1), 0, 0
        for look in plan.looks:
            running, seen = np.convolve(running, binom.pmf(range(look - seen + 1), look - seen, truth)), look
            stops = np.array([look == 64 or is_settled(plan, hits, look) for hits in range(look + 1)])
            low, high = proportion_interval(np.arange(look + 1), look, confidence_per_look(plan))
            covered += running[stops & (low <= truth) & (truth <= high)].sum()
            running[stops] = 0
        assert covered >= 0.95


@given(st.integers(1, 9), st.sampled_from([None, 12]))
def test_shards_partition_the_cases(tmp_path_factory, count, cap):
    plan, nothing = (
        Plan(parse_config({**TINY, "adaptive": {"max_realizations": cap}})),
        Journal(tmp_path_factory.mktemp("empty")),
    )
    keys = [
        plan.key(part.cell, case.realization)
        for number in range(count)
        for case in survey(plan, Results(plan, nothing), Shard(number, count))
        for part in case.parts
    ]
    assert len(keys) == len(set(keys)) == 24


def test_long_cases_go_first_and_only_as_many_as_fit():
    cell = next(Plan(parse_config({})).cells())
    tasks = list(batches([Case(0, (Part(cell, "pending", (), size, size),)) for size in (2, 9, 5, 3)], 2))
    assert [task[0].seconds for task in tasks] == [9, 5, 3, 2]
    pool = Pool(None, 2, None, shared_memory=8)
    assert may_be_in_flight(tasks[:1], pool)
    assert not may_be_in_flight(tasks[:2], pool)
    assert may_be_in_flight(tasks[1:], pool)
    assert not may_be_in_flight(5 * tasks[3:], pool)


@given(st.integers(0, 400))
def test_a_journal_cut_anywhere_keeps_its_whole_records(tmp_path_factory, cut):
    folder, keys = tmp_path_factory.mktemp("journal"), [bytes([n]) * 16 for n in range(5)]
    with Journal(folder) as journal:
        for n, key in enumerate(keys):
            journal.append(key, pack({"value": np.full(4, n)}))
    (path,) = Journal.files(folder)
    whole = path.read_bytes()
    path.write_bytes(whole[:cut])
    kept = [int(Journal(folder).read(key)["value"][0]) for key in keys if Journal(folder).status(key) == "done"]
    assert kept == list(range(min(5, 5 * cut // len(whole))))


OTHER_NUMERICS = {
    "points_per_wavelength": 12,
    "operator": "dense",
    "accuracy": 1e-6,
    "energy_tolerance": 0.1,
    "high_order": True,
    "checked_realizations": 1,
}


@pytest.mark.parametrize("key", NumericsConfig.model_fields)
def test_no_stored_record_answers_for_other_numerics(key):
    def record_keys(config):
        plan = Plan(parse_config(config))
        return {plan.record_key(plan.key(next(plan.cells()), 0), analysis, 0) for analysis in plan.options.analyses}

    assert record_keys(TINY) != record_keys({**TINY, "numerics": {key: OTHER_NUMERICS[key]}})
