"""Claiming and computing batches. Celery tasks and commands both work through `run_batch`."""

import logging
from collections.abc import Callable
from dataclasses import asdict, dataclass
from datetime import timedelta

from django.db import connection, transaction
from django.db.models.functions import Now

from jobs import locks
from jobs.durability import commit_without_waiting
from jobs.models import PendingWork, Priority
from jobs.pending import WHOLE_SCOPE, at_priority, mark
from jobs.sql import fetch_column, fetch_rows
from jobs.stages import Phase, Stage, all_stages
from jobs.statistics import analyze_outgrown_tables
from jobs.wake import wake

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 5
# Enough to single out a few bad keys, yet a stage that is broken outright soon frees its worker.
MAX_FAILURES_PER_BATCH = 50

# SQL and not the ORM, which takes longer to build these than Postgres takes to run them.
_DUE = """pending_work WHERE stage = %(stage)s AND set_aside_at IS NULL
          AND (retry_at IS NULL OR retry_at <= statement_timestamp())"""
_CHOSEN = f"""{_DUE} AND (%(workspace_id)s::bigint IS NULL OR workspace_id = %(workspace_id)s)
              AND (%(newest_id)s::bigint IS NULL OR id <= %(newest_id)s)
              AND (subject_id = {WHOLE_SCOPE} OR NOT %(whole_scopes_only)s)"""
_HEAD = f"""SELECT workspace_id, scope_id, priority FROM {_CHOSEN} AND scope_id <> ALL(%(busy)s::bigint[])
            ORDER BY priority, id LIMIT 1"""
_NEXT = f"""SELECT subject_id FROM {_CHOSEN} AND scope_id = %(scope)s AND priority = %(priority)s
            ORDER BY subject_id LIMIT %(size)s"""
# Postgres often takes the queue to be empty, and then filters. It hashes a given array, but would search a subquery's.
_CLAIM = """DELETE FROM pending_work WHERE stage = %(stage)s AND scope_id = %(scope)s
            AND priority = ANY(%(priorities)s) AND subject_id = ANY(%(subjects)s::bigint[])
            RETURNING subject_id, attempts, priority"""


@dataclass(frozen=True)
class Choice:
    """A part of the work that is due."""

    workspace_id: int | None = None
    newest_id: int | None = None
    whole_scopes_only: bool = False


ALL_WORK = Choice()


@dataclass(frozen=True)
class Batch:
    stage: Stage
    workspace_id: int
    scope_id: int
    priority: int
    attempts: dict[int, int]  # by subject


def run_batch(stage: Stage, choice: Choice = ALL_WORK, *, wait: bool = False) -> bool:
    """Compute the stage's most urgent batch in one transaction. False if there was none to take.

    The scope's lock is held from before the sources are read until the results commit, so a worker
    with older data can never write after one with newer. A crash rolls the claim back with the rest.
    """
    if not stage.is_ready():
        return False
    with transaction.atomic():
        batch = _claim(stage, choice, wait=wait)
        if batch is None:
            return False
        # A crash would undo the claim along with the results, so a cache's commit need not wait for the disk.
        # Earlier stages would not do the same again: they send mail, and give contacts ids that a client may keep.
        if stage.phase >= Phase.EDGES:
            commit_without_waiting()
        with at_priority(batch.priority):
            _compute(batch)
    if batch.priority == Priority.BULK:
        analyze_outgrown_tables()
    # Also on behalf of tasks that gave up because this scope was locked.
    if fetch_column(f"SELECT 1 FROM {_DUE} LIMIT 1", {"stage": stage.name}):
        wake(stage.name)
    return True


def settle(workspace_id: int, on_batch: Callable[[Stage], object] | None = None) -> None:
    """Finish the workspace's outstanding work in this process, sharing it with any workers that are running."""
    waiting = _newest_work(workspace_id)
    for stage in all_stages():
        # Whole scopes go first, since they add rows; after that, newer work cannot keep this call going for ever.
        for whole_scopes_only in (True, False):
            if newest_id := waiting.get(stage.name, {}).get(whole_scopes_only):
                while run_batch(stage, Choice(workspace_id, newest_id, whole_scopes_only), wait=True):
                    if on_batch:
                        on_batch(stage)
                waiting = _newest_work(workspace_id)


def _newest_work(workspace_id: int) -> dict[str, dict[bool, int | None]]:
    """By stage, and by whether only whole scopes count. A batch in another worker's hands is still seen here."""
    rows = fetch_rows(
        f"""SELECT stage, max(id) FILTER (WHERE subject_id = {WHOLE_SCOPE}), max(id) FROM pending_work
            WHERE workspace_id = %s GROUP BY stage""",
        [workspace_id],
    )
    return {stage: {True: whole, False: newest} for stage, whole, newest in rows}


def _claim(stage: Stage, choice: Choice, *, wait: bool) -> Batch | None:
    params = {"stage": stage.name, "size": stage.batch_size, "priorities": Priority.values, **asdict(choice)}
    busy: list[int] = []
    while heads := fetch_rows(_HEAD, {**params, "busy": busy}):
        [(workspace_id, scope_id, head_priority)] = heads
        if wait:
            locks.hold(stage.name, scope_id)
        elif not locks.try_hold(stage.name, scope_id):
            busy.append(scope_id)
            continue
        params |= {"scope": scope_id, "priority": head_priority}
        claimed = fetch_rows(_CLAIM, {**params, "subjects": fetch_column(_NEXT, params)})
        # Sorted so that each subject keeps its highest count. Empty when another worker got there first.
        attempts = {subject_id: count for subject_id, count, _ in sorted(claimed)}
        priority = min((row[2] for row in claimed), default=head_priority)
        return Batch(stage, workspace_id, scope_id, priority, attempts)
    return None


def _compute(batch: Batch) -> None:
    """Compute the batch, halving any part that fails until the keys at fault stand alone."""
    parts = [list(batch.attempts)] if batch.attempts else []
    failures = 0
    while parts and failures < MAX_FAILURES_PER_BATCH:
        part = parts.pop()
        try:
            with transaction.atomic():
                _recompute(batch, part)
                # A deferred foreign key would otherwise fail at commit, where no key can be blamed.
                connection.check_constraints()
        except Exception as error:
            if not connection.is_usable():
                raise
            failures += 1
            if failures == 1:
                logger.exception("Stage %s failed in scope %s.", batch.stage.name, batch.scope_id)
            if len(part) == 1:
                _record_failure(batch, part[0], error)
            else:
                parts += [part[len(part) // 2 :], part[: len(part) // 2]]
    untried = [subject_id for part in parts for subject_id in part]
    PendingWork.objects.bulk_create(_put_back(batch, subject_id, batch.attempts[subject_id]) for subject_id in untried)


def _recompute(batch: Batch, subject_ids: list[int]) -> None:
    if WHOLE_SCOPE in subject_ids:
        with at_priority(Priority.BULK):
            mark(batch.stage.name, batch.workspace_id, batch.scope_id, batch.stage.subjects(batch.scope_id))
    if single := [subject_id for subject_id in subject_ids if subject_id != WHOLE_SCOPE]:
        batch.stage.recompute(batch.scope_id, single)


def _record_failure(batch: Batch, subject_id: int, error: Exception) -> None:
    work = _put_back(batch, subject_id, batch.attempts[subject_id] + 1)
    # The class only: a database error's text can quote somebody's address.
    work.last_error = type(error).__name__
    if work.attempts >= MAX_ATTEMPTS:
        work.set_aside_at = Now()
        logger.error(
            "Set aside key (%s, %s) of stage %s after %s failures (%s).",
            *(batch.scope_id, subject_id, batch.stage.name, work.attempts, work.last_error),
        )
        if batch.stage.on_set_aside:
            batch.stage.on_set_aside(subject_id)
    work.save()


def _put_back(batch: Batch, subject_id: int, attempts: int) -> PendingWork:
    return PendingWork(
        stage=batch.stage.name,
        workspace_id=batch.workspace_id,
        scope_id=batch.scope_id,
        subject_id=subject_id,
        priority=batch.priority,
        attempts=attempts,
        retry_at=Now() + timedelta(seconds=2 ** min(attempts, MAX_ATTEMPTS)),
    )
