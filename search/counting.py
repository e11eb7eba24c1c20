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
    "known_by": "known_by, NULL",
}


def count_facets(query: ContactQuery, cells: Sql, by_member: Sql) -> Sql:
    """A query for `read_counts`. Both sources have VALUES and a number of `contacts`.

    `cells` has those that pass the known_by filter. `by_member` has all, once for each member, who is its `known_by`.
    """
    conditions, parts = facet_conditions(query), []
    for name, value in _COUNTED.items():
        source = Sql(f"({by_member.text}) members", by_member.params) if name == "known_by" else Sql("cells")
        where, params = all_of(condition for other, condition in conditions.items() if other not in (name, "known_by"))
        select = f"SELECT '{name}', {value}, sum(contacts)::bigint FROM {source.text} WHERE {where}"
        by = 3 if name == "stage" else 2
        parts.append(Sql(f"{select} GROUP BY {by} HAVING sum(contacts) > 0", [*source.params, *params]))
    text, params = union(parts)
    return Sql(f"WITH cells AS MATERIALIZED ({cells.text}) {text}", [*cells.params, *params])


def cells_of(rollups: str, conditions: list[Sql]) -> Sql:
    where, params = all_of(conditions)
    return Sql(f"SELECT {VALUES}, count(*) AS contacts FROM {rollups} WHERE {where} GROUP BY {VALUES}", params)
