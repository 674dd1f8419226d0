"""Reading configs from files, with errors that name the key and the fix."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from lrsweep.errors import InputError
from lrsweep.sweep.config import Config

_RANGE_ENDS = {"start", "stop"}


def read_yaml(path: Path) -> dict[str, Any]:
    """YAML 1.2, in which 1e-6 is a number and `no`, 010 and 1:30:00 keep their plain meanings."""
    try:
        content = YAML(typ="safe", pure=True).load(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read the config {path}: {error.strerror}") from None
    except MarkedYAMLError as error:
        raise InputError(f"{path}, line {error.problem_mark.line + 1}: {error.problem}") from None
    except (YAMLError, ValueError) as error:
        raise InputError(f"{path} is not YAML text: {str(error).splitlines()[0]}") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{path} must hold lines of `key: value`; `lrsweep init` writes an example")
    return content or {}


def merged(base: Mapping[str, Any], update: Mapping[str, Any]) -> dict[str, Any]:
    """Sections merge key by key. A range replaces a range whole, so that no spacing leaks into it."""
    result = dict(base)
    for key, value in update.items():
        both_sections = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if both_sections and not _RANGE_ENDS & set(value) else value
    return result


def parse_config(content: Mapping[str, Any]) -> Config:
    try:
        return Config.model_validate(content)
    except ValidationError as error:
        problems = []
        for problem in error.errors():
            key = ".".join(part for part in problem["loc"] if isinstance(part, str) and part.isidentifier())
            reason = problem.get("ctx", {}).get("error") or f"{problem['msg'].lower()}, not {problem['input']!r}"
            problems.append(f"{key}: {reason}" if key else str(reason))
        raise InputError("the config is not valid\n  " + "\n  ".join(problems)) from None


def load_config(paths: Iterable[Path], overrides: Mapping[str, Any] | None = None) -> Config:
    content: dict[str, Any] = {}
    for path in paths:
        content = merged(content, read_yaml(path))
    return parse_config(merged(content, overrides or {}))
