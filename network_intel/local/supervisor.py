"""Keeping services running until told to stop."""

import logging
import time
from types import TracebackType
from typing import Protocol

from network_intel.local.errors import ServiceError

logger = logging.getLogger(__name__)

MAX_PAUSE_SECONDS = 30
# A service that lasted this long is not in a crash loop, and is restarted at once.
STABLE_SECONDS = 10


class Service(Protocol):
    name: str

    def start(self) -> None: ...
    def stop(self) -> None: ...
    def is_running(self) -> bool: ...


class Supervisor:
    """Stops its services, last first, when the `with` block ends."""

    def __init__(self) -> None:
        self._services: list[Service] = []
        self._started_at: dict[str, float] = {}
        self._pause: dict[str, float] = {}

    def __enter__(self) -> "Supervisor":
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        while self._services:
            self._services.pop().stop()

    def add(self, service: Service) -> None:
        self._services.append(service)
        self._started_at[service.name], self._pause[service.name] = time.monotonic(), 0
        service.start()

    def watch(self) -> None:
        while True:
            for service in self._services:
                if not service.is_running():
                    self._restart(service)
            time.sleep(0.2)

    def _restart(self, service: Service) -> None:
        since_start, pause = time.monotonic() - self._started_at[service.name], self._pause[service.name]
        if since_start < pause:
            return
        in_crash_loop = since_start < pause + STABLE_SECONDS
        self._pause[service.name] = min(2 * pause + 1, MAX_PAUSE_SECONDS) if in_crash_loop else 0
        self._started_at[service.name] = time.monotonic()
        logger.warning("%s stopped; starting it again.", service.name)
        try:
            service.start()
        except (ServiceError, OSError) as error:
            logger.error("%s", error)
