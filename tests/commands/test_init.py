import pytest
from click.testing import CliRunner

from lrsweep.commands.main import main
from lrsweep.config.files import load_config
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
    assert load_config([tmp_path / "sweep.yaml"]) == load_config([])


def test_an_unknown_example_lists_the_others(tmp_path):
    result = CliRunner().invoke(main, ["init", str(tmp_path / "my.yaml"), "--example", "ocean"])
    assert "'seabed'" in result.output
    assert not (tmp_path / "my.yaml").exists()
