from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from contacts.text import word_key
from reachability.models import ContactRelationshipRollup, Level, Reachability, StrongestConnection
from search.query import ContactQuery

FACETS = ["reachability", "strongest_connection", "key_connection", "known_by", "stage"]
MAX_STAGE_FACETS = 50

# For each facet, the number of contacts per value under all the other filters.
Facets = dict[str, dict[str, int]]
# The same as a backend has them: by level, by user id, and by stage as it is spelt.
Counts = dict[str, dict[Any, int]]


@dataclass(frozen=True)
class Page:
    count: int
    rollups: list[ContactRelationshipRollup]
    facets: Facets
    next_cursor: str | None
    backend: str


def read_counts(rows: Iterable[Sequence[Any]]) -> Counts:
    """From rows of a facet, a number or else a label, and a count."""
    counts: Counts = defaultdict(dict)
    for facet, number, label, contacts in rows:
        if number is not None or label:
            counts[facet][label or number] = contacts
    return counts


def total(query: ContactQuery, counts: Counts) -> int:
    by_level = counts["reachability"]
    return sum(by_level.get(level, 0) for level in set(query.reachability or by_level))


def make_facets(query: ContactQuery, counts: Counts) -> Facets:
    spellings = defaultdict(list)
    for label in counts["stage"]:
        spellings[word_key(label)].append(label)
    stages = sorted((-sum(counts["stage"][label] for label in labels), min(labels)) for labels in spellings.values())
    facets = {"stage": {label: -negated for negated, label in stages[:MAX_STAGE_FACETS]}}
    if not query.shows_ratings:
        return facets
    levels: dict[str, type[Level]] = {"reachability": Reachability, "strongest_connection": StrongestConnection}
    return {
        **{name: {level.key: counts[name].get(level.value, 0) for level in kind} for name, kind in levels.items()},
        **{name: {str(pk): counts[name].get(pk, 0) for pk in query.team} for name in ("key_connection", "known_by")},
        **facets,
    }
