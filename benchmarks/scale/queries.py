"""Seeded list queries of four kinds. Each has a sort, and its reply has every facet's counts."""

from collections.abc import Callable
from random import Random
from urllib.parse import urlencode

from benchmarks.scale.population import MEMBERS, ROLES, STAGES, Population, family_name, given_name

Filters = dict[str, str]
SORTS = [
    f"{sign}{key}"
    for key in ("name", "reachability", "strongest_connection", "last_interaction_at")
    for sign in ("", "-")
]


def _facets(random: Random, count: int) -> Filters:
    choices = {
        "reachability": ["high", "medium", "low", "none", "high,medium"],
        "strongest_connection": ["warm", "known", "cold", "inferred", "warm,known"],
        "key_connection": MEMBERS,
        "known_by": MEMBERS,
        "stage": STAGES,
    }
    return {name: random.choice(choices[name]) for name in random.sample(list(choices), count)}


def by_facets(random: Random, population: Population) -> Filters:
    return _facets(random, random.choice([0, 1, 1, 1, 2, 2, 3]))


def by_text(random: Random, population: Population) -> Filters:
    given, family, firm = given_name(random), family_name(random), population.firm(population.some_firm(random)).name
    typed = random.choice([{"q": f"{given} {family[:2]}"}, {"q": given}, {"q": family}, {"q": family[:4]}, {"q": firm}])
    return typed | _facets(random, random.choice([0, 0, 1]))


def by_organization(random: Random, population: Population) -> Filters:
    return {"organization": population.firm(population.some_firm(random)).name} | _facets(random, random.choice([0, 1]))


def broadly(random: Random, population: Population) -> Filters:
    """Filters that no tally covers, and that keep from a few hundredths to half of the collection."""
    choices = [
        {"title": random.choice(ROLES)},
        {"last_interaction_after": f"{random.randint(7, 180)}d"},
        {"last_interaction_before": f"{random.randint(180, 720)}d"},
        {"known_by": ",".join(random.sample(MEMBERS, 2))},
        {"q": given_name(random)[:2]},
    ]
    return _facets(random, random.choice([0, 1])) | random.choice(choices)


KINDS: dict[str, Callable[[Random, Population], Filters]] = {
    "facet filters": by_facets,
    "text search": by_text,
    "organisation": by_organization,
    "broad filters": broadly,
}


def some_query(kind: str, random: Random, population: Population) -> str:
    return "/contacts?" + urlencode(KINDS[kind](random, population) | {"sort": random.choice(SORTS)})
