"""Answering a contact query from Postgres."""

from collections.abc import Iterator

from django.db.models import BooleanField, F, QuerySet
from django.db.models.expressions import RawSQL

from reachability.models import ContactRelationshipRollup
from search import bands, scanning, tallies
from search.conditions import Sql, in_collection, matching
from search.query import ContactQuery
from search.results import Page, make_facets, total
from search.rows import ROLLUP_COLUMNS, read_rollups, rollups_in, with_details
from search.sorting import SORTS, make_cursor


def search_contacts(query: ContactQuery) -> Page:
    if tallies.can_count(query):
        counts = tallies.count(query)
        found = bands.first_rows(query, tallies.bands(counts), query.limit + 1)
        places = [[getattr(row, key.column) for key in SORTS[query.sort]] for row in found[query.limit - 1 :]]
        rollups = found[: query.limit]
    else:
        counts, places = scanning.scan(query, query.limit + 1)
        rollups = _in_order(query, [place[-1] for place in places[: query.limit]], in_collection(query))
        places = places[query.limit - 1 :]
    next_cursor = make_cursor(query.sort, places[0]) if len(places) > 1 else None
    return Page(total(query, counts), rollups, make_facets(query, counts), next_cursor, "postgres")


def still_matching(query: ContactQuery, contact_ids: list[int]) -> list[ContactRelationshipRollup]:
    """In the order given."""
    return _in_order(query, contact_ids, matching(query))


def _in_order(query: ContactQuery, contact_ids: list[int], condition: Sql) -> list[ContactRelationshipRollup]:
    where, params = condition
    source = f"""
        SELECT {ROLLUP_COLUMNS}, place FROM unnest(%s::bigint[]) WITH ORDINALITY AS page (wanted, place),
        LATERAL (SELECT * FROM contact_relationship_rollups WHERE contact_id = wanted AND {where} OFFSET 0) found"""
    return read_rollups(query, source, [contact_ids, *params], "place") if contact_ids else []


def matching_ids(query: ContactQuery) -> QuerySet[ContactRelationshipRollup, int]:
    where = RawSQL(*matching(query), output_field=BooleanField())
    return ContactRelationshipRollup.objects.filter(where).values_list("contact_id", flat=True)


def all_matches(query: ContactQuery) -> Iterator[ContactRelationshipRollup]:
    """Every match as of one moment, in constant memory."""
    order = [
        (F(key.column).desc if key.descending else F(key.column).asc)(nulls_last=True) for key in SORTS[query.sort]
    ]
    rollups = rollups_in(query.collection_id).filter(contact_id__in=matching_ids(query))
    return with_details(rollups.order_by(*order)).iterator(chunk_size=2000)
