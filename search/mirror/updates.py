"""The mirror stage. Its keys are (workspace, contact)."""

from array import array
from collections.abc import Iterator, Sequence
from heapq import merge
from itertools import groupby
from typing import Any

from contacts.models import Collection
from jobs.pending import postpone
from jobs.sql import fetch_ids
from jobs.stages import Phase, Scope, Stage
from search.mirror.client import PAUSE_SECONDS, IndexMissing, MirrorUnavailable, is_worth_trying, opensearch, pause
from search.mirror.documents import read_documents
from search.mirror.indexes import current_indexes, live_index
from search.mirror.writing import write_documents

IDS_PER_PAGE = 10_000


def mirror_contacts(workspace_id: int, contact_ids: list[int]) -> list[int]:
    """With no index there is nothing to do: the next one is filled from a later reading than this."""
    again, cause = set(contact_ids), "OpenSearch is overloaded, or its index is closed or read-only."
    try:
        # Refreshed, since the list trusts the mirror as soon as these keys have left the queue.
        indexes = list(current_indexes())
        again = write_documents(indexes, contact_ids, refresh=True) if indexes else set()
    except MirrorUnavailable as error:
        cause = str(error)
    if again:
        pause()
        postpone(STAGE.name, workspace_id, workspace_id, again, PAUSE_SECONDS, cause)
    return []


def differing_documents(workspace_id: int, contact_ids: list[int]) -> list[int]:
    with opensearch() as client:
        found = client.mget(index=_live_name(), body={"ids": contact_ids})["docs"]
    if any("error" in document for document in found):
        raise MirrorUnavailable("The OpenSearch index, or a shard of it, cannot be read.")
    stored = {int(document["_id"]): document.get("_source", {}) for document in found}
    return [pk for pk, document in read_documents(contact_ids).items() if stored[pk] != document]


def _subjects(workspace_id: int) -> Sequence[int]:
    collection_ids = list(Collection.objects.filter(workspace_id=workspace_id).values_list("id", flat=True))
    listed = fetch_ids(
        "SELECT contact_id FROM contact_relationship_rollups WHERE collection_id = ANY(%s)", [collection_ids]
    )
    # Both ascend, so they are joined without a set of them all.
    return array("q", (pk for pk, _ in groupby(merge(listed, _indexed(collection_ids))))) if live_index() else listed


def _indexed(collection_ids: list[int]) -> Iterator[int]:
    held = {"nested": {"path": "collections", "query": {"terms": {"collections.collection_id": collection_ids}}}}
    body: dict[str, Any] = {"query": held, "sort": ["contact_id"], "size": IDS_PER_PAGE, "_source": False}
    while True:
        with opensearch() as client:
            hits = client.search(index=_live_name(), body=body, allow_partial_search_results=False)["hits"]["hits"]
        yield from (int(hit["_id"]) for hit in hits if hit["_id"].isdecimal())
        if len(hits) < IDS_PER_PAGE:
            return
        body["search_after"] = hits[-1]["sort"]


def _live_name() -> str:
    if index := live_index():
        return index.name
    raise IndexMissing("The OpenSearch index is missing.")


STAGE = Stage(
    "search",
    Phase.MIRROR,
    mirror_contacts,
    _subjects,
    Scope.WORKSPACE,
    batch_size=1000,
    compare=differing_documents,
    is_ready=is_worth_trying,
)
