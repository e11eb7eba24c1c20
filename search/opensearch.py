"""Answering a contact query from the mirror. It finds the ids and counts; the rows themselves come from Postgres."""

from collections.abc import Iterator
from typing import Any

from reachability.models import Reachability, StrongestConnection
from search.conditions import list_members
from search.mirror.client import READ_SECONDS, MirrorUnavailable, opensearch
from search.mirror.documents import EPOCH, MICROSECOND, microseconds
from search.postgres import still_matching
from search.query import ContactQuery
from search.results import FACETS, Page, make_facets
from search.sorting import NULLABLE_COLUMN, SORTS, SortKey, make_cursor, read_cursor

Clause = dict[str, Any]

# OpenSearch's own limit on one terms query.
MAX_LIST_IDS = 65_536
MAX_STAGES = 2000
_BLANK = 2**62

# A facet's or sort's column in a collection's nested entry.
_ENTRY_FIELDS = {
    "reachability": "collections.reachability_level",
    "strongest_connection": "collections.strongest_connection_level",
    "key_connection": "collections.key_user_id",
    "known_by": "collections.known_by",
    "last_interaction_at": "collections.last_interaction_at",
}


class BeyondTheMirror(MirrorUnavailable):
    """Only Postgres can answer this query exactly."""


def search_contacts(query: ContactQuery, index: str) -> Page:
    conditions = list(_conditions(query))
    by_facet = {name: clause for name, clause in conditions if name in FACETS}
    keys = SORTS[query.sort]
    body = {
        "query": _all([_entry(query), *(clause for name, clause in conditions if name not in by_facet)]),
        # Applied after counting, so that each facet can leave its own filter out.
        "post_filter": _all(list(by_facet.values())),
        "aggs": {name: _facet(query, name, by_facet) for name in FACETS},
        "sort": [_sort(query, key) for key in keys],
        "size": query.limit + 1,
        "track_total_hits": True,
        "_source": False,
    }
    if query.cursor:
        values = read_cursor(query.sort, query.cursor)
        body["search_after"] = [_sort_value(key, value) for key, value in zip(keys, values, strict=True)]
    with opensearch() as client:
        reply = client.search(index=index, body=body, allow_partial_search_results=False, request_timeout=READ_SECONDS)

    hits = reply["hits"]["hits"]
    ids = [hit["sort"][-1] for hit in hits[: query.limit]]
    # A row that the mirror has yet to hear about is left out, never shown where it no longer belongs.
    rollups = still_matching(query, ids)
    last = hits[query.limit - 1]["sort"] if len(hits) > query.limit else None
    return Page(
        count=reply["hits"]["total"]["value"],
        rollups=rollups,
        facets=make_facets(query, {name: _counts(name, reply["aggregations"][name]) for name in FACETS}),
        next_cursor=last and make_cursor(query.sort, list(map(_cursor_value, keys, last))),
        backend="opensearch",
    )


def _conditions(query: ContactQuery) -> Iterator[tuple[str, Clause]]:
    # Only term, prefix and range queries, none of which has a syntax for typed text to be read as.
    if query.words is not None:
        yield "q", _all([{"prefix": {"words": word}} for word in query.words]) if query.words else {"match_none": {}}
    levels = {"reachability": Reachability, "strongest_connection": StrongestConnection}
    for name, level in levels.items():
        if values := getattr(query, name):
            yield name, _entry(query, {"terms": {f"collections.{name}": [level(value).key for value in values]}})
    for name in ("key_connection", "known_by"):
        if user_ids := getattr(query, name):
            yield name, _entry(query, {"terms": {_ENTRY_FIELDS[name]: user_ids}})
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
            span = {"range": {_ENTRY_FIELDS["last_interaction_at"]: {comparison: microseconds(moment)}}}
            yield "last_interaction_at", _entry(query, span)


def _list_members(query: ContactQuery) -> list[int]:
    ids = list_members(query, MAX_LIST_IDS + 1)
    if len(ids) > MAX_LIST_IDS:
        raise BeyondTheMirror
    return ids


def _all(clauses: list[Clause]) -> Clause:
    return {"bool": {"filter": clauses}}


def _any(clauses: list[Clause]) -> Clause:
    return {"bool": {"should": clauses, "minimum_should_match": 1}}


def _in_collection(query: ContactQuery) -> Clause:
    return {"term": {"collections.collection_id": query.collection_id}}


def _entry(query: ContactQuery, *clauses: Clause) -> Clause:
    """True of this collection's own entry, whatever the contact's others say."""
    return {"nested": {"path": "collections", "query": _all([_in_collection(query), *clauses]), "score_mode": "none"}}


def _facet(query: ContactQuery, name: str, by_facet: dict[str, Clause]) -> Clause:
    counting: Clause = {"terms": {"field": "stage", "size": MAX_STAGES}}
    if name != "stage":
        include = {"include": list(map(str, query.team))} if name in ("key_connection", "known_by") else {}
        counting = {"terms": {"field": _ENTRY_FIELDS[name], "size": len(query.team) + 10, **include}}
        counting = {"filter": _in_collection(query), "aggs": {"inner": counting}}
        counting = {"nested": {"path": "collections"}, "aggs": {"inner": counting}}
    return {
        "filter": _all([clause for other, clause in by_facet.items() if other != name]),
        "aggs": {"inner": counting},
    }


def _counts(name: str, found: Clause) -> dict[Any, int]:
    while "inner" in found:
        found = found["inner"]
    if name == "stage" and found["sum_other_doc_count"]:
        raise BeyondTheMirror
    return {
        bucket["key"] if name == "stage" else int(bucket["key"]): bucket["doc_count"] for bucket in found["buckets"]
    }


def _sort(query: ContactQuery, key: SortKey) -> Clause:
    order: Clause = {"order": "desc" if key.descending else "asc"}
    if key.column not in _ENTRY_FIELDS:
        return {key.column: order}
    order["nested"] = {"path": "collections", "filter": _in_collection(query)}
    if key.column == NULLABLE_COLUMN:
        order["missing"] = _sort_value(key, None)
    return {_ENTRY_FIELDS[key.column]: order}


def _sort_value(key: SortKey, value: Any) -> Any:
    """Cursors are those of Postgres, so one that is open when the mirror comes or goes keeps working."""
    if key.column != NULLABLE_COLUMN:
        return value
    return microseconds(value) if value else -_BLANK if key.descending else _BLANK


def _cursor_value(key: SortKey, value: Any) -> Any:
    if key.column != NULLABLE_COLUMN:
        return value
    return None if abs(value) == _BLANK else EPOCH + value * MICROSECOND
