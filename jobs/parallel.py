"""Keeping two database connections busy from one process. Its threads mostly wait for Postgres or OpenSearch."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections

THREADS = 2

T = TypeVar("T")
R = TypeVar("R")


def side_by_side(work: Callable[[T], R], items: Iterable[T]) -> Generator[tuple[T, R], None, None]:
    """Each item with its result, in order. Closing this waits for the items in hand, and starts no others."""
    opened: list[Any] = []

    def connect() -> None:
        opened.append(own := connections[DEFAULT_DB_ALIAS])
        own.inc_thread_sharing()

    pool = ThreadPoolExecutor(THREADS, initializer=connect)
    started: deque[tuple[T, Future[R]]] = deque()
    try:
        for item in items:
            started.append((item, pool.submit(work, item)))
            if len(started) > THREADS:
                oldest, future = started.popleft()
                yield oldest, future.result()
        for item, future in started:
            yield item, future.result()
    finally:
        pool.shutdown(cancel_futures=True)
        for own in opened:
            own.close()
