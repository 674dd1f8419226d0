"""How far a long computation has come, for whoever is listening."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[str, float], None] | None] = ContextVar("listener", default=None)


def report(stage: str, share: float = 0.0) -> None:
    if listener := _listener.get():
        listener(stage, share)


@contextmanager
def listening(listener: Callable[[str, float], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
