"""The locks that keep two runs out of one folder. They die with their processes, so none is ever stale.

A run holds work/lock alone, and hands it on to its janitor. Its batch jobs share work/writers.
"""

import errno
import fcntl
import logging
import time
from contextlib import suppress
from pathlib import Path
from typing import IO

from lrsweep.errors import InputError

_CONTENTION = (errno.EAGAIN, errno.EACCES)
_SECONDS_FOR_A_DYING_RUN = 3
log = logging.getLogger(__name__)


def prepare(root: Path) -> None:
    _open(root, "lock").close()


def _open(root: Path, name: str) -> IO[str]:
    try:
        (root / "work" / "steps").mkdir(parents=True, exist_ok=True)
        return (root / "work" / name).open("a+")
    except OSError as error:
        raise InputError(f"cannot write to {root}: {error.strerror}. Choose another --out") from None


def _take(file: IO[str], kind: int, seconds: float) -> bool:
    """False only if another process holds it. Any other error is raised."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            fcntl.flock(file, kind | fcntl.LOCK_NB)
            return True
        except OSError as error:
            if error.errno not in _CONTENTION:
                raise
        if time.monotonic() > deadline:
            return False
        time.sleep(0.02)


def lock(root: Path) -> IO[str]:
    """Held until the returned file, and every copy of its descriptor, is closed."""
    file = _open(root, "lock")
    try:
        with _open(root, "writers") as writers:
            is_free = all(_take(each, fcntl.LOCK_EX, _SECONDS_FOR_A_DYING_RUN) for each in (file, writers))
    except OSError as error:
        log.warning("Warning: %s cannot be locked (%s), so start no second run in it", root, error.strerror)
        return file
    if not is_free:
        file.close()
        raise InputError(f"{root} is in use by another run, or by its batch jobs: wait, or choose another --out")
    return file


def join_writers(root: Path) -> IO[str]:
    file = _open(root, "writers")
    with suppress(OSError):  # the run itself has warned of it
        _take(file, fcntl.LOCK_SH, _SECONDS_FOR_A_DYING_RUN)
    return file
