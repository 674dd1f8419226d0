"""A progress bar with the time left; in a log file, a line now and then."""

import time
from datetime import timedelta
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

_SECONDS_BETWEEN_LINES = 15


class TimeLeft:
    """The estimated cost of what is left, at the pace so far. Long cases go first, so a count would mislead."""

    def __init__(self, cost: float, workers: int) -> None:
        self._cost_left, self._workers, self._cases = cost, workers, 0
        self._cost_timed = self._seconds_timed = 0.0

    def note(self, cost: float, seconds: float) -> None:
        self._cases += 1
        self._cost_left = max(0.0, self._cost_left - cost)
        if self._cases > self._workers and seconds:  # a worker's first case also loads or compiles the numerics
            self._cost_timed += cost
            self._seconds_timed += seconds

    @property
    def seconds(self) -> float:
        pace = self._seconds_timed / self._cost_timed if self._cost_timed else 1
        return pace * self._cost_left / self._workers


class SweepProgress:
    def __init__(self, cases: int, cost: float, workers: int) -> None:
        self._cases, self._cases_done, self._left = cases, 0, TimeLeft(cost, workers)
        self._last_line = time.monotonic()
        self._console = Console(stderr=True)
        columns = (BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}"))
        self._bar = Progress(*columns, console=self._console, disable=not self._console.is_terminal)
        self._task = self._bar.add_task(f"0/{cases} cases", total=cost)

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._console.is_terminal:
            self._bar.stop()

    def advance(self, cost: float, seconds: float) -> None:
        self._cases_done += 1
        self._left.note(cost, seconds)
        now = time.monotonic()
        text = f"{self._cases_done}/{self._cases} cases, about {timedelta(seconds=round(self._left.seconds))} left"
        self._bar.update(self._task, advance=cost, description=text)
        if not self._console.is_terminal and now - self._last_line > _SECONDS_BETWEEN_LINES:
            self._last_line = now
            self._console.print(text, highlight=False)
