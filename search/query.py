"""One contact query for pages, the API and exports. A parameter that cannot be used is refused, never ignored."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any

from django.db.models import QuerySet

from contacts.access import parse_id, require_ratings, team_by_id
from contacts.errors import InvalidInput, quoted
from contacts.models import Collection, User
from contacts.text import organization_key, word_key, words
from jobs import clock
from reachability.models import Level, Reachability, StrongestConnection
from search.sorting import DEFAULT_SORT, SORTS

DEFAULT_LIMIT = 50
MAX_LIMIT = 200
MAX_VALUES = 100
MAX_VALUE_LENGTH = 300

MULTIPLE = [
    "reachability",
    "strongest_connection",
    "key_connection",
    "organization",
    "stage",
    "title",
    "known_by",
    "list",
]
DATES = ["last_interaction_before", "last_interaction_after"]
MEMBERS = ["key_connection", "known_by"]
FILTERS = ["q", *MULTIPLE, *DATES]
SINGLE = ["q", *DATES, "sort", "limit", "cursor"]
RATED = ["reachability", "strongest_connection", *MEMBERS, *DATES]

# Given a collection and a list's id, the ids of the list's contacts, or None if the collection has no such list.
ListSource = Callable[[Collection, str], QuerySet[Any, Any] | None]
list_sources: list[ListSource] = []


@dataclass
class ContactQuery:
    """Filters are ANDed, and the values of one filter are ORed."""

    collection: Collection
    team: dict[int, User]
    # Each must start some word of the contact. None when nothing was typed.
    words: list[str] | None = None
    reachability: list[int] = field(default_factory=list)
    strongest_connection: list[int] = field(default_factory=list)
    key_connection: list[int] = field(default_factory=list)
    known_by: list[int] = field(default_factory=list)
    organization_keys: list[str] = field(default_factory=list)
    organization_domains: list[str] = field(default_factory=list)
    stage: list[str] = field(default_factory=list)
    title: list[str] = field(default_factory=list)
    lists: list[QuerySet[Any, Any]] = field(default_factory=list)
    # Only for exports, which Postgres answers.
    contact_ids: list[int] | None = None
    last_interaction_before: datetime | None = None
    last_interaction_after: datetime | None = None
    sort: str = DEFAULT_SORT
    limit: int = DEFAULT_LIMIT
    cursor: str = ""

    @property
    def collection_id(self) -> int:
        return self.collection.pk

    @property
    def workspace_id(self) -> int:
        return self.collection.workspace_id

    @property
    def shows_ratings(self) -> bool:
        return self.collection.relationship_strength


def parse_query(
    collection: Collection,
    parameters: Mapping[str, Sequence[str]],
    viewer: User | None = None,
    *,
    team: dict[int, User] | None = None,
) -> ContactQuery:
    """`team` is whom the filters may name, by id. It defaults to the collection's members."""
    given = {name: _checked(name, values) for name, values in parameters.items()}
    one = {name: next(iter(given.get(name, ())), "") for name in SINGLE}
    many = {name: split_values(given.get(name, ())) for name in MULTIPLE}
    sort = _sort(one["sort"] or (DEFAULT_SORT if collection.relationship_strength else "name"))
    for name in RATED:
        if given.get(name):
            require_ratings(collection, name)
    if sort.lstrip("-") != "name":
        require_ratings(collection, "sort")
    if team is None:
        team = team_by_id(collection.pk)
    # A company's name may hold a comma, so the unsplit value is tried as well.
    organizations = [*given.get("organization", ()), *many["organization"]]
    return ContactQuery(
        collection=collection,
        team=team,
        words=words(one["q"]) if one["q"] else None,
        reachability=_levels("reachability", many["reachability"], Reachability),
        strongest_connection=_levels("strongest_connection", many["strongest_connection"], StrongestConnection),
        key_connection=[_member("key_connection", value, team, viewer) for value in many["key_connection"]],
        known_by=[_member("known_by", value, team, viewer) for value in many["known_by"]],
        organization_keys=[organization_key(value) for value in organizations],
        organization_domains=[value.lower() for value in organizations],
        stage=[_word_key("stage", value) for value in many["stage"]],
        title=[_word_key("title", value) for value in many["title"]],
        lists=[_list(collection, value) for value in many["list"]],
        last_interaction_before=_moment("last_interaction_before", one["last_interaction_before"]),
        last_interaction_after=_moment("last_interaction_after", one["last_interaction_after"]),
        sort=sort,
        limit=_limit(one["limit"]),
        cursor=one["cursor"],
    )


def _checked(name: str, values: Sequence[str]) -> list[str]:
    if name not in MULTIPLE and name not in SINGLE:
        raise InvalidInput(name[:80], f"There is no such parameter. Use {', '.join(sorted(MULTIPLE + SINGLE))}.")
    values = [value.strip() for value in values]
    # A script's unset variable must not quietly select everyone.
    if name != "q" and not all(values):
        raise InvalidInput(name, "The value is empty. Leave the parameter out instead.")
    if name in SINGLE and len(values) > 1:
        raise InvalidInput(name, "Give one value only.")
    if any("\x00" in value for value in values):
        raise InvalidInput(name, "A value contains a NUL character.")
    parts = split_values(values) if name in MULTIPLE else values
    if values and not parts:
        raise InvalidInput(name, "There is no value between the commas.")
    if len(parts) > MAX_VALUES:
        raise InvalidInput(name, f"Give at most {MAX_VALUES} values.")
    if name != "cursor" and any(len(part) > MAX_VALUE_LENGTH for part in parts):
        raise InvalidInput(name, f"A value is longer than {MAX_VALUE_LENGTH} characters.")
    return values


def split_values(values: Iterable[str]) -> list[str]:
    return [part.strip() for value in values for part in value.split(",") if part.strip()]


def _levels(name: str, values: list[str], levels: type[Level]) -> list[int]:
    by_key = {level.key: level.value for level in levels}
    for value in values:
        if value.lower() not in by_key:
            raise InvalidInput(name, f"{quoted(value)} is not one of {', '.join(by_key)}.")
    return [by_key[value.lower()] for value in values]


def _member(name: str, value: str, team: dict[int, User], viewer: User | None) -> int:
    for user in team.values():
        if user.pk == parse_id(value) or user.email == value.lower() or (value == "me" and user == viewer):
            return user.pk
    raise InvalidInput(name, f"{quoted(value)} is not the id or address of a member of this collection.")


def _word_key(name: str, value: str) -> str:
    if key := word_key(value):
        return key
    raise InvalidInput(name, f"{quoted(value)} has no letters or digits.")


def _list(collection: Collection, value: str) -> QuerySet[Any, Any]:
    for source in list_sources:
        if (contact_ids := source(collection, value)) is not None:
            return contact_ids
    raise InvalidInput("list", f"This collection has no list {quoted(value)}.")


def days_ago(value: str) -> int | None:
    """Of a date that moves with time, such as 90d."""
    match = re.fullmatch(r"-?([0-9]{1,5})d", value.strip().lower())
    return int(match[1]) if match else None


def _moment(name: str, value: str) -> datetime | None:
    if not value:
        return None
    if (days := days_ago(value)) is not None:
        return clock.midnight(clock.today() - timedelta(days=days))
    try:
        moment = datetime.fromisoformat(value)
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        examples = "2026-03-01, 2026-03-01T09:30:00Z, or 90d for 90 days ago"
        raise InvalidInput(name, f"{quoted(value)} is not a date such as {examples}.") from None


def _sort(value: str) -> str:
    if value not in SORTS:
        raise InvalidInput("sort", f"{quoted(value)} is not one of {', '.join(SORTS)}.")
    return value


def _limit(value: str) -> int:
    limit = parse_id(value) if value else DEFAULT_LIMIT
    if limit is None or not 1 <= limit <= MAX_LIMIT:
        raise InvalidInput("limit", f"{quoted(value)} is not a number from 1 to {MAX_LIMIT}.")
    return limit
