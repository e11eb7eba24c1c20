"""Facet counts from `rollup_tallies`, whose size goes by the team's and not by the number of contacts."""

from jobs.sql import execute, fetch_rows
from jobs.stages import Phase, Scope, Stage
from search.conditions import Sql, all_of, facet_conditions, in_collection, other_conditions, union
from search.query import ContactQuery
from search.results import Counts, read_counts

_VALUES = "key_user_id, reachability, strongest_connection, stage, stage_key"
_CELL = f"known_by, {_VALUES}"
_COUNTED = {
    "reachability": "reachability::bigint, NULL::text",
    "strongest_connection": "strongest_connection, NULL",
    "key_connection": "key_user_id, NULL",
    "known_by": "known_by, NULL",
    "stage": "NULL, stage",
    "band": "reachability * 10 + strongest_connection, NULL",
}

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
    conditions = facet_conditions(query)
    cells = _cells(query, conditions.pop("known_by", None))

    def grouped(name: str, value: str, source: Sql) -> Sql:
        where, params = all_of(condition for other, condition in conditions.items() if other != name)
        select = f"SELECT '{name}', {value}, sum(contacts)::bigint FROM {source.text}"
        by = 3 if name == "stage" else 2
        return Sql(f"{select} WHERE {where} GROUP BY {by} HAVING sum(contacts) > 0", [*source.params, *params])

    own = Sql("(SELECT * FROM rollup_tallies WHERE collection_id = %s) own", [query.collection_id])
    counting = union(
        [grouped(name, value, own if name == "known_by" else Sql("cells")) for name, value in _COUNTED.items()]
    )
    return read_counts(
        fetch_rows(f"WITH cells AS MATERIALIZED ({cells.text}) {counting.text}", [*cells.params, *counting.params])
    )


def _cells(query: ContactQuery, known_by: Sql | None) -> Sql:
    if known_by and len(set(query.known_by)) > 1:
        # In the tallies, a contact whom two of these members know would count twice.
        where, params = all_of([in_collection(query), known_by])
        rollups = f"contact_relationship_rollups WHERE {where} GROUP BY {_VALUES}"
        return Sql(f"SELECT {_VALUES}, count(*) AS contacts FROM {rollups}", params)
    tallies = "rollup_tallies WHERE collection_id = %s AND known_by = %s"
    return Sql(f"SELECT {_VALUES}, contacts FROM {tallies}", [query.collection_id, next(iter(query.known_by), 0)])


def bands(counts: Counts) -> list[tuple[int, int]]:
    """The pairs of reachability and strongest connection that have a match."""
    return [divmod(band, 10) for band in counts["band"]]


def recount(collection_id: int, subject_ids: list[int]) -> list[int]:
    return subject_ids if execute(_CORRECT, {"collection": collection_id}) else []


# Nothing marks it, since the triggers keep up. It is a stage so that it is backfilled and reconciled like the rest.
STAGE = Stage("tally", Phase.TALLY, recount, lambda collection_id: [collection_id], Scope.COLLECTION)
