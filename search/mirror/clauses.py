"""A contact query's filters in OpenSearch's query language."""

from collections.abc import Iterator
from typing import Any

from reachability.models import Reachability, StrongestConnection
from search.conditions import list_members
from search.mirror.client import MirrorUnavailable
from search.mirror.documents import microseconds
from search.query import ContactQuery

Clause = dict[str, Any]

# OpenSearch's own limit on one terms query.
MAX_LIST_IDS = 65_536

# A facet's or sort's column in a collection's nested entry.
ENTRY_FIELDS = {
    "reachability": "collections.reachability_level",
    "strongest_connection": "collections.strongest_connection_level",
    "key_connection": "collections.key_user_id",
    "known_by": "collections.known_by",
    "last_interaction_at": "collections.last_interaction_at",
}


class BeyondTheMirror(MirrorUnavailable):
    """Only Postgres can answer this query exactly."""


def conditions_of(query: ContactQuery) -> Iterator[tuple[str, Clause]]:
    # Only term, prefix and range queries, none of which has a syntax for typed text to be read as.
    if query.words is not None:
        yield "q", all_of([{"prefix": {"words": word}} for word in query.words]) if query.words else {"match_none": {}}
    levels = {"reachability": Reachability, "strongest_connection": StrongestConnection}
    for name, level in levels.items():
        if values := getattr(query, name):
            yield name, entry(query, {"terms": {f"collections.{name}": [level(value).key for value in values]}})
    for name in ("key_connection", "known_by"):
        if user_ids := getattr(query, name):
            yield name, entry(query, {"terms": {ENTRY_FIELDS[name]: user_ids}})
    if query.organization_keys:
        by_name = {"terms": {"organization_key": query.organization_keys}}
        yield "organization", _any([by_name, {"terms": {"organization_domain": query.organization_domains}}])
    if query.stage:
        yield "stage", {"terms": {"stage_key": query.stage}}
    if query.title:
        yield "title", _any([{"prefix": {"title_tails": title}} for title in query.title])
    if query.lists:
        yield "list", {"terms": {"contact_id": _list_members(query)}}
    for comparison, moment in (("lt", query.last_interaction_before), ("gte", query.last_interaction_after)):
        if moment:
            span = {"range": {ENTRY_FIELDS["last_interaction_at"]: {comparison: microseconds(moment)}}}
            yield "last_interaction_at", entry(query, span)


def _list_members(query: ContactQuery) -> list[int]:
    ids = list_members(query, MAX_LIST_IDS + 1)
    if len(ids) > MAX_LIST_IDS:
        raise BeyondTheMirror
    return ids


def all_of(clauses: list[Clause]) -> Clause:
    return {"bool": {"filter": clauses}}


def _any(clauses: list[Clause]) -> Clause:
    return {"bool": {"should": clauses, "minimum_should_match": 1}}


def in_collection(query: ContactQuery) -> Clause:
    return {"term": {"collections.collection_id": query.collection_id}}


def entry(query: ContactQuery, *clauses: Clause) -> Clause:
    """True of this collection's own entry, whatever the contact's others say."""
    return {"nested": {"path": "collections", "query": all_of([in_collection(query), *clauses]), "score_mode": "none"}}
