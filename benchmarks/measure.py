"""Timing and reporting."""

import math
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

_missed: list[str] = []


def best_times(sides: dict[str, Callable[[], Any]], rounds: int) -> dict[str, float]:
    """The least time of each side. They take turns, so that a busy spell on the machine hits them all."""
    best = dict.fromkeys(sides, float("inf"))
    for _ in range(rounds):
        for name, side in sides.items():
            start = time.perf_counter()
            side()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def target(
    name: str, value: float, *, least: float = -math.inf, most: float = math.inf, goal: float | None = None
) -> None:
    """The bound guards what has been reached, with room for a noisy machine. A goal beyond it is only reported."""
    met = least <= value <= most
    bound = f"at most {most:g}" if most < math.inf else f"at least {least:g}"
    verdict = f"{bound}: {'met' if met else 'MISSED'}"
    if goal is not None:
        shortfall = value / goal if most < math.inf else goal / value
        verdict += f"; the goal of {goal:g} is " + (
            "reached" if shortfall <= 1 else f"a factor of {shortfall:.2f} away"
        )
    print(f"{name}: {value:.3g} ({verdict})", flush=True)
    if not met:
        _missed.append(name)


def finish() -> None:
    raise SystemExit(f"Missed: {'; '.join(_missed)}" if _missed else 0)


def peak_gigabytes() -> float:
    """Of this process alone. On Linux, `ru_maxrss` starts from the peak of the process that started it."""
    if sys.platform == "linux":
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9
