import numpy as np
import pytest
from matplotlib.contour import QuadContourSet

from lrsweep.report import FIGURE_NAMES
from lrsweep.report.layout import map_axes, panels
from lrsweep.report.maps import divergence_map
from lrsweep.report.outputs import write_outputs
from tests.helpers import read_store


def test_map_prints_the_stored_values_and_draws_the_contour(tiny_sweep):
    sweep = read_store(tiny_sweep)
    axes = divergence_map(sweep).axes[0]
    wanted = sweep.divergence_probability.sel(boundary="neumann").values.ravel()
    assert [float(text.get_text()) for text in axes.texts] == pytest.approx(wanted, abs=0.006)
    assert (axes.get_ylabel(), axes.get_xlabel()) == ("rms height", "correlation length")
    assert any(isinstance(artist, QuadContourSet) for artist in axes.collections)


@pytest.mark.parametrize(
    "single", [["correlation_length"], ["boundary", "rms_height", "correlation_length", "grazing_angle"]]
)
def test_axes_with_one_value_still_plot(tiny_sweep, tmp_path, single):
    write_outputs(read_store(tiny_sweep).isel({dim: [0] for dim in single}), tmp_path, ["png"], 30)
    assert len(list((tmp_path / "figures").glob("*.png"))) == len(FIGURE_NAMES)


def test_maps_follow_the_axes_that_vary_and_thin_many_panels(tiny_sweep):
    sweep = read_store(tiny_sweep).isel(length=np.zeros(20, int)).assign_coords(length=np.arange(20.0))
    assert map_axes(sweep.isel(correlation_length=[0])) == ("rms_height", "length")
    chosen = panels(sweep, map_axes(sweep), 12)
    assert len(chosen.places) == 12
    assert "6 of 20" in chosen.note
