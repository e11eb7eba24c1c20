"""Redis holds nothing that cannot be lost, so its callers carry on without it."""

import logging
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

from django.conf import settings

if TYPE_CHECKING:
    from redis import Redis

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 1
# After a failure, leave Redis alone for a while rather than make every request wait for the timeout.
PAUSE_SECONDS = 2

_paused_until: dict[str, float] = {}


@contextmanager
def optional_redis() -> Iterator["Redis | None"]:
    """Yield a client, or None while Redis is known to be down. A Redis error ends the block quietly."""
    url = settings.REDIS_URL
    socket_is_missing = url.startswith("unix://") and not os.path.exists(url.removeprefix("unix://").partition("?")[0])
    if socket_is_missing or time.monotonic() < _paused_until.get(url, 0):
        yield None
        return

    from redis import RedisError

    try:
        yield _client(url)
    except RedisError as error:
        _paused_until[url] = time.monotonic() + PAUSE_SECONDS
        logger.warning("Redis is unavailable (%s).", type(error).__name__)


def redis_is_up() -> bool:
    with optional_redis() as client:
        return bool(client and client.ping())
    return False


@cache
def _client(url: str) -> "Redis":
    from redis import Redis

    return Redis.from_url(url, socket_timeout=TIMEOUT_SECONDS, socket_connect_timeout=TIMEOUT_SECONDS)
