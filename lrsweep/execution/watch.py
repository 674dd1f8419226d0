"""Watching a Dask cluster while the driver waits, so that no wait is silent or endless."""

import logging
import time
from collections.abc import Callable
from datetime import timedelta

from distributed import Client

from lrsweep.errors import InputError

SECONDS_BETWEEN_LOOKS = 2
_FIRST_REMARK, _MOST_SECONDS_BETWEEN_REMARKS = 10, 600
_MOST_SECONDS_PAUSED = 60
log = logging.getLogger(__name__)


class Watch:
    """`tend` is given the names of the connected workers, and says what is known of the others."""

    def __init__(self, client: Client, most_wait: float, tend: Callable[[set[str]], str]) -> None:
        self._client, self._most_wait, self._tend = client, most_wait, tend
        self._last_look = 0.0
        self._last_seen_working = self._last_remark = time.monotonic()

    def look(self) -> None:
        now = time.monotonic()
        if now - self._last_look < SECONDS_BETWEEN_LOOKS:
            return
        self._last_look = now
        try:
            workers = self._client.scheduler_info(n_workers=-1)["workers"].values()
        except (OSError, KeyError):
            raise InputError("the Dask scheduler does not answer. Once it is up, the same command carries on") from None
        others = self._tend({str(worker["name"]) for worker in workers})
        if any(worker["status"] != "paused" for worker in workers):
            self._last_seen_working = now
            return
        waited = now - self._last_seen_working
        state = "every worker is paused, as its memory is nearly full" if workers else others
        if workers and waited > min(self._most_wait, _MOST_SECONDS_PAUSED):
            raise InputError(f"{state}: give the workers more, and the same command carries on")
        if waited > self._most_wait:
            raise InputError(f"no worker came within cluster.max_wait: {state}. The same command carries on")
        if waited > _FIRST_REMARK and now - self._last_remark > min(waited / 2, _MOST_SECONDS_BETWEEN_REMARKS):
            self._last_remark = now
            log.info("Waiting for a worker, for %s so far: %s", timedelta(seconds=round(waited)), state)
