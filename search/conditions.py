"""A contact query's filters as SQL over the rollup table. Typed text only ever travels as a parameter."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from jobs.sql import fetch_column
from search.query import ContactQuery
from search.sorting import NULLABLE_COLUMN, SortKey


class Sql(NamedTuple):
    text: str
    params: Sequence[Any] = ()


def all_of(parts: Iterable[Sql]) -> Sql:
    return _joined(" AND ", list(parts) or [Sql("true")])


def union(parts: Sequence[Sql]) -> Sql:
    return _joined(" UNION ALL ", parts)


def in_collection(query: ContactQuery) -> Sql:
    return Sql("collection_id = %s", [query.collection_id])


def matching(query: ContactQuery) -> Sql:
    return all_of([in_collection(query), *facet_conditions(query).values(), *other_conditions(query)])


def facet_conditions(query: ContactQuery) -> dict[str, Sql]:
    conditions = {
        "reachability": ("reachability = ANY(%s::smallint[])", query.reachability),
        "strongest_connection": ("strongest_connection = ANY(%s::smallint[])", query.strongest_connection),
        "key_connection": ("key_user_id = ANY(%s::bigint[])", query.key_connection),
        "known_by": ("known_by && %s::bigint[]", query.known_by),
        "stage": ("stage_key = ANY(%s::varchar[])", query.stage),
    }
    return {name: Sql(text, [values]) for name, (text, values) in conditions.items() if values}


def other_conditions(query: ContactQuery) -> list[Sql]:
    conditions = []
    if of_contact := _contact_conditions(query):
        text, params = all_of(of_contact)
        conditions.append(Sql(f"contact_id IN (SELECT id FROM contacts WHERE {text})", params))
    if query.lists:
        text, params = _listed(query)
        conditions.append(Sql(f"contact_id IN ({text})", params))
    if query.contact_ids is not None:
        conditions.append(Sql("contact_id = ANY(%s::bigint[])", [query.contact_ids]))
    if query.last_interaction_before:
        conditions.append(Sql("last_interaction_at < %s", [query.last_interaction_before]))
    if query.last_interaction_after:
        conditions.append(Sql("last_interaction_at >= %s", [query.last_interaction_after]))
    return conditions


def list_members(query: ContactQuery, most: int) -> list[int]:
    text, params = _listed(query)
    return fetch_column(f"SELECT DISTINCT * FROM ({text}) members LIMIT %s", [*params, most])


def after(keys: Sequence[SortKey], values: Sequence[Any]) -> Sql:
    """The rows that come later than these values in this order."""
    (key, *rest), (value, *later_values) = keys, values
    is_blank, sign = Sql(f"{key.column} IS NULL"), "<" if key.descending else ">"
    if value is None:
        return all_of([is_blank, after(rest, later_values)])
    later = Sql(f"{key.column} {sign} %s", [value])
    if rest:
        # Written as a range, which an index can start from.
        later = all_of([Sql(f"{key.column} {sign}= %s", [value]), _joined(" OR ", [later, after(rest, later_values)])])
    return _joined(" OR ", [later, is_blank]) if key.column == NULLABLE_COLUMN else later


def _contact_conditions(query: ContactQuery) -> list[Sql]:
    conditions = []
    if query.words is not None:
        conditions.append(_has_words([query.words]) if query.words else Sql("false"))
    if query.title:
        # A title's words are among those that are searched, and only these have an index.
        conditions.append(_has_words([title.split() for title in query.title]))
        conditions.append(_joined(" OR ", [Sql("title_key LIKE %s", [f"% {title}%"]) for title in query.title]))
    if query.organization_keys:
        named = """organization_id = ANY(ARRAY(
            SELECT id FROM organizations WHERE workspace_id = %s
            AND (name_key = ANY(%s::varchar[]) OR domain = ANY(%s::varchar[]) AND domain <> '')))"""
        conditions.append(Sql(named, [query.workspace_id, query.organization_keys, query.organization_domains]))
    return conditions


def _has_words(choices: list[list[str]]) -> Sql:
    # The words hold only letters and digits, so nothing that was typed is read as query syntax.
    prefixes = " | ".join(" & ".join(f"'{word}':*" for word in words) for words in choices)
    return Sql("search_vector @@ %s::tsquery", [prefixes])


def _listed(query: ContactQuery) -> Sql:
    return union([Sql(*contact_ids.query.sql_with_params()) for contact_ids in query.lists])


def _joined(separator: str, parts: Sequence[Sql]) -> Sql:
    text = separator.join(f"({part.text})" for part in parts)
    return Sql(text, [param for part in parts for param in part.params])
