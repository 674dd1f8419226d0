"""The cluster section of a config: where a sweep runs. Nothing here changes a number."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, StrictBool

from lrsweep.config.section import Section
from lrsweep.config.values import Count
from lrsweep.errors import InputError, suggest

JOB_QUEUES = ("slurm", "pbs", "sge")
SNAKEMAKE_SLURM = "snakemake_slurm"
_UNITS = {"m": 1e6, "g": 1e9, "t": 1e12}


def _scheduler(value: Any) -> str:
    known, word = ("local", *JOB_QUEUES, SNAKEMAKE_SLURM), str(value).lower().replace("-", "_")
    if word in known:
        return word
    if re.fullmatch(r"((tcp|tls)://)?[\w.\[\]:-]+:\d+", str(value)):
        return str(value)
    raise InputError(f"unknown scheduler {value!r}: {suggest(word, known)}, or give an address such as tcp://host:8786")


def _walltime(value: Any) -> str:
    match = re.fullmatch(r"(?:(\d+)-)?(\d+):([0-5]\d):([0-5]\d)", str(value))
    hours, minutes = (24 * int(match[1] or 0) + int(match[2]), int(match[3])) if match else (0, 0)
    if not match or hours == minutes == 0:
        raise InputError(f"write a walltime of a minute or more as HH:MM:SS or D-HH:MM:SS, not {value!r}")
    return f"{hours:02d}:{minutes:02d}:{match[4]}"


def _memory(value: Any) -> float:
    if isinstance(value, int | float) and value >= 1e6:
        return float(value)
    if match := re.fullmatch(r"(\d+\.?\d*) *([mgt])(i?)b?", str(value).lower()):
        return float(match[1]) * _UNITS[match[2]] * (1.024 ** (2 + "mgt".index(match[2])) if match[3] else 1)
    raise InputError(f"write memory with its unit, such as 4GB, not {value!r}")


def _word(value: Any) -> str:
    """These go into job scripts."""
    if not re.fullmatch(r"\w[\w.,@:+-]*", str(value)):
        raise InputError(f"expected a plain name, not {value!r}")
    return str(value)


Word = Annotated[str, BeforeValidator(_word)]
Lines = Annotated[tuple[str, ...], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


class ClusterConfig(Section):
    scheduler: Annotated[str, BeforeValidator(_scheduler)] = "local"
    workers: Count | None = None
    memory: Annotated[float, BeforeValidator(_memory)] | None = None
    walltime: Annotated[str, BeforeValidator(_walltime)] = "01:00:00"
    queue: Word | None = None
    account: Word | None = None
    interface: Word | None = None
    tls: StrictBool = True
    prologue: Lines = ()
    directives: Lines = ()

    @property
    def walltime_seconds(self) -> int:
        hours, minutes, seconds = map(int, self.walltime.split(":"))
        return 3600 * hours + 60 * minutes + seconds
