from concurrent.futures import ThreadPoolExecutor

from django.db import connection

from jobs.sql import fetch_column
from tests.support.product import eventually


def in_thread(function, *args, **kwargs):
    """Run on a database connection of its own, and return the future."""

    def run():
        try:
            return function(*args, **kwargs)
        finally:
            connection.close()

    pool = ThreadPoolExecutor(1)
    future = pool.submit(run)
    pool.shutdown(wait=False)
    return future


def blocked_or_done(future):
    waiting = "SELECT count(*) FROM pg_locks WHERE NOT granted"
    eventually(lambda: future.done() or fetch_column(waiting)[0])
