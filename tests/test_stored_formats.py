"""Results that a release stored must open, whole, in every later one. Never regenerate these folders."""

import hashlib
import shutil

import numpy as np
import pytest
import xarray as xr
from click.testing import CliRunner

import lrsweep
from lrsweep.cli import main
from lrsweep.report.outputs import write_outputs
from lrsweep.sweep.store import FORMAT_VERSION, open_store
from tests.helpers import DATA

# For each format version: a digest of every variable's name, dimensions and values.
CONTENTS = {1: "b86534584be8345b"}


def digest_of(sweep):
    digest = hashlib.sha256()
    for name, variable in sorted(sweep.variables.items()):
        digest.update(repr((name, variable.dims, variable.values.tolist())).encode())
    return digest.hexdigest()[:16]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_released_sweep_opens_whole(version, tmp_path):
    folder = shutil.copytree(DATA / f"format-{version}", tmp_path / "sweep")
    sweep = open_store(folder / "sweep.zarr")
    assert digest_of(sweep) == digest_of(xr.open_zarr(folder / "sweep.zarr")) == CONTENTS[version]
    surface = lrsweep.load_surface(folder, rms_height=1, realization=1)
    stored = sweep.spectral_radius.sel(rms_height=1, realization=1).item()
    assert np.abs(lrsweep.eigenvalues(surface, 1)) == pytest.approx(stored, rel=0.02)
    write_outputs(sweep, folder, ["png"], 30)
    assert "4 done" in CliRunner().invoke(main, ["status", str(folder)]).output
    assert CliRunner().invoke(main, ["inspect", str(folder)]).exit_code == 0
