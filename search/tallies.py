"""Facet counts from `rollup_tallies`, whose size goes by the team's and not by the number of contacts."""

from jobs.sql import execute, fetch_rows
from jobs.stages import Phase, Scope, Stage
from search.conditions import Sql, all_of, facet_conditions, in_collection, other_conditions
from search.counting import VALUES, cells_of, conditions_but, count_facets
from search.query import ContactQuery
from search.results import Counts, read_counts

ANY_KEY = -1
_CELL = f"known_by, {VALUES}"

# One statement sees both tables at one moment, so what it adds is right whatever is written meanwhile.
_CORRECT = f"""
    INSERT INTO rollup_tallies (collection_id, {_CELL}, contacts)
    SELECT %(collection)s, {_CELL}, sum(contacts) FROM (
        SELECT unnest(known_by || 0::bigint) AS known_by, key_id AS key_user_id, reachability, strongest_connection,
               stage, stage_key, contacts
        FROM (SELECT {_CELL}, count(*) AS contacts FROM contact_relationship_rollups
              WHERE collection_id = %(collection)s GROUP BY {_CELL}) counted,
             unnest(ARRAY[coalesce(key_user_id, 0), {ANY_KEY}]) AS key_id
        UNION ALL SELECT {_CELL}, -contacts FROM rollup_tallies WHERE collection_id = %(collection)s
    ) both_sides GROUP BY {_CELL} HAVING sum(contacts) <> 0
"""


def can_count(query: ContactQuery) -> bool:
    return not other_conditions(query)


def count(query: ContactQuery) -> Counts:
    if len(set(query.known_by)) > 1:
        # In the tallies, a contact whom two of these members know would count twice.
        cells = cells_of("contact_relationship_rollups", [in_collection(query), facet_conditions(query)["known_by"]])
    else:
        by_key = Sql(f"known_by = %s AND key_user_id > {ANY_KEY}", [next(iter(query.known_by), 0)])
        cells = _tallies(f"{VALUES}, contacts", [in_collection(query), by_key])
    members = [in_collection(query), Sql("known_by = ANY(%s::bigint[])", [list(query.team)])]
    members += [] if query.key_connection else [Sql(f"key_user_id = {ANY_KEY}")]
    by_member = _tallies("known_by AS member, contacts", [*members, *conditions_but(query, "known_by")])
    return read_counts(fetch_rows(*count_facets(query, cells, by_member)))


def _tallies(columns: str, conditions: list[Sql]) -> Sql:
    where, params = all_of(conditions)
    return Sql(f"SELECT {columns} FROM rollup_tallies WHERE {where}", params)


def bands(counts: Counts) -> list[tuple[int, int]]:
    """The pairs of reachability and strongest connection that have a match."""
    return [divmod(band, 10) for band in counts["band"]]


def recount(collection_id: int, subject_ids: list[int]) -> list[int]:
    return subject_ids if execute(_CORRECT, {"collection": collection_id}) else []


# Nothing marks it, since the triggers keep up. It is a stage so that it is backfilled and reconciled like the rest.
STAGE = Stage("tally", Phase.TALLY, recount, lambda collection_id: [collection_id], Scope.COLLECTION)
