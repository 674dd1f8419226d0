import re
from typing import get_args

import pytest
from click.testing import CliRunner

from lrsweep.commands.main import main
from lrsweep.config.files import load_config
from lrsweep.config.materials import MATERIAL_KEYS
from lrsweep.config.schema import Config
from lrsweep.methods.driver import BEST_SOLVER
from lrsweep.methods.table import DEFAULT_METHODS
from tests.helpers import ROOT


@pytest.mark.parametrize("config", sorted((ROOT / "config").glob("*.yaml")), ids=lambda path: path.stem)
def test_every_shipped_config_is_an_example(config, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(main, ["init", "--example", config.stem]).exit_code == 0
    assert (tmp_path / config.name).read_bytes() == config.read_bytes()
    assert "File exists" in CliRunner().invoke(main, ["init", "--example", config.stem]).output


def test_without_an_example_the_defaults_go_to_sweep_yaml(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(main, ["init"]).exit_code == 0
    grid = {"rms_height": [0.25, 0.375, 0.5, 0.625, 0.75, 1], "correlation_length": [1, 1.125, 1.25, 1.375]}
    changes = {"methods": [*DEFAULT_METHODS, BEST_SOLVER], "surface": grid}
    assert load_config([tmp_path / "sweep.yaml"]) == load_config([], changes)


def keys_of(section):
    for name, field in section.model_fields.items():
        yield name
        for kind in (field.annotation, *get_args(field.annotation)):
            yield from keys_of(kind) if hasattr(kind, "model_fields") else ()


def test_it_shows_every_key():
    filled_in_by_the_program = {"sources", "notes", "folder", "forgotten_units", "own_methods"}
    shown = set(re.findall(r"(\w+):", (ROOT / "config/default.yaml").read_text()))
    assert {*keys_of(Config), *MATERIAL_KEYS} - shown == filled_in_by_the_program


def test_an_unknown_example_lists_the_others(tmp_path):
    result = CliRunner().invoke(main, ["init", str(tmp_path / "my.yaml"), "--example", "ocean"])
    assert "'seabed'" in result.output
    assert not (tmp_path / "my.yaml").exists()
