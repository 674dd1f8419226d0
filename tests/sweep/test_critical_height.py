"""The rms height at which the series starts to diverge."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrsweep
from lrsweep.config.schema import PlotConfig
from lrsweep.report.answer import answers
from lrsweep.report.outputs import write_outputs
from lrsweep.support.own_files import OwnFiles
from lrsweep.sweep.critical import critical_heights
from tests.helpers import sweep_here

SPECTRA = {"compute": "spectrum", "eigenvalues": {"count": 1, "dilating_limit": 1}}


def found_for(heights, radii):
    radius = xr.DataArray(radii, {"rms_height": heights}, ("rms_height", "realization"))
    return [each.item() for each in critical_heights(radius.to_dataset(name="spectral_radius")).values()]


def test_an_exponential_rise_is_interpolated_exactly_and_its_interval_covers():
    heights, covered = np.array([0, 0.2, 0.5, 1.1, 4]), []
    for seed in range(200):
        own = 0.7 * np.exp(0.2 * np.random.default_rng(seed).normal(size=9))
        median, low, high, place = found_for(heights, np.exp(heights[:, None] - own))
        assert (median, place) == (pytest.approx(np.median(own)), "within")
        assert low <= np.sort(own)[1] * (1 + 1e-9) and high >= np.sort(own)[-2] * (1 - 1e-9)
        covered.append(low <= 0.7 <= high)
    assert np.mean(covered) >= 0.95


@pytest.mark.parametrize(
    ("radii", "wanted"),
    [
        (np.full((3, 8), 0.5), [np.nan, 4, np.inf, "above"]),
        (np.full((3, 8), 1.5), [np.nan, 0, 1, "below"]),
        (np.full((3, 8), np.nan), [np.nan, np.nan, np.nan, "unknown"]),
        (np.outer([0.5, 1, 2], np.ones(5)), [2, 0, np.inf, "within"]),
        (np.outer([0.5, 0.5, 2], np.ones(6)), [3, 2, 4, "within"]),
        (np.outer([0.1, 0.25, 4 ** (1 / 3)], np.ones(6)), [3.5, 3, 4, "within"]),
        (np.outer([0.5, np.nan, 2], np.ones(6)), [2.5, 1, 4, "within"]),
    ],
)
def test_what_the_grid_or_the_sample_cannot_tell_is_not_guessed(radii, wanted):
    assert found_for([1.0, 2, 4], radii) == pytest.approx(wanted, nan_ok=True)


def test_it_reaches_the_answer_the_table_and_the_maps(tmp_path):
    surface = {"length": 24, "rms_height": [0.5, 0.75, 1, 1.25, 1.5], "correlation_length": [1.2, 8]}
    sweep = sweep_here({**SPECTRA, "boundary": "neumann", "realizations": 6, "surface": surface}, tmp_path)
    critical = sweep.critical_rms_height.squeeze().values
    assert sweep.critical_rms_height_place.squeeze().values.tolist() == ["within", "above"]
    for factor, diverges in ((0.85, False), (1.15, True)):
        own = [lrsweep.Surface.random(24, factor * critical[0], 1.2, realization=each) for each in range(6)]
        assert (np.median([abs(lrsweep.eigenvalues(each, 1)[0]) for each in own]) > 1) == diverges
    stated = " ".join(answers(sweep))
    assert f"critical rms height of {critical[0]:.2g} λ (" in stated
    assert "does not bracket the critical rms height in 1 of the 2 set-ups, as that lies above" in stated
    write_outputs(sweep, OwnFiles(tmp_path), PlotConfig(dpi=30))
    assert pd.read_csv(tmp_path / "summary.csv").critical_rms_height.max() == pytest.approx(critical[0])
    (line,) = lrsweep.plot(sweep, "divergence").axes[0].lines
    np.testing.assert_allclose(line.get_ydata(), critical)
    assert not lrsweep.plot(sweep, "divergence", rms_height=[1.25, 1.5]).axes[0].lines  # as it lies below those
    cut = lrsweep.plot(sweep, "divergence", correlation_length=1.2).axes[0]
    assert cut.lines[-1].get_xdata()[0] == pytest.approx(critical[0])
    for high, is_open in ((1.4, False), (np.inf, True)):
        sweep["critical_rms_height_low"] = xr.full_like(sweep.critical_rms_height, 0.6)
        sweep["critical_rms_height_high"] = xr.full_like(sweep.critical_rms_height, high)
        figure = lrsweep.plot(sweep, "divergence", correlation_length=1.2)
        assert list(figure.axes[0].lines[-2].get_xdata()) == pytest.approx(
            [0.6, min(high, figure.axes[0].get_xlim()[1])]
        )
        assert ("is open" in " ".join(" ".join(each.get_text() for each in figure.texts).split())) == is_open


@pytest.mark.slow
def test_five_heights_give_what_forty_do(tmp_path):
    """These are the default sweep's eight surfaces."""

    def swept(count):
        surface = {"rms_height": {"start": 0.25, "stop": 1.25, "count": count}, "correlation_length": [1, 1.5]}
        return sweep_here({**SPECTRA, "boundary": "neumann", "surface": surface}, tmp_path / str(count))

    coarse, fine = swept(5), swept(40)
    np.testing.assert_allclose(coarse.critical_rms_height, fine.critical_rms_height, rtol=0.1, equal_nan=False)
    assert (coarse.critical_rms_height_low <= fine.critical_rms_height).all()
    assert (coarse.critical_rms_height_high >= fine.critical_rms_height).all()
