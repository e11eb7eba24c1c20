"""Filling a new index from the rollup table, and keeping one there without anybody's help."""

import logging
from collections.abc import Sequence
from contextlib import suppress

from django.conf import settings

from contacts.models import Workspace
from jobs.backfills import Backfill, Pace, Step
from jobs.models import BackfillRun, PendingWork
from jobs.sql import fetch_ids
from search.mirror import indexes
from search.mirror.client import IndexMissing, MirrorUnavailable
from search.mirror.updates import STAGE
from search.mirror.writing import write_documents
from search.models import SearchIndex

logger = logging.getLogger(__name__)

NAME = "backfill_search"
CHUNK_SIZE = 2000
# So that the worker soon returns to the queue.
SLICE_SECONDS = 4


def full_rebuild() -> Backfill:
    """The live index serves until the new one is whole. Nothing is scored again."""
    filling: list[SearchIndex] = []

    def plan() -> list[Step]:
        indexes.forget_lost_indexes()
        filling[:] = [indexes.index_to_fill()]
        return [_fill_step(filling[0], pk) for pk in Workspace.objects.order_by("id").values_list("id", flat=True)]

    def finish(run: BackfillRun) -> None:
        indexes.make_live(filling[0])

    return Backfill(NAME, None, plan, finish)


def refill(index: SearchIndex, collection_id: int, workspace_id: int) -> Backfill:
    """One collection's documents, in place. The other collections of its workspace share them."""

    def write(contact_ids: list[int]) -> int:
        return _write(index, contact_ids, refresh=True)

    step = Step(index.name, workspace_id, lambda: STAGE.subjects(workspace_id), write, CHUNK_SIZE)
    return Backfill(NAME, collection_id, lambda: [step])


def keep_up() -> None:
    """Called every few seconds. Builds an index if there is none, and finishes a rebuild that was left halfway."""
    if not settings.OPENSEARCH_URL:
        _retire()
        return
    with suppress(MirrorUnavailable):
        indexes.forget_lost_indexes()
        indexes.delete_superseded()
        if not indexes.live_index() or indexes.current_indexes().filter(is_live=False).exists():
            full_rebuild().run(Pace(slice_seconds=SLICE_SECONDS))


def _retire() -> None:
    """Nobody keeps the index in step any more, so it must not be trusted if OPENSEARCH_URL comes back."""
    if SearchIndex.objects.all().delete()[0]:
        logger.warning("OPENSEARCH_URL is no longer set. Its index is given up, and can be deleted.")
    PendingWork.objects.filter(stage=STAGE.name).delete()


def _fill_step(index: SearchIndex, workspace_id: int) -> Step:
    def listed() -> Sequence[int]:
        return fetch_ids(
            """SELECT contact_id FROM contact_relationship_rollups
               WHERE collection_id IN (SELECT id FROM collections WHERE workspace_id = %s)""",
            [workspace_id],
        )

    key = f"{index.name}:{workspace_id}"
    return Step(key, workspace_id, listed, lambda ids: _write(index, ids, refresh=False), CHUNK_SIZE, in_parallel=True)


def _write(index: SearchIndex, contact_ids: list[int], *, refresh: bool) -> int:
    if write_documents([index], contact_ids, refresh=refresh):
        raise MirrorUnavailable("OpenSearch is overloaded, or its index is closed or read-only.")
    if not SearchIndex.objects.filter(pk=index.pk).exists():
        raise IndexMissing("The index went missing while it was being filled. Run backfill_search again.")
    return len(contact_ids)
