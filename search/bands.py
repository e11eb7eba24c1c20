"""Finding a page without reading every match. A band is the rollups of one reachability and strongest connection.

Each band is in order in an index, so a page is the best of the first few rows of each. Left to itself, Postgres walks
one index and filters, which reads most of the table when filter and order disagree: the unreachable, latest first.
"""

from typing import Any

from reachability.models import ContactRelationshipRollup
from search.conditions import Sql, after, all_of, facet_conditions, in_collection, union
from search.query import ContactQuery
from search.rows import ROLLUP_COLUMNS, read_rollups
from search.sorting import LEVELS, NULLABLE_COLUMN, SORTS, order_sql, read_cursor

Band = tuple[int, int]


def first_rows(query: ContactQuery, bands: list[Band], most: int) -> list[ContactRelationshipRollup]:
    """For a query with no filters but facets."""
    place = read_cursor(query.sort, query.cursor) if query.cursor else None
    rows: list[ContactRelationshipRollup] = []
    for part, condition, order in _parts(query.sort, bands, place):
        if part and len(rows) < most:
            rows += _merged(query, part, condition, order, most - len(rows))
    return rows


def _parts(sort: str, bands: list[Band], place: list[Any] | None) -> list[tuple[list[Band], Sql, str]]:
    """Runs of the order, one after another. Each has its bands, where it starts, and its order within a band."""
    first, *rest = keys = SORTS[sort]
    anywhere, by_name = Sql("true"), order_sql("name")
    if first.column in LEVELS:
        position, parts = LEVELS.index(first.column), []
        for level in sorted({band[position] for band in bands}, reverse=first.descending):
            at_level = [band for band in bands if band[position] == level]
            if place is None or (level < place[0] if first.descending else level > place[0]):
                parts.append((at_level, anywhere, by_name))
            elif level == place[0]:
                parts.append((at_level, after(rest, place[1:]), by_name))
        return parts
    if first.column != NULLABLE_COLUMN:
        return [(bands, after(keys, place) if place else anywhere, order_sql(sort))]
    undated, in_index_order = Sql(f"{NULLABLE_COLUMN} IS NULL"), f"{NULLABLE_COLUMN}, {by_name}"
    if place and place[0] is None:
        return [(bands, after(keys, place), in_index_order)]
    dated = Sql(f"{NULLABLE_COLUMN} IS NOT NULL")
    if place:
        dated = all_of(
            [Sql(f"{NULLABLE_COLUMN} {'<=' if first.descending else '>='} %s", place[:1]), after(keys, place)]
        )
    return [
        (bands, dated, f"{NULLABLE_COLUMN}{' DESC' * first.descending}, {by_name}"),
        (bands, undated, in_index_order),
    ]


def _merged(
    query: ContactQuery, bands: list[Band], start: Sql, order: str, most: int
) -> list[ContactRelationshipRollup]:
    within = [condition for name, condition in facet_conditions(query).items() if name not in LEVELS]
    where, params = all_of([in_collection(query), start, *within])
    first = f"ORDER BY {order} LIMIT {most:d}"
    in_band = "contact_relationship_rollups WHERE reachability = %s AND strongest_connection = %s"
    select = f"SELECT {ROLLUP_COLUMNS} FROM {in_band} AND {where} {first}"
    text, params = union([Sql(select, [*band, *params]) for band in bands])
    source = f"SELECT * FROM ({text}) bands {first}"
    return read_rollups(query, source, list(params), order_sql(query.sort, "r."))
