"""Finding keys whose stored rows differ from their sources with no queued work to explain it, and repairing them."""

import logging
from functools import partial

from django.db import transaction
from django.db.models import Q

from jobs import locks
from jobs.backfills import CannotRun, Step
from jobs.clock import age_if_due
from jobs.models import PendingWork
from jobs.pending import WHOLE_SCOPE, due_work
from jobs.recomputing import recompute_now
from jobs.runner import settle
from jobs.stages import Stage

logger = logging.getLogger(__name__)

# A change can be on its way under another key: a colleague's, or a go-between's. Settling brings it through, and a key
# is unlikely to be caught like that so many times in a row.
ROUNDS = 3
IDS_LOGGED = 10


def reconcile_step(stage: Stage, workspace_id: int, scope_id: int, *, repair: bool) -> Step:
    process = partial(_reconcile, stage, workspace_id, scope_id, repair=repair)
    return Step(f"{stage.name}:{scope_id}", workspace_id, lambda: stage.subjects(scope_id), process, stage.batch_size)


def _reconcile(stage: Stage, workspace_id: int, scope_id: int, subject_ids: list[int], *, repair: bool) -> int:
    drifted = _drifted(stage, workspace_id, scope_id, subject_ids)
    if drifted:
        logger.warning(
            "Drift in %s, scope %s: %s keys, such as %s.", stage.name, scope_id, len(drifted), drifted[:IDS_LOGGED]
        )
    if drifted and repair:
        recompute_now(stage, scope_id, drifted)
        # So that the next cache is not blamed for what this repair has changed.
        settle(workspace_id)
        if left := _drifted(stage, workspace_id, scope_id, drifted):
            raise CannotRun(f"{len(left)} keys of {stage.name} still differ after their repair. Run its backfill.")
    return len(drifted)


def _drifted(stage: Stage, workspace_id: int, scope_id: int, suspects: list[int]) -> list[int]:
    for _ in range(ROUNDS):
        suspects = _unexplained(stage, scope_id, suspects)
        if not suspects:
            break
        age_if_due()
        settle(workspace_id)
    return suspects


@transaction.atomic
def _unexplained(stage: Stage, scope_id: int, subject_ids: list[int]) -> list[int]:
    # While this is held no worker takes the scope's marks, so every change that the comparison sees still has its mark.
    locks.hold(stage.name, scope_id)
    with transaction.atomic():
        differing = set((stage.compare or stage.recompute)(scope_id, subject_ids) or ())
        transaction.set_rollback(True)
    if not differing:
        return []
    # Work that fails explains nothing: those rows are wrong, and will stay so.
    waiting = PendingWork.objects.filter(Q(pk__in=due_work()) | ~Q(last_error=""), attempts=0)
    keys = waiting.filter(stage=stage.name, scope_id=scope_id, subject_id__in=[WHOLE_SCOPE, *differing])
    queued = set(keys.values_list("subject_id", flat=True))
    return [] if WHOLE_SCOPE in queued else sorted(differing - queued)
