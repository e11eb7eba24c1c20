import os
from contextlib import suppress

import django
from celery import Celery, signals
from django.apps import apps
from django.conf import settings
from django.db import Error, close_old_connections, connections
from kombu import Queue

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "network_intel.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")
if not apps.ready:
    django.setup()

from jobs.pending import retry_set_aside
from jobs.redis import TIMEOUT_SECONDS
from network_intel.queues import queue_names

SWEEP_SECONDS = 3
SYNC_SECONDS = 2
# The job acts once a day, just after 00:00 UTC; asking often means that no downtime can make it miss one.
AGE_CHECK_SECONDS = 60
# Long work is done a slice at a time, at this pace.
UPKEEP_SECONDS = 5


def _broker_url(redis_url: str) -> str:
    if redis_url.startswith("unix://"):
        return redis_url.replace("unix://", "redis+socket://", 1).replace("?db=", "?virtual_host=")
    if redis_url.startswith("rediss://") and "ssl_cert_reqs" not in redis_url:
        # Celery would otherwise accept any certificate.
        return f"{redis_url}{'&' if '?' in redis_url else '?'}ssl_cert_reqs=required"
    return redis_url


_TASK_MODULES = [
    "jobs.tasks",
    "integrations.sync.tasks",
    "network_intel.operations.tasks",
    "network_intel.account_mail",
]

app = Celery("network_intel", include=_TASK_MODULES)
app.conf.update(
    broker_url=_broker_url(settings.REDIS_URL),
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_transport_options={
        "global_keyprefix": "network-intel:",
        "socket_connect_timeout": TIMEOUT_SECONDS,
        # Longer than the second for which a worker's read blocks.
        "socket_timeout": 3 * TIMEOUT_SECONDS,
        # An acknowledgement that Redis misses takes up a place in the worker for good, and once all are taken it never
        # reads again. Nothing needs them: the sweep makes up for a lost task.
        "ack_emulation": False,
    },
    task_default_queue="upkeep",
    task_queues=[Queue(name, routing_key=name) for name in queue_names()],
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    worker_cancel_long_running_tasks_on_connection_loss=False,
    beat_schedule={
        "sweep": {"task": "jobs.sweep", "schedule": SWEEP_SECONDS, "options": {"expires": 10 * SWEEP_SECONDS}},
        "sync": {"task": "sync.dispatch", "schedule": SYNC_SECONDS, "options": {"expires": 5 * SYNC_SECONDS}},
        "age": {"task": "jobs.age", "schedule": AGE_CHECK_SECONDS, "options": {"expires": 10 * AGE_CHECK_SECONDS}},
        **{
            name: {"task": f"operations.{name}", "schedule": UPKEEP_SECONDS, "options": {"expires": UPKEEP_SECONDS}}
            for name in ("mirror", "reconcile")
        },
    },
    # Celery would otherwise reconnect to Postgres around every task.
    CELERY_DB_REUSE_MAX=10_000,
)


@signals.worker_init.connect
def retry_failed_work(**_: object) -> None:
    """A restart often brings the cure, and the keys would otherwise stay wrong until the night."""
    with suppress(Error):
        retry_set_aside()
    # The pool's processes are forked from this one.
    connections.close_all()


@signals.task_prerun.connect
def drop_broken_connections(**_: object) -> None:
    close_old_connections()


@signals.setup_logging.connect
def keep_django_logging(**_: object) -> None:
    """Having a receiver is what stops Celery from replacing our formatter."""
