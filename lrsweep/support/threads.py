"""Sharing one computation among the cores that the process has been given."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import cache, partial
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from lrsweep.support.machine import usable_cores

Result = TypeVar("Result")


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def given_threads() -> int:
    """No more than BLAS may use, so that OMP_NUM_THREADS and a sweep's workers limit both alike."""
    return min([usable_cores(), *(library["num_threads"] for library in _blas().info())])


class Team:
    """Threads for jobs that release the GIL. The caller does the first job. They end with the team."""

    def __init__(self, most: int) -> None:
        self.size = max(1, min(most, given_threads()))
        self._pool = ThreadPoolExecutor(self.size - 1) if self.size > 1 else None

    def run(self, jobs: Sequence[Callable[[], Result]]) -> list[Result]:
        if not self._pool:
            return [job() for job in jobs]
        others = [self._pool.submit(job) for job in jobs[1:]]
        return [jobs[0](), *(future.result() for future in others)]

    def without_blas_threads(self) -> AbstractContextManager[Any]:
        """They would compete with the team's, and gain nothing on small matrices."""
        return _blas().limit(limits=1) if self._pool else nullcontext()

    def map(self, function: Callable[[Any], Result], items: Iterable[Any]) -> list[Result]:
        return self.run([partial(function, item) for item in items])

    def over(self, function: Callable[[slice], Result], count: int, least: int = 1) -> list[Result]:
        """Cuts range(count) into a slice for each thread, of no fewer than `least`."""
        pieces = max(1, min(self.size, count // max(least, 1)))
        return self.map(function, (slice(n * count // pieces, (n + 1) * count // pieces) for n in range(pieces)))
