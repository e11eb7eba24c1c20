"""Random data and queries give the same ids, order, counts and cursors on both backends."""

from dataclasses import replace
from random import Random

import pytest

from jobs.sql import execute
from search import opensearch, postgres
from search.mirror.indexes import live_index
from search.query import parse_query
from tests.support.searching import fill, random_query


def visible(page):
    return (
        [row.contact_id for row in page.rollups],
        page.count,
        page.facets,
        list(page.facets["stage"]),
        page.next_cursor,
    )


@pytest.mark.parametrize("seed", [0])
def test_both_backends_agree(mirror, sam, kim, neighbour, seed):
    random = Random(seed)
    fill(random, [sam, kim, neighbour])
    with_rows = with_pages = 0
    for _ in range(100):
        team = random.choice([[sam, kim], [neighbour]])
        parameters = random_query(random, [member.email for member in team])
        query = parse_query(team[0].seat.collection, parameters)
        while query:
            page = postgres.search_contacts(query)
            assert visible(opensearch.search_contacts(query, live_index().name)) == visible(page), parameters
            with_rows, with_pages = with_rows + bool(page.count), with_pages + bool(page.next_cursor)
            query = page.next_cursor and replace(query, cursor=page.next_cursor)
    assert min(with_rows, 2 * with_pages) > 60, "The queries are too dull to prove anything."


def test_paging_goes_past_10000_rows(mirror, sam):
    sam.upload("Email\n" + "".join(f"p{n:05}@x.example\n" for n in range(10_300)))
    execute("ANALYZE")
    query, names = parse_query(sam.seat.collection, {"limit": ["200"]}), []
    while query:
        page = opensearch.search_contacts(query, live_index().name)
        names += [row.contact.display_name for row in page.rollups]
        query = page.next_cursor and replace(query, cursor=page.next_cursor)
    assert (page.count, names) == (10_300, [f"p{n:05}@x.example" for n in range(10_300)])
