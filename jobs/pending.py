"""Recording work in the transaction that causes it, and asking what is outstanding."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.db.models.functions import Now

from jobs import locks
from jobs.models import PendingWork, Priority
from jobs.sql import chunks, execute
from jobs.stages import all_stages
from jobs.wake import wake

WHOLE_SCOPE = 0

_priority: ContextVar[int] = ContextVar("priority", default=Priority.EDIT)


@contextmanager
def at_priority(priority: int) -> Iterator[None]:
    """Work marked inside the block, however many signals away, gets this priority."""
    token = _priority.set(priority)
    try:
        yield
    finally:
        _priority.reset(token)


def mark(stage: str, workspace_id: int, scope_id: int, subject_ids: Iterable[int]) -> None:
    marked = 0
    for chunk in chunks(subject_ids, 20_000):
        marked += execute(
            """INSERT INTO pending_work (stage, workspace_id, scope_id, priority, subject_id)
               SELECT %s, %s, %s, %s, unnest(%s::bigint[])""",
            [stage, workspace_id, scope_id, int(_priority.get()), sorted(set(chunk))],
        )
    if marked:
        # Robust: the write has committed, and must not be reported as failed whatever goes wrong here.
        transaction.on_commit(lambda: wake(stage), robust=True)


def mark_found(stage: str, workspace_id: int, scope_id: int, query: str, params: Mapping[str, Any]) -> None:
    """Mark the subjects that an SQL query gives. For bulk work that names the same ones batch after batch.

    While this holds the stage's lock no worker can take a mark, so one that is waiting can stand for a new one.
    """
    priority = int(_priority.get())
    is_held = priority == Priority.BULK and locks.try_hold(stage, scope_id)
    unmarked = """WHERE (SELECT true FROM pending_work WHERE stage = %(stage)s AND scope_id = %(scope)s
                         AND priority = %(priority)s AND subject_id = found AND retry_at IS NULL LIMIT 1) IS NULL"""
    execute(
        f"""INSERT INTO pending_work (stage, workspace_id, scope_id, priority, subject_id)
            SELECT %(stage)s, %(workspace)s, %(scope)s, %(priority)s, found
            FROM (SELECT DISTINCT * FROM ({query}) repeated OFFSET 0) subjects (found) {unmarked if is_held else ""}""",
        {**params, "stage": stage, "workspace": workspace_id, "scope": scope_id, "priority": priority},
    )
    transaction.on_commit(lambda: wake(stage), robust=True)


def mark_whole_scope(stage: str, workspace_id: int, scope_id: int) -> None:
    """A worker lists the subjects after this commits, so none that appears meanwhile is missed."""
    mark(stage, workspace_id, scope_id, [WHOLE_SCOPE])


def schedule(stage: str, workspace_id: int, scope_id: int, moments: Mapping[int, datetime]) -> None:
    """Mark each subject for a time to come. Computing it sooner takes the mark, so the stage must then set it again."""
    key = {"stage": stage, "workspace_id": workspace_id, "scope_id": scope_id, "priority": Priority.BULK}
    PendingWork.objects.bulk_create(PendingWork(**key, subject_id=pk, retry_at=at) for pk, at in moments.items())


def postpone(
    stage: str, workspace_id: int, scope_id: int, subject_ids: Iterable[int], seconds: float, cause: str
) -> None:
    """For a stage whose outside service is away. That is no fault of the keys, so they are never set aside."""
    key = {"stage": stage, "workspace_id": workspace_id, "scope_id": scope_id, "priority": _priority.get()}
    PendingWork.objects.bulk_create(PendingWork(**key, **_later(seconds, cause), subject_id=pk) for pk in subject_ids)


def postpone_rest(stage: str, scope_id: int, seconds: float, cause: str) -> None:
    """The scope's other keys would meet the same outage, batch by batch. The caller holds the scope."""
    due_work().filter(stage=stage, scope_id=scope_id).update(**_later(seconds, cause))


def _later(seconds: float, cause: str) -> dict[str, Any]:
    return {"retry_at": Now() + timedelta(seconds=seconds), "last_error": cause[:200]}


def postponed_work() -> QuerySet[PendingWork]:
    return PendingWork.objects.filter(attempts=0).exclude(last_error="")


def due_work() -> QuerySet[PendingWork]:
    return PendingWork.objects.filter(Q(retry_at=None) | Q(retry_at__lte=Now()), set_aside_at=None)


def is_busy(workspace_id: int) -> bool:
    """Whether results are about to change. Not for work that waits for a time to come or for an outside service."""
    ready = [stage.name for stage in all_stages() if stage.is_ready()]
    work = PendingWork.objects.filter(workspace_id=workspace_id, set_aside_at=None, stage__in=ready)
    away = postponed_work().filter(workspace_id=workspace_id).values("stage")
    return work.exclude(attempts=0, retry_at__gt=Now()).exclude(stage__in=away).exists()


def failing_work(workspace_id: int) -> QuerySet[PendingWork]:
    return PendingWork.objects.filter(workspace_id=workspace_id, attempts__gt=0)


def set_aside_work() -> QuerySet[PendingWork]:
    return PendingWork.objects.exclude(set_aside_at=None)


def retry_set_aside(workspace_id: int | None = None) -> int:
    """Give each key that was set aside one more try."""
    work = set_aside_work() if workspace_id is None else set_aside_work().filter(workspace_id=workspace_id)
    return work.update(set_aside_at=None, retry_at=None)
