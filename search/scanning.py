"""Counting and ordering by reading every match, once: for the filters that no tally covers."""

from typing import Any

from jobs.sql import fetch_rows
from search.conditions import Sql, after, all_of, facet_conditions, in_collection, other_conditions, union
from search.query import ContactQuery
from search.results import Counts, read_counts
from search.sorting import SORTS, order_sql, read_cursor, read_place

_CELL = "reachability, strongest_connection, key_user_id, known_by, stage, stage_key"
_COUNTED = {
    "reachability": "reachability::bigint, NULL::text",
    "strongest_connection": "strongest_connection, NULL",
    "key_connection": "key_user_id, NULL",
    "known_by": "member, NULL",
    "stage": "NULL, stage",
}


def scan(query: ContactQuery, most: int) -> tuple[Counts, list[list[Any]]]:
    """The counts, and for the first contacts their values of the sort's keys, which end with their id."""
    conditions, keys = facet_conditions(query), SORTS[query.sort]
    where = all_of([in_collection(query), *other_conditions(query)])
    parts = []
    for name, value in _COUNTED.items():
        others = all_of(condition for other, condition in conditions.items() if other != name)
        source = "cells, unnest(known_by) AS member" if name == "known_by" else "cells"
        select = f"SELECT '{name}', {value}, sum(contacts) FROM {source}"
        parts.append(Sql(f"{select} WHERE {others.text} GROUP BY {3 if name == 'stage' else 2}", others.params))
    counting = union(parts)
    start = [after(keys, read_cursor(query.sort, query.cursor))] if query.cursor else []
    on_page = all_of([*conditions.values(), *start])
    [(counts, places)] = fetch_rows(
        f"""WITH matches AS MATERIALIZED (
                SELECT contact_id, sort_name, last_interaction_at, {_CELL}
                FROM contact_relationship_rollups WHERE {where.text}
            ), cells AS MATERIALIZED (SELECT {_CELL}, count(*) AS contacts FROM matches GROUP BY {_CELL})
            SELECT (SELECT json_agg(json_build_array(a, b, c, d)) FROM ({counting.text}) counts (a, b, c, d)),
                   to_json(ARRAY(SELECT json_build_array({", ".join(key.column for key in keys)}) FROM (
                       SELECT * FROM matches WHERE {on_page.text} ORDER BY {order_sql(query.sort)} LIMIT {most:d}
                   ) page ORDER BY {order_sql(query.sort)}))""",
        [*where.params, *counting.params, *on_page.params],
    )
    return read_counts(counts or ()), [read_place(query.sort, place) for place in places]
