"""Running a stage outside its queue, for backfills and repairs."""

from collections.abc import Iterable
from functools import partial

from django.db import transaction

from jobs import locks
from jobs.backfills import Step
from jobs.durability import commit_without_waiting
from jobs.models import Priority
from jobs.pending import at_priority
from jobs.runner import Choice, run_batch
from jobs.sql import fetch_column
from jobs.stages import Pass, Stage
from jobs.statistics import analyze_outgrown_tables

_FRESH_MARKS = "pending_work WHERE stage = %s AND scope_id = %s AND retry_at IS NULL"


def backfill_steps(stage: Stage, workspace_id: int, scope_id: int) -> list[Step]:
    return [
        Step(
            f"{walk.name}:{scope_id}",
            workspace_id,
            partial(stage.subjects, scope_id),
            partial(_backfill, stage, walk, workspace_id, scope_id),
            walk.chunk_size or stage.batch_size,
            walk.in_parallel,
        )
        for walk in stage.passes or [_whole(stage)]
    ]


def recompute_now(stage: Stage, scope_id: int, subject_ids: list[int]) -> Iterable[int]:
    """With the stage's own function and lock, as a worker would."""
    return _run(stage, Pass(stage.name, stage.recompute, in_parallel=False), scope_id, subject_ids)


def take_bulk_marks(stage: str, scope_id: int, subject_ids: list[int]) -> set[int]:
    """For a pass that does what these marks ask for, or an earlier step's would have it all computed once more."""
    marks = f"{_FRESH_MARKS} AND priority = {Priority.BULK.value} AND subject_id = ANY(%s::bigint[])"
    return set(fetch_column(f"DELETE FROM {marks} RETURNING subject_id", [stage, scope_id, subject_ids]))


def _whole(stage: Stage) -> Pass:
    def claim_and_recompute(scope_id: int, subject_ids: list[int]) -> Iterable[int] | None:
        take_bulk_marks(stage.name, scope_id, subject_ids)
        return stage.recompute(scope_id, subject_ids)

    return Pass(stage.name, claim_and_recompute, stage.in_parallel)


def _backfill(stage: Stage, walk: Pass, workspace_id: int, scope_id: int, subject_ids: list[int]) -> int:
    changed = set(_run(stage, walk, scope_id, subject_ids))
    # Workers seldom find the lock free between two chunks, and an edit must not wait for the last one.
    edits = f"{_FRESH_MARKS} AND priority IN ({Priority.WITHDRAWAL.value}, {Priority.EDIT.value})"
    if newest_id := fetch_column(f"SELECT max(id) FROM {edits}", [stage.name, scope_id])[0]:
        run_batch(stage, Choice(workspace_id, newest_id), wait=True)
    return len(changed)


def _run(stage: Stage, walk: Pass, scope_id: int, subject_ids: list[int]) -> Iterable[int]:
    with transaction.atomic(), at_priority(Priority.BULK):
        # The run's last save does wait, and so for all that came before it.
        commit_without_waiting()
        locks.hold(stage.name, scope_id, shared=walk.in_parallel)
        changed = walk.run(scope_id, subject_ids)
    analyze_outgrown_tables()
    return changed or ()
