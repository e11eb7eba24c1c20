"""Answering a contact query from the mirror. It finds the ids; the rows themselves come from Postgres."""

from collections.abc import Sequence
from typing import Any

from search import tallies
from search.mirror.clauses import ENTRY_FIELDS, BeyondTheMirror, Clause, all_of, conditions_of, entry, in_collection
from search.mirror.client import READ_SECONDS, opensearch
from search.mirror.documents import EPOCH, MICROSECOND, microseconds
from search.postgres import still_matching
from search.query import ContactQuery
from search.results import FACETS, Counts, Page, make_facets, total
from search.sorting import LEVELS, NULLABLE_COLUMN, SORTS, SortKey, make_cursor, read_cursor

MAX_STAGES = 2000
_BLANK = 2**62

# For each hit, its values of the sort's keys, which end with its id.
Places = list[list[Any]]


def search_contacts(query: ContactQuery, index: str) -> Page:
    keys = SORTS[query.sort]
    cursor = read_cursor(query.sort, query.cursor) if query.cursor else []
    start = list(map(_sort_value, keys, cursor))
    if tallies.can_count(query):
        counts = tallies.count(query)
        places = _find(query, index, start, counts)
    else:
        places, counts = _find_and_count(query, index, start)
    last = places[query.limit - 1] if len(places) > query.limit else None
    return Page(
        count=total(query, counts),
        # A row that the mirror has yet to hear about is left out, never shown where it no longer belongs.
        rollups=still_matching(query, [place[-1] for place in places[: query.limit]]),
        facets=make_facets(query, counts),
        next_cursor=make_cursor(query.sort, list(map(_cursor_value, keys, last))) if last else None,
        backend="opensearch",
    )


def _find(query: ContactQuery, index: str, start: list[Any], counts: Counts) -> Places:
    """With nothing to count, a sort by name can skip most documents. A page within one level is such a sort."""
    first, *rest = keys = SORTS[query.sort]
    clauses = [entry(query), *(clause for _, clause in conditions_of(query))]
    if first.column in LEVELS and (levels := [band[LEVELS.index(first.column)] for band in tallies.bands(counts)]):
        level = start[0] if start else (max if first.descending else min)(levels)
        if counts[first.column].get(level, 0) > query.limit:
            at_level = entry(query, {"term": {ENTRY_FIELDS[first.column]: level}})
            places = _places(_ask(query, index, rest, start[1:], {"query": all_of([*clauses, at_level])}))
            if len(places) > query.limit:
                return [[level, *place] for place in places]
    return _places(_ask(query, index, keys, start, {"query": all_of(clauses)}))


def _find_and_count(query: ContactQuery, index: str, start: list[Any]) -> tuple[Places, Counts]:
    conditions = list(conditions_of(query))
    by_facet = {name: clause for name, clause in conditions if name in FACETS}
    body = {
        "query": all_of([entry(query), *(clause for name, clause in conditions if name not in by_facet)]),
        # Applied after counting, so that each facet can leave its own filter out.
        "post_filter": all_of(list(by_facet.values())),
        "aggs": {name: _facet(query, name, by_facet) for name in FACETS},
    }
    reply = _ask(query, index, SORTS[query.sort], start, body)
    return _places(reply), {name: _counts(name, reply["aggregations"][name]) for name in FACETS}


def _ask(query: ContactQuery, index: str, keys: Sequence[SortKey], start: list[Any], body: Clause) -> Any:
    body = body | {"sort": [_sort(query, key) for key in keys], "size": query.limit + 1, "stored_fields": "_none_"}
    # Without a total, OpenSearch skips by the first key's index, which for a nested key is of the wrong documents.
    body["track_total_hits"] = keys[0].column in ENTRY_FIELDS or "aggs" in body
    if start:
        body["search_after"] = start
    with opensearch() as client:
        return client.search(index=index, body=body, allow_partial_search_results=False, request_timeout=READ_SECONDS)


def _places(reply: Any) -> Places:
    return [hit["sort"] for hit in reply["hits"]["hits"]]


def _facet(query: ContactQuery, name: str, by_facet: dict[str, Clause]) -> Clause:
    counting: Clause = {"terms": {"field": "stage", "size": MAX_STAGES}}
    if name != "stage":
        include = {"include": list(map(str, query.team))} if name in ("key_connection", "known_by") else {}
        counting = {"terms": {"field": ENTRY_FIELDS[name], "size": len(query.team) + 10, **include}}
        counting = {"filter": in_collection(query), "aggs": {"inner": counting}}
        counting = {"nested": {"path": "collections"}, "aggs": {"inner": counting}}
    return {
        "filter": all_of([clause for other, clause in by_facet.items() if other != name]),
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
    if key.column not in ENTRY_FIELDS:
        return {key.column: order}
    order["nested"] = {"path": "collections", "filter": in_collection(query)}
    if key.column == NULLABLE_COLUMN:
        order["missing"] = _sort_value(key, None)
    return {ENTRY_FIELDS[key.column]: order}


def _sort_value(key: SortKey, value: Any) -> Any:
    """Cursors are those of Postgres, so one that is open when the mirror comes or goes keeps working."""
    if key.column != NULLABLE_COLUMN:
        return value
    return microseconds(value) if value else -_BLANK if key.descending else _BLANK


def _cursor_value(key: SortKey, value: Any) -> Any:
    if key.column != NULLABLE_COLUMN:
        return value
    return None if abs(value) == _BLANK else EPOCH + value * MICROSECOND
