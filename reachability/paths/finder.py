"""Intro paths: the chains that a search found, joined to the members who can start them, and ranked."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from django.db import OperationalError, transaction
from psycopg.errors import QueryCanceled

from contacts.access import team_by_id
from contacts.models import Contact, User
from jobs.sql import fetch_rows
from reachability.paths.legs import Leg, overlap_leg, tie_legs
from reachability.paths.search import TIMED_OUT, TOO_MANY, Chain, Search
from strength.models import TIER_RANK

MAX_HOPS = 3
MAX_PATHS = 50


class Person(NamedTuple):
    id: int
    name: str


@dataclass(frozen=True)
class Path:
    user: User
    # Ends with the target. Each leg leads to the contact in its position.
    contacts: list[Person]
    legs: list[Leg]

    @property
    def tier(self) -> str:
        return min((leg.tier for leg in self.legs), key=TIER_RANK.__getitem__)

    @property
    def stages(self) -> list[tuple[Leg, Person]]:
        return list(zip(self.legs, self.contacts, strict=True))


@dataclass
class Paths:
    results: list[Path] = field(default_factory=list)
    # Why the search was cut short, if it was.
    cut_short: str | None = None

    def best_routes(self, count: int) -> list[Path]:
        """The best path through each first contact. The others are mostly detours of it."""
        routes: dict[Person, Path] = {}
        for path in self.results:
            routes.setdefault(path.contacts[0], path)
        return list(routes.values())[:count]


class Route(NamedTuple):
    """A path before it has names and sentences."""

    user_id: int
    people: list[int]
    chain: Chain


class _Tie(NamedTuple):
    user_id: int
    own_contact_id: int
    tier: str
    score: float


def find_paths(collection_id: int, target_id: int, max_hops: int = MAX_HOPS) -> Paths:
    """The best first: by the weakest leg, then by length. The target is a primary that the collection holds."""
    search = Search(collection_id, target_id)
    try:
        with transaction.atomic():
            search.run(max_hops)
            # Nothing was written, and this restores the timeout inside a caller's transaction.
            transaction.set_rollback(True)
    except OperationalError as error:
        if not isinstance(error.__cause__, QueryCanceled):
            raise
        search.cut_short = TIMED_OUT

    direct, *longer = search.chains
    # Each gives a path or more, unless it leads through the only member who could start it.
    chains = [direct, *heapq.nsmallest(2 * MAX_PATHS, longer, key=lambda c: _standing(c[0].tie_rank, c))]
    ranked = sorted(_with_ties(collection_id, target_id, chains), key=_order)
    cut_short = search.cut_short or (TOO_MANY if max(len(ranked), len(longer) / 2) > MAX_PATHS else None)
    routes = [Route(tie.user_id, _people(chain, target_id), chain) for tie, chain in ranked[:MAX_PATHS]]
    return Paths(describe(collection_id, routes), cut_short)


def _with_ties(collection_id: int, target_id: int, chains: list[Chain]) -> Iterator[tuple[_Tie, Chain]]:
    ties = defaultdict(list)
    rows = fetch_rows(
        """SELECT tie.contact_id, tie.user_id, member.contact_id, coalesce(strength_override, strength_tier),
                  coalesce(strength_score, 0)
           FROM user_contact_collections tie JOIN user_collections seat USING (user_id, collection_id)
           JOIN members member ON member.id = seat.member_id
           WHERE tie.contact_id = ANY(%s::bigint[]) AND collection_id = %s
             AND shared AND coalesce(strength_override, strength_tier) IS NOT NULL""",
        [list({_people(chain, target_id)[0] for chain in chains}), collection_id],
    )
    for contact_id, *tie in rows:
        ties[contact_id].append(_Tie(*tie))
    for chain in chains:
        people = _people(chain, target_id)
        yield from ((tie, chain) for tie in ties[people[0]] if tie.own_contact_id not in people)


def _people(chain: Chain, target_id: int) -> list[int]:
    return [*(step.contact_id for step in chain), target_id]


def _standing(tie_rank: int, chain: Chain) -> tuple[int, int, int]:
    ranks = [tie_rank, *(step.rank for step in chain)]
    return -min(ranks), len(ranks), -sum(ranks)


def _order(path: tuple[_Tie, Chain]) -> tuple[object, ...]:
    tie, chain = path
    scores = (-tie.score, -sum(step.score for step in chain))
    return (*_standing(TIER_RANK[tie.tier], chain), *scores, tie.user_id, [step.contact_id for step in chain])


def describe(collection_id: int, routes: list[Route]) -> list[Path]:
    if not routes:
        return []
    team = team_by_id(collection_id)
    everyone = Contact.objects.filter(pk__in={pk for _, people, _ in routes for pk in people})
    names = dict(everyone.values_list("id", "display_name"))
    first_legs = tie_legs(collection_id, {people[0] for _, people, _ in routes})
    return [
        Path(
            team[user_id],
            [Person(pk, names[pk]) for pk in people],
            [first_legs[user_id, people[0]], *map(overlap_leg, chain)],
        )
        for user_id, people, chain in routes
        # Somebody may have left, been erased or made their tie private since the search.
        if user_id in team and (user_id, people[0]) in first_legs and names.keys() >= set(people)
    ]
