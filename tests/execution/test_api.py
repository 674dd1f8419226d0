import shutil

import numpy as np
import pytest
import xarray as xr

import lrsweep
from tests.helpers import TINY, store_bytes, write_config


@pytest.mark.slow
def test_a_dictionary_runs_the_same_workflow_as_the_command(tiny_sweep, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sweep = lrsweep.run_sweep({**TINY, "incident": {"grazing_angle": np.array([45, 90])}}, cores=1)
    assert store_bytes(tmp_path / "results/sweep") == store_bytes(tiny_sweep)
    assert (tmp_path / "results/sweep/report.html").exists()
    xr.testing.assert_identical(sweep, lrsweep.open_sweep(tiny_sweep / "sweep.zarr"))


def test_a_path_finds_its_finished_sweep_and_bad_requests_raise(tiny_sweep, tmp_path):
    out = shutil.copytree(tiny_sweep, tmp_path / "out")
    assert lrsweep.run_sweep(write_config(tmp_path / "a.yaml", TINY), out).attrs["cases_done"] == 24
    with pytest.raises(lrsweep.InputError, match="seed was 1"):
        lrsweep.run_sweep({**TINY, "seed": 2}, out)
    with pytest.raises(lrsweep.InputError, match="did you mean realizations"):
        lrsweep.run_sweep({"realisations": 2}, out)
    with pytest.raises(lrsweep.InputError, match="no finished sweep"):
        lrsweep.open_sweep(tmp_path)


def test_methods_are_selected_by_algorithm_and_still_by_method(tiny_sweep):
    case = lrsweep.convergence(lrsweep.Surface.random(24, 0.1), 90, ["series", "gmres"], 3)
    for error in (lrsweep.open_sweep(tiny_sweep).error, case.error):
        chosen = error.sel(algorithm="gmres")
        assert "method" not in chosen.dims
        np.testing.assert_array_equal(chosen, error.sel({"method": "gmres"}))
        assert (error / error.sel(algorithm="series")).sizes == error.sizes
        assert error.sel(algorithm=["gmres"]).method.values.tolist() == ["gmres"]
