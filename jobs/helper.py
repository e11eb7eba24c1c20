"""A second worker for commands, which may have no Celery workers beside them."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

from django.db import Error, connection

from jobs.models import PendingWork
from jobs.runner import run_batch
from jobs.stages import all_stages

PAUSE_SECONDS = 0.2


@contextmanager
def helper_thread(workspace_id: int) -> Iterator[None]:
    """Work on the later stages during the block. One thread's Python then runs while the other waits for Postgres."""
    done = Event()
    work = PendingWork.objects.filter(workspace_id=workspace_id)

    def help_out() -> None:
        # If the database goes away, the main thread finds out too, and reports it.
        with suppress(Error):
            while not done.wait(PAUSE_SECONDS):
                while not done.is_set() and any(run_batch(stage, work) for stage in reversed(all_stages()[1:])):
                    pass
        connection.close()

    # By default a thread whose query has returned may wait 5 ms for the other to let go of the interpreter.
    sys.setswitchinterval(0.0003)
    thread = Thread(target=help_out, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
