"""Each flag is made by a real sweep, and then looked for in every output."""

import html
from functools import reduce
from operator import or_

import pandas as pd
import pytest
from click.testing import CliRunner
from matplotlib.text import Text

import lrsweep
from lrsweep import AccuracyWarning
from lrsweep.commands.main import main
from lrsweep.config.schema import PlotConfig
from lrsweep.flags import ADVICE, Flag, flag_names, union
from lrsweep.labels import contents_of
from lrsweep.report import figure_names
from lrsweep.report.figures import drawn
from lrsweep.report.findings import findings
from lrsweep.report.outputs import write_outputs
from lrsweep.report.validity import validity_finding
from lrsweep.support.own_files import OwnFiles
from tests.helpers import run_command, sweep_here, write_config

MEANS = {"compute": "cross_sections", "realizations": 4, "incident": {"grazing_angle": 60}}
STUDY = {"realizations": 1, "boundary": "te", "methods": "series", "series": {"terms": 3}}
ROUGH = {"length": 24, "rms_height": 0.5, "correlation_length": 1}
MAKERS = {
    Flag.ENERGY_IMBALANCE | Flag.NARROW_BEAM | Flag.TOO_FEW_NODES | Flag.IMPEDANCE_INVALID: {
        **MEANS,
        "material": {"impedance": 0.6},
        "surface": ROUGH,
        "incident": {"grazing_angle": 10},
        "numerics": {"points_per_wavelength": 2},
        "cross_section": {"scattering_angle": [30, 90]},
    },
    Flag.NO_BRAGG_RIPPLES | Flag.SURFACE_WAVES | Flag.OUTSIDE_RANGE | Flag.SUSPECT_INPUT: {
        **MEANS,
        **{"frequency": "15kHz", "wave_speed": 1500, "boundary": "tm", "material": {"impedance": "0.01-0.2j"}},
        "surface": {"spectrum": "elfouhaily", "wind_speed": 2, "length": 2, "cutoff_length": 0.2},
    },
    Flag.NEAR_FLOOR | Flag.IMPRECISE | Flag.TRUNCATED | Flag.INEXACT_INTEGRAL: {
        **MEANS,
        "surface": {"length": 32, "rms_height": 0.02, "correlation_length": 20},
        "incident": {"grazing_angle": [45, 90]},
        "adaptive": {"precision_db": 0.5, "max_realizations": 4, "target": "endless"},
    },
    Flag.REFERENCE_UNCONVERGED | Flag.RADIUS_UNCONVERGED | Flag.FORWARD_BACKWARD_RADIUS_UNCONVERGED: {
        **STUDY,
        "surface": ROUGH,
        "incident": {"grazing_angle": 60},
        "series": {"terms": 3, "tolerance": 1e-9},
        "numerics": {"accuracy": 1e-4, "operator": "compressed"},
    },
    Flag.FIELD_LEAKS | Flag.ENDS_SHOW: {
        **STUDY,
        "compute": "histories",
        "surface": {**ROUGH, "rms_height": 0.1},
        "scene": {"gap": 2.3},
        "incident": {"source_height": 1, "margin": 2},
        "numerics": {"points_per_wavelength": 2},
    },
}


def words_in(figure):
    return " ".join(" ".join(text.get_text().split()) for text in figure.findobj(Text))


def test_every_flag_has_a_maker_and_words():
    assert reduce(or_, MAKERS) == reduce(or_, ADVICE) == reduce(or_, Flag)


@pytest.mark.parametrize("flags", MAKERS, ids=flag_names)
def test_a_flag_reaches_every_output(flags, tmp_path, monkeypatch):
    monkeypatch.setattr("lrsweep.methods.eigen.spectrum.Spectrum.radius_is_accurate", False)
    sweep = sweep_here(MAKERS[flags], tmp_path)
    write_outputs(sweep, OwnFiles(tmp_path), PlotConfig(dpi=30))
    page = html.unescape((tmp_path / "report.html").read_text())
    top_of_page, tables = page[: page.index('id="facts"')], list(map(pd.read_csv, tmp_path.glob("*.csv")))
    terminal = CliRunner().invoke(main, ["status", str(tmp_path)]).output
    figures = {name: words_in(drawn(sweep, name)) for name in figure_names(contents_of(sweep))}
    assert "No result is flagged" not in page
    for flag in flags:
        assert flag in union(lrsweep.open_sweep(tmp_path).cell_flags.values)
        assert all(ADVICE[flag].fault in text for text in (sweep.doubts, terminal, top_of_page)), flag
        assert all(flag in union(table["flags"]) and flag_names(flag) in " ".join(table.doubts) for table in tables)
        assert [name for name, words in figures.items() if flag_names(flag) not in words] == [], flag


def test_the_report_gives_no_level_that_is_under_the_floor_as_its_answer(tmp_path):
    surface = {"length": 32, "rms_height": 0.02, "correlation_length": 4}
    sweep = sweep_here({**MEANS, "surface": surface, "incident": {"grazing_angle": [40, 45, 88, 90]}}, tmp_path)
    write_outputs(sweep, OwnFiles(tmp_path), PlotConfig(dpi=30))
    sound = sweep.backscatter_db.where(~sweep.backscatter_below_floor)
    assert sound.count() == 4
    assert f"runs from {sound.min():.1f} to {sound.max():.1f} dB" in (tmp_path / "report.html").read_text()


def test_a_hemisphere_veils_just_the_directions_under_the_floor(tmp_path):
    surface = {"length": 10, "width": 10, "rms_height": 0.02, "correlation_length": 1}
    directions = {"scattering_angle": [10, 45, 75, 90, 120], "transverse_angle": [-60, 0, 30]}
    config = {"surface": surface, "incident": {"grazing_angle": 75}, "cross_section": directions, "realizations": 2}
    sweep = sweep_here({**config, "compute": "cross_sections", "numerics": {"points_per_wavelength": 4}}, tmp_path)
    below = sweep.below_floor.isel(boundary=0).squeeze().values
    assert 0 < below.sum() < below.size
    figure = drawn(sweep, "hemispheres")
    _, veil = figure.axes[0].collections
    assert (~veil.get_array().mask).tolist() == below.tolist()
    assert "below the numerical floor" in words_in(figure)


def test_no_model_is_judged_against_a_level_under_the_floor(tmp_path):
    surface = {"length": 32, "rms_height": 0.02, "correlation_length": 4}
    sweep = sweep_here({**MEANS, "surface": surface, "incident": {"grazing_angle": [40, 45]}}, tmp_path)
    assert sweep.backscatter_below_floor.all()
    verdicts = validity_finding(sweep).table[1:]
    assert any(int(undecided) for _, _, undecided, _ in verdicts)
    assert {(within, beyond) for _, within, _, beyond in verdicts} == {("0", "0")}


def test_scattering_says_the_same_in_python_and_in_the_terminal(here):
    given = {"rms_height": 0.02, "correlation_length": 20, "length": 32, "max_realizations": 4, "dimensions": 2}
    with pytest.warns(AccuracyWarning) as said:
        found = lrsweep.scattering("gaussian", [45, 90], **given)
    options = [f"--{name.replace('_', '-')}={value}" for name, value in given.items()]
    options += ["--spectrum=gaussian", "--grazing-angle=45", "--grazing-angle=90"]
    printed = CliRunner().invoke(main, ["scattering", *options]).stdout
    assert union(found.flags.values) == Flag.NEAR_FLOOR | Flag.IMPRECISE | Flag.TRUNCATED | Flag.INEXACT_INTEGRAL
    assert [f"Warning: {each.message}" for each in said] == found.doubts.splitlines() == printed.splitlines()[-4:]
    assert found.doubts == lrsweep.open_sweep(found.folder).doubts


@pytest.mark.slow
def test_a_map_too_narrow_for_its_correlation_is_flagged_in_every_output(tmp_path):
    given = {"boundary": "rigid", "rms_height": 0.02, "correlation_length": 0.5, "correlation_length_across": 30}
    given["periodic"] = False
    with pytest.warns(AccuracyWarning):
        found = lrsweep.scattering("gaussian", incidence_angle=[0, 30], max_realizations=6, out=tmp_path, **given)
    assert (found.truncation_db < -3).all()
    assert (found.flags & Flag.TRUNCATED).all()
    assert (pd.read_csv(tmp_path / "summary.csv")["flags"].to_numpy() & int(Flag.TRUNCATED)).all()
    assert ADVICE[Flag.TRUNCATED].fault in (tmp_path / "report.html").read_text()


def test_a_run_says_its_doubts_once_and_again_when_it_has_nothing_to_do(tmp_path):
    config = write_config(
        tmp_path / "a.yaml",
        {**STUDY, "compute": "spectrum", "surface": ROUGH, "plots": {"dpi": 30}}
        | {"numerics": {"points_per_wavelength": 2}},
    )
    for _ in range(2):
        assert run_command("run", config, "--out", tmp_path).stderr.count(ADVICE[Flag.TOO_FEW_NODES].fault) == 1


@pytest.mark.parametrize(("zeniths", "is_cut"), [([20, 30], False), ([20, 30, 80], True)])
def test_the_sky_says_when_a_level_is_off_its_axis(zeniths, is_cut, tmp_path):
    surface = {"length": 48, "rms_height": 0.02, "correlation_length": 2}
    directions = {"scattered_zenith": zeniths, "scattered_azimuth": [0, 180] if is_cut else [0]}
    sweep = sweep_here({**MEANS, "boundary": "te", "surface": surface, "cross_section": directions}, tmp_path)
    figure = drawn(sweep, "sky")
    assert (sweep.sigma0_db < figure.axes[0].get_ylim()[0]).any() == is_cut
    assert ("below the axis" in words_in(figure)) == is_cut


def test_a_doubt_about_the_set_up_marks_the_maps_and_leaves_no_cell_safe(tmp_path):
    surface = {"length": "12m", "rms_height": ["1cm", "2cm"], "correlation_length": ["40cm", "60cm"]}
    config = {**STUDY, "series": {"terms": 12}, "surface": surface, "incident": {"grazing_angle": 60}}
    marks, verdicts = [], []
    for wavelength in ("0.3m", 0.3):
        sweep = sweep_here({**config, "wavelength": wavelength}, tmp_path / str(wavelength))
        marks.append(sum(len(axes.lines) + len(axes.collections) for axes in drawn(sweep, "divergence").axes))
        verdicts.append(findings(sweep)[0 if isinstance(wavelength, str) else 1].summary)
    assert (sweep.flagged_fraction == 1).all()
    assert "4 of 4" in verdicts[0]
    assert "4 of 4" not in verdicts[1]
    assert marks[1] > marks[0]
    assert "suspect input" in CliRunner().invoke(main, ["inspect", str(tmp_path / "0.3")]).output
