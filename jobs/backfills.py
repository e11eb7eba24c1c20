"""Long passes over many keys: in chunks, at a chosen pace, and picking up where a killed one stopped."""

import time
from array import array
from bisect import bisect_right
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass

from django.db import Error, connection, transaction
from django.utils import timezone

from jobs import locks
from jobs.durability import commit_without_waiting
from jobs.models import BackfillRun, RunStatus
from jobs.parallel import side_by_side
from jobs.sql import chunks
from jobs.statistics import vacuum_filled_tables

# In a run's `progress`, in place of a step's last subject.
FINISHED = -1


class CannotRun(Exception):
    """The message is written for the operator."""


@dataclass(frozen=True)
class Step:
    # Names the step in the run's record, so it must be the same in the next process.
    key: str
    workspace_id: int
    subjects: Callable[[], Iterable[int]]
    # Must be safe to repeat. Returns how many of the subjects differed.
    process: Callable[[list[int]], int]
    chunk_size: int
    in_parallel: bool = False


@dataclass(frozen=True)
class Pace:
    chunk_size: int | None = None
    keys_per_second: int | None = None
    # Stop after so long, and leave the run for the next call. Such a call also does not wait for another's turn.
    slice_seconds: float | None = None
    restart: bool = False
    on_progress: Callable[[BackfillRun], object] = lambda run: None


@dataclass(frozen=True)
class Backfill:
    name: str
    # None for the whole installation.
    collection_id: int | None
    plan: Callable[[], Sequence[Step]]
    finish: Callable[[BackfillRun], object] = lambda run: None

    def unfinished(self) -> BackfillRun | None:
        latest = BackfillRun.objects.filter(name=self.name, collection_id=self.collection_id).last()
        return latest if latest and latest.status != RunStatus.DONE else None

    def run(self, pace: Pace) -> BackfillRun | None:
        """None if this was to be a slice, and another process is at it."""
        with locks.session(f"backfill:{self.name}", self.collection_id or 0, wait=not pace.slice_seconds) as is_ours:
            if not is_ours:
                return None
            run = self.unfinished()
            if run and pace.restart:
                run.delete()
            if run is None or pace.restart:
                run = BackfillRun.objects.create(name=self.name, collection_id=self.collection_id)
            run.status, run.error = RunStatus.RUNNING, ""
            try:
                if _advance(run, self.plan(), pace):
                    self.finish(run)
                    run.status, run.total, run.finished_at = RunStatus.DONE, run.done, timezone.now()
            except Exception as error:
                # The class only: a database error's text can quote somebody's address.
                run.status = RunStatus.FAILED
                run.error = str(error)[:200] if isinstance(error, CannotRun) else type(error).__name__
                raise
            finally:
                _save_if_possible(run)
            pace.on_progress(run)
            return run


def _advance(run: BackfillRun, steps: Sequence[Step], pace: Pace) -> bool:
    """Whether it reached the end."""
    steps = [step for step in steps if run.progress.get(step.key) != FINISHED]
    if not (run.total and pace.slice_seconds):
        run.total = run.done + _count_remaining(run, steps, pace)
    run.save()
    pace.on_progress(run)
    started, done_before = time.monotonic(), run.done
    for step in steps:
        with closing(_process(step, _remaining(run, step), pace)) as results:
            for chunk, differing in results:
                if differing:
                    workspace = str(step.workspace_id)
                    run.differing[workspace] = run.differing.get(workspace, 0) + differing
                run.progress[step.key], run.done = chunk[-1], run.done + len(chunk)
                run.total = max(run.total, run.done)
                with transaction.atomic():
                    commit_without_waiting()
                    run.save()
                pace.on_progress(run)
                elapsed = time.monotonic() - started
                if pace.keys_per_second:
                    time.sleep(max((run.done - done_before) / pace.keys_per_second - elapsed, 0))
                if pace.slice_seconds and elapsed > pace.slice_seconds:
                    return False
        run.progress[step.key] = FINISHED
    return True


def _process(step: Step, subject_ids: Sequence[int], pace: Pace) -> Generator[tuple[list[int], int], None, None]:
    # A throttled run takes small chunks, or it would still come in bursts.
    size = pace.chunk_size or min(step.chunk_size, pace.keys_per_second or step.chunk_size)
    parts = chunks(subject_ids, size)
    if not step.in_parallel or not subject_ids:
        yield from ((chunk, step.process(chunk)) for chunk in parts)
        return
    # Such chunks share their stage's lock, so another run must not be at the same subjects.
    with locks.session(f"step:{step.key}", 0, wait=True):
        if len(subject_ids) <= size or _keeps_to_one_connection(pace):
            yield from ((chunk, step.process(chunk)) for chunk in parts)
        else:
            vacuum_filled_tables()
            yield from side_by_side(step.process, parts)


def _keeps_to_one_connection(pace: Pace) -> bool:
    """A run that is meant to be gentle, or is in a caller's transaction, whose writes no other connection sees."""
    return bool(pace.keys_per_second or pace.slice_seconds or connection.in_atomic_block)


def _count_remaining(run: BackfillRun, steps: Sequence[Step], pace: Pace) -> int:
    def count(step: Step) -> int:
        return len(_remaining(run, step))

    if len(steps) < 2 or _keeps_to_one_connection(pace):
        return sum(map(count, steps))
    return sum(number for _, number in side_by_side(count, steps))


def _remaining(run: BackfillRun, step: Step) -> Sequence[int]:
    """Subjects that appear behind the cursor have been marked by whatever made them."""
    subjects = step.subjects()
    # An array is from `fetch_ids`, and in order.
    ordered = subjects if isinstance(subjects, array) else sorted(subjects)
    return ordered[bisect_right(ordered, run.progress.get(step.key, 0)) :]


def _save_if_possible(run: BackfillRun) -> None:
    """A database that has gone must not hide the error that is on its way up."""
    try:
        run.save()
    except Error:
        if run.status == RunStatus.DONE:
            raise
        connection.close()
