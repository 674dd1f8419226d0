"""A progress bar with the time left; in a log file, a line now and then."""

import time
from datetime import timedelta
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

_SECONDS_BETWEEN_LINES = 15


class SweepProgress:
    """Progress is counted in estimated cost, because the long cases go first."""

    def __init__(self, cases: int, cost: float) -> None:
        self._cases, self._cost, self._cases_done, self._cost_done = cases, cost, 0, 0.0
        self._started = self._last_line = time.monotonic()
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

    def advance(self, cost: float) -> None:
        self._cases_done += 1
        self._cost_done += cost
        now = time.monotonic()
        left = (now - self._started) * max(0.0, self._cost / self._cost_done - 1)
        text = f"{self._cases_done}/{self._cases} cases, about {timedelta(seconds=round(left))} left"
        self._bar.update(self._task, completed=self._cost_done, description=text)
        if not self._console.is_terminal and now - self._last_line > _SECONDS_BETWEEN_LINES:
            self._last_line = now
            self._console.print(text, highlight=False)
