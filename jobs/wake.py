"""Telling the workers that a stage has work. Best effort: the sweep finds whatever a lost call leaves behind."""

import logging

from django.conf import settings
from django.utils.module_loading import import_string

from jobs.redis import optional_redis
from jobs.stages import get_stage

logger = logging.getLogger(__name__)

# How long a task that was lost on its way can keep its stage from being woken again.
QUEUED_SECONDS = 10


def wake(stage: str) -> None:
    """Queue the stage's task, unless one is queued already."""
    with optional_redis() as client:
        if client and client.set(_queued_key(stage), 1, nx=True, ex=QUEUED_SECONDS):
            _send_task(stage)


def note_started(stage: str) -> None:
    """Call before looking for work, so that anything marked afterwards queues a new task."""
    with optional_redis() as client:
        if client:
            client.delete(_queued_key(stage))


def _queued_key(stage: str) -> str:
    return f"network-intel:queued:{stage}"


def _send_task(stage: str) -> None:
    # Loaded here so that commands which find no Redis do not pay for importing Celery.
    from kombu.exceptions import KombuError

    try:
        import_string(settings.JOBS_CELERY_APP).send_task(get_stage(stage).task_name, queue=stage, retry=False)
    except KombuError:
        logger.warning("Could not queue stage %s; the sweep will.", stage)
