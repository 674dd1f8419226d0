import numpy as np
import pandas as pd
import pytest
import xarray as xr
from click.testing import CliRunner

import lrsweep
from lrsweep.commands.main import main
from lrsweep.config.files import parse_config

pytestmark = pytest.mark.filterwarnings("ignore::lrsweep.AccuracyWarning")
CONFIG = {
    "realizations": 1,
    "boundary": "dirichlet",
    "surface": {"length": 12, "rms_height": 0.05, "correlation_length": 2},
    "scene": {"circle_radius": [0.2, 0.4], "circle_height": 1.2, "gap": 2.3},
    "incident": {"source_height": [0.5, 1], "margin": 6},
    "series": {"terms": 6},
    "methods": ["series", "gmres"],
    "eigenvalues": {"count": 1, "dilating_limit": 2},
    "plots": {"dpi": 30},
}


@pytest.mark.slow
def test_a_circle_a_ceiling_and_line_sources_run_through_a_sweep(tmp_path):
    sweep = lrsweep.run_sweep(CONFIG, tmp_path, cores=1)
    assert sweep.error.dims[-7:] == (
        "circle_radius",
        "circle_height",
        "gap",
        "realization",
        "source_height",
        "method",
        "term",
    )
    assert xr.open_zarr(tmp_path / "sweep.zarr").error.dims == sweep.error.dims
    assert pd.read_csv(tmp_path / "summary.csv")["source_height"].tolist() == [0.5, 1, 0.5, 1]
    assert "--source-height 0.5" in (tmp_path / "report.html").read_text()
    scene = lrsweep.load_surface(tmp_path, circle_radius=0.4)
    assert np.ptp(scene.objects[0].x) == pytest.approx(0.8)
    assert abs(np.corrcoef(scene.ground.height, scene.ceiling.height)[0, 1]) < 0.9
    alone = lrsweep.convergence(
        scene, methods="series", terms=6, source=(-3, scene.ground.evaluate(-3) + 1), margin=6, boundary="te"
    )
    stored = sweep.error.sel(circle_radius=0.4, source_height=1, algorithm="series")
    np.testing.assert_allclose(stored.squeeze(), alone.error.squeeze(), rtol=1e-2)
    result = CliRunner().invoke(main, ["inspect", str(tmp_path), "--source-height", "1", "--at", "circle_radius=0.2"])
    assert "circle radius 0.2" in result.output
    assert "source height 1" in result.output


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"scene": {"gap": 3}}, "set incident.source_height"),
        ({"scene": {"circle_radius": 1}}, "needs both"),
        ({"scene": {"circle_radius": [1, 3], "circle_height": 2}}, "cross the ground"),
        ({"incident": {"source_height": 1, "grazing_angle": 30}}, "no grazing_angle"),
        ({"incident": {"source_height": 4}, "scene": {"gap": 3}}, "above the ceiling"),
    ],
)
def test_scenes_that_cannot_be_are_refused(config, message):
    with pytest.raises(lrsweep.InputError, match=message):
        parse_config(config)
