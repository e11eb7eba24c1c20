"""Sending documents in bulk, each batch under a version that no earlier reading of Postgres can have."""

import json
from collections.abc import Sequence

from jobs.durability import flush_log
from jobs.sql import fetch_column
from search.mirror.client import opensearch
from search.mirror.documents import read_documents
from search.models import SearchIndex

VERSION_CONFLICT = 409


class DocumentRefused(Exception):
    """OpenSearch will never take one of the documents as it is."""


def write_documents(indexes: Sequence[SearchIndex], contact_ids: list[int], *, refresh: bool) -> set[int]:
    """Return the contacts to try again. An index that has gone is forgotten, which has it rebuilt."""
    return send(indexes, *prepare(contact_ids), refresh=refresh)


def prepare(contact_ids: list[int]) -> tuple[int, dict[int, str]]:
    # The version first. A change that this reading misses is marked, and its own batch gets a higher one.
    # A sequence is not rolled back, so the request of a worker that died can never share a version with its retry.
    version = fetch_column("SELECT nextval('search_document_versions')")[0]
    documents = read_documents(contact_ids)
    flush_log()
    return version, {contact_id: json.dumps(document) for contact_id, document in documents.items()}


def send(indexes: Sequence[SearchIndex], version: int, documents: dict[int, str], *, refresh: bool) -> set[int]:
    action = '{{"index":{{"_id":"{}","version":{},"version_type":"external"}}}}\n{}\n'
    body = "".join(action.format(contact_id, version, document) for contact_id, document in documents.items())
    again = set()
    for index in indexes:
        with opensearch() as client:
            reply = client.bulk(
                index=index.write_alias,
                body=body,
                require_alias=True,
                refresh=refresh,
                filter_path="errors,items.*._id,items.*.status,items.*.error.type",
            )
        items = [item["index"] for item in reply["items"]] if reply["errors"] else []
        failed = [item for item in items if "error" in item and item["status"] != VERSION_CONFLICT]
        if any(item["error"]["type"] == "index_not_found_exception" for item in failed):
            SearchIndex.objects.filter(pk=index.pk).delete()
        elif any(item["status"] == 400 and item["error"]["type"] != "index_closed_exception" for item in failed):
            raise DocumentRefused
        else:
            again |= {int(item["_id"]) for item in failed}
    return again
