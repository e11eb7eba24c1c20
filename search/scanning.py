"""Counting and ordering by reading every match, once: for the filters that no tally covers."""

from typing import Any

from jobs.sql import fetch_rows
from search.conditions import Sql, after, all_of, facet_conditions, in_collection, other_conditions
from search.counting import VALUES, cells_of, conditions_but, count_facets
from search.query import ContactQuery
from search.results import Counts, read_counts
from search.sorting import SORTS, order_sql, read_cursor, read_place


def scan(query: ContactQuery, most: int) -> tuple[Counts, list[list[Any]]]:
    """The counts, and for the first contacts their values of the sort's keys, which end with their id."""
    conditions, keys = facet_conditions(query), SORTS[query.sort]
    where = all_of([in_collection(query), *other_conditions(query)])
    cells = cells_of("matches", [conditions.get("known_by", Sql("true"))])
    others = all_of(conditions_but(query, "known_by"))
    by_member = (
        f"SELECT unnest(known_by) AS member, count(*) AS contacts FROM matches WHERE {others.text} GROUP BY known_by"
    )
    counting = count_facets(query, cells, Sql(by_member, others.params))
    start = [after(keys, read_cursor(query.sort, query.cursor))] if query.cursor else []
    on_page = all_of([*conditions.values(), *start])
    [(counts, places)] = fetch_rows(
        f"""WITH matches AS MATERIALIZED (
                SELECT contact_id, sort_name, last_interaction_at, known_by, {VALUES}
                FROM contact_relationship_rollups WHERE {where.text}
            )
            SELECT (SELECT json_agg(json_build_array(a, b, c, d)) FROM ({counting.text}) counts (a, b, c, d)),
                   to_json(ARRAY(SELECT json_build_array({", ".join(key.column for key in keys)}) FROM (
                       SELECT * FROM matches WHERE {on_page.text} ORDER BY {order_sql(query.sort)} LIMIT {most:d}
                   ) page ORDER BY {order_sql(query.sort)}))""",
        [*where.params, *counting.params, *on_page.params],
    )
    return read_counts(counts or ()), [read_place(query.sort, place) for place in places]
