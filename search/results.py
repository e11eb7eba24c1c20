from dataclasses import dataclass

from reachability.models import ContactRelationshipRollup

# For each facet, the number of contacts per value under all the other filters.
Facets = dict[str, dict[str, int]]


@dataclass(frozen=True)
class Page:
    count: int
    rollups: list[ContactRelationshipRollup]
    facets: Facets
    next_cursor: str | None
