"""The SQL for facet counts, from tallies or from rollups. Each facet is counted under the other facets' filters."""

from search.conditions import Sql, all_of, facet_conditions, union
from search.query import ContactQuery

VALUES = "key_user_id, reachability, strongest_connection, stage, stage_key"

# As a number or else a label.
_COUNTED = {
    "reachability": "reachability::bigint, NULL::text",
    "strongest_connection": "strongest_connection, NULL",
    "key_connection": "key_user_id, NULL",
    "stage": "NULL, stage",
    "band": "reachability * 10 + strongest_connection, NULL",
}


def count_facets(query: ContactQuery, cells: Sql, by_member: Sql) -> Sql:
    """A query for `read_counts`.

    `cells` has VALUES and a number of `contacts`, under the known_by filter. `by_member` has a `member` and a number
    of `contacts`, under the other filters.
    """
    parts = []
    for name, value in _COUNTED.items():
        where, params = all_of(conditions_but(query, name))
        select = f"SELECT '{name}', {value}, sum(contacts)::bigint FROM cells WHERE {where}"
        parts.append(Sql(f"{select} GROUP BY {3 if name == 'stage' else 2} HAVING sum(contacts) > 0", params))
    members = f"SELECT 'known_by', member, NULL, sum(contacts)::bigint FROM ({by_member.text}) members GROUP BY member"
    text, params = union([*parts, Sql(members, by_member.params)])
    return Sql(f"WITH cells AS MATERIALIZED ({cells.text}) {text}", [*cells.params, *params])


def conditions_but(query: ContactQuery, facet: str) -> list[Sql]:
    """Those on VALUES, without this facet's own."""
    return [condition for name, condition in facet_conditions(query).items() if name not in (facet, "known_by")]


def cells_of(rollups: str, conditions: list[Sql]) -> Sql:
    where, params = all_of(conditions)
    return Sql(f"SELECT {VALUES}, count(*) AS contacts FROM {rollups} WHERE {where} GROUP BY {VALUES}", params)
