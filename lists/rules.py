"""A list's rule: an object of the contact list's filters."""

from collections.abc import Iterable, Mapping
from copy import copy
from graphlib import CycleError, TopologicalSorter
from typing import Any

from contacts.access import team_by_id
from contacts.errors import InvalidInput, quoted
from contacts.models import Collection, User, UserCollection
from lists.models import ContactList
from search.query import DATES, FILTERS, MEMBERS, RATED, ContactQuery, days_ago, parse_query, split_values

Rule = dict[str, Any]


def checked_rule(seat: UserCollection, data: object, before: Rule | None = None) -> Rule:
    """As it is stored. Members are named by id, so that `me` stays its author."""
    if not isinstance(data, dict):
        raise InvalidInput("rule", 'Give an object of filters, such as {"reachability": "high"}, or null.')
    for name, value in data.items():
        if name not in FILTERS:
            raise InvalidInput("rule", f"{quoted(name)} is not a filter. Use {', '.join(FILTERS)}.")
        values = value if isinstance(value, list) else [value]
        if not values or not all(_is_value(one) for one in values):
            raise InvalidInput("rule", f"{name}: Give text or an id, or a list of them, and nothing empty.")
    try:
        query = parse_query(seat.collection, parameters_of(data), seat.user, team=nameable_team(seat, before))
    except InvalidInput as error:
        raise InvalidInput("rule", f"{error.field}: {error.message}") from None
    by_id = {name: getattr(query, name) for name in MEMBERS if name in data}
    return data | {name: ids if isinstance(data[name], list) or ids[1:] else ids[0] for name, ids in by_id.items()}


def nameable_team(seat: UserCollection, rule: Rule | None) -> dict[int, User]:
    """The members, and those who have left since this rule named them."""
    team = team_by_id(seat.collection_id)
    return team | {pk: user for pk, user in _named_members(rule or {}).items() if pk not in team}


def parameters_of(rule: Rule) -> dict[str, list[str]]:
    return {name: list(map(str, value if isinstance(value, list) else [value])) for name, value in rule.items()}


def rule_query(collection: Collection, rule: Rule) -> ContactQuery:
    """A stored rule stays usable while ratings are hidden, and after a member whom it names has left."""
    rated = copy(collection)
    rated.relationship_strength = True
    return parse_query(rated, parameters_of(rule), team=_named_members(rule))


def ids_in(rule: Rule | None, name: str) -> list[int]:
    return [int(value) for value in split_values(parameters_of(rule or {}).get(name, ()))]


def moving_dates(rule: Rule | None) -> list[int]:
    """As days ago."""
    values = [value for name in DATES for value in parameters_of(rule or {}).get(name, ())]
    return [days for days in map(days_ago, values) if days is not None]


def in_order(lists: Iterable[ContactList]) -> list[ContactList]:
    """A collection's lists, each after those that its rule refers to."""
    by_id = {one.pk: one for one in lists}
    try:
        graph = {pk: ids_in(one.rule, "list") for pk, one in by_id.items()}
        return [by_id[pk] for pk in TopologicalSorter(graph).static_order()]
    except CycleError as error:
        circle = " → ".join(quoted(by_id[pk].name) for pk in reversed(error.args[1]))
        raise InvalidInput("rule", f"These lists would refer to each other in a circle: {circle}.") from None


def is_rated(rule: Rule | None, others: Mapping[int, ContactList]) -> bool:
    return any(name in RATED for name in rule or ()) or any(others[pk].is_rated for pk in ids_in(rule, "list"))


def _named_members(rule: Rule) -> dict[int, User]:
    return {pk: User(pk=pk, name="A former member") for name in MEMBERS for pk in ids_in(rule, name)}


def _is_value(value: object) -> bool:
    if isinstance(value, str):
        return bool(value.strip()) and value.encode(errors="replace").decode() == value
    return isinstance(value, int) and not isinstance(value, bool)
