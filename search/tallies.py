"""Facet counts from `rollup_tallies`, whose size goes by the team's and not by the number of contacts."""

from jobs.sql import execute, fetch_rows
from jobs.stages import Phase, Scope, Stage
from search.conditions import Sql, facet_conditions, in_collection, other_conditions
from search.counting import VALUES, cells_of, count_facets
from search.query import ContactQuery
from search.results import Counts, read_counts

_CELL = f"known_by, {VALUES}"

# One statement sees both tables at one moment, so what it adds is right whatever is written meanwhile.
_CORRECT = f"""
    INSERT INTO rollup_tallies (collection_id, {_CELL}, contacts)
    SELECT %(collection)s, {_CELL}, sum(contacts) FROM (
        SELECT unnest(known_by || 0::bigint) AS known_by, coalesce(key_user_id, 0) AS key_user_id, reachability,
               strongest_connection, stage, stage_key, count(*) AS contacts
        FROM contact_relationship_rollups r WHERE collection_id = %(collection)s
        GROUP BY r.known_by, r.key_user_id, reachability, strongest_connection, stage, stage_key
        UNION ALL SELECT {_CELL}, -contacts FROM rollup_tallies WHERE collection_id = %(collection)s
    ) both_sides GROUP BY {_CELL} HAVING sum(contacts) <> 0
"""


def can_count(query: ContactQuery) -> bool:
    return not other_conditions(query)


def count(query: ContactQuery) -> Counts:
    tallies = f"SELECT {_CELL}, contacts FROM rollup_tallies WHERE collection_id = %s"
    if len(set(query.known_by)) > 1:
        # In the tallies, a contact whom two of these members know would count twice.
        cells = cells_of("contact_relationship_rollups", [in_collection(query), facet_conditions(query)["known_by"]])
    else:
        cells = Sql(f"{tallies} AND known_by = %s", [query.collection_id, next(iter(query.known_by), 0)])
    return read_counts(fetch_rows(*count_facets(query, cells, Sql(tallies, [query.collection_id]))))


def bands(counts: Counts) -> list[tuple[int, int]]:
    """The pairs of reachability and strongest connection that have a match."""
    return [divmod(band, 10) for band in counts["band"]]


def recount(collection_id: int, subject_ids: list[int]) -> list[int]:
    return subject_ids if execute(_CORRECT, {"collection": collection_id}) else []


# Nothing marks it, since the triggers keep up. It is a stage so that it is backfilled and reconciled like the rest.
STAGE = Stage("tally", Phase.TALLY, recount, lambda collection_id: [collection_id], Scope.COLLECTION)
