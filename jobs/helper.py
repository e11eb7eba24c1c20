"""A second worker for commands, which may have no Celery workers beside them."""

import multiprocessing
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error, connection

from jobs.models import PendingWork, Priority
from jobs.runner import Choice, run_batch
from jobs.stages import Phase, all_stages

PAUSE_SECONDS = 0.2
# Of queued rows. An import of fewer batches is over before a helper could take anything off it.
WORTH_A_HELPER = 3


@contextmanager
def helper_process(workspace_id: int) -> Iterator[None]:
    """While the block works through a bulk import, have another core work on the stages after it."""
    bulk = PendingWork.objects.filter(workspace_id=workspace_id, priority=Priority.BULK)
    if connection.in_atomic_block or not bulk[WORTH_A_HELPER - 1 :].exists():
        yield
        return
    # A connection cannot be shared with a forked process.
    connection.close()
    helper = multiprocessing.get_context("fork").Process(target=_help_out, args=(workspace_id, os.getpid()))
    helper.start()
    try:
        yield
    finally:
        # A batch that is cut short is rolled back and stays in the queue.
        helper.kill()
        helper.join()


def _help_out(workspace_id: int, parent_id: int) -> None:
    later = [stage for stage in all_stages() if stage.phase > Phase.IMPORT]
    # The parent meets the same interruption or database error, and reports it.
    with suppress(Error, KeyboardInterrupt):
        while os.getppid() == parent_id:
            if not any(run_batch(stage, Choice(workspace_id)) for stage in later):
                time.sleep(PAUSE_SECONDS)
