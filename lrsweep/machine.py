"""How many cores and how much memory there is, and the refusal of work that would not fit."""

import os
from pathlib import Path

import psutil

from lrsweep.errors import InputError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def usable_memory() -> float:
    """Bytes that a run may plan on: most of the machine's, or of its container's."""
    limits = [psutil.virtual_memory().total]
    for name in _CONTAINER_LIMITS:
        try:
            limits.append(int(Path(name).read_text()))
        except (OSError, ValueError):  # no such limit, or the word "max"
            continue
    return 0.85 * min(limits)


def in_bytes(count: float) -> str:
    for power, unit in ((12, "TB"), (9, "GB"), (6, "MB")):
        if count >= 10**power:
            return f"{count / 10**power:,.1f} {unit}"
    return f"{count / 1000:.0f} kB"


def require_memory(needed: float, what: str, advice: str, available: float | None = None) -> None:
    available = usable_memory() if available is None else available
    if needed > available:
        raise InputError(
            f"{what} needs about {in_bytes(needed)} of memory, and {in_bytes(available)} is available: {advice}"
        )
