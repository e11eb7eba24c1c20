"""Counts from tallies and pages from bands, against counting and sorting every row in Python."""

from collections import Counter
from dataclasses import replace
from random import Random

import pytest
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Sum

from contacts.models import Organization
from contacts.text import word_key
from jobs.sql import execute
from reachability.models import ContactRelationshipRollup
from search import postgres, tallies
from search.models import RollupTally
from search.query import parse_query
from search.results import make_facets
from search.sorting import SORTS
from tests.support.files import jsonl, people, stint
from tests.support.searching import fill, random_query
from tests.support.team import Member
from tests.support.threads import in_thread


def values_of(row):
    stage = row.contact.organization.stage if row.contact.organization else ""
    return {
        "reachability": [row.reachability],
        "strongest_connection": [row.strongest_connection],
        "key_connection": [row.key_user_id],
        "known_by": row.known_by,
        "stage": [stage] if stage else [],
    }


def passes(row, query, ignoring=None):
    values = values_of(row)
    values["stage"] = map(word_key, values["stage"])
    wanted = {name: set(getattr(query, name)) for name in values if name != ignoring}
    facets = (not chosen or chosen.intersection(values[name]) for name, chosen in wanted.items())
    last, before, after = row.last_interaction_at, query.last_interaction_before, query.last_interaction_after
    return all(facets) and (not before or (last and last < before)) and (not after or (last and last >= after))


def in_order(rows, sort):
    for key in reversed(SORTS[sort]):
        blank = [row for row in rows if getattr(row, key.column) is None]
        rest = [row for row in rows if row not in blank]
        rows = sorted(rest, key=lambda row: getattr(row, key.column), reverse=key.descending) + blank
    return [row.contact_id for row in rows]


def test_every_page_and_count_equals_reading_every_row(sam, kim, neighbour):
    random, collection = Random(1), sam.seat.collection
    fill(random, [sam, kim, neighbour])
    rows = list(ContactRelationshipRollup.objects.filter(collection=collection).select_related("contact__organization"))
    ways = Counter()
    for _ in range(150):
        parameters = random_query(random, [sam.email, kim.email])
        parameters = {name: values for name, values in parameters.items() if name not in ("q", "title", "organization")}
        query = parse_query(collection, parameters | {"limit": [random.choice(["4", "25"])]})
        counts = {
            name: Counter(value for row in rows if passes(row, query, name) for value in values_of(row)[name])
            for name in values_of(rows[0])
        }
        expected, found = in_order([row for row in rows if passes(row, query)], query.sort), []
        ways[tallies.can_count(query), len(query.known_by) > 1] += bool(expected)
        while query:
            page = postgres.search_contacts(query)
            assert (page.count, page.facets) == (len(expected), make_facets(query, counts)), parameters
            found += [row.contact_id for row in page.rollups]
            query = page.next_cursor and replace(query, cursor=page.next_cursor)
        assert found == expected, parameters
    assert min(ways[True, False], ways[True, True], ways[False, False]) > 3, "A way of counting was hardly tried."


def is_right(member):
    return tallies.recount(member.seat.collection_id, [1]) == []


def test_tallies_follow_every_kind_of_write(sam, kim, ada):
    sam.upload(jsonl(*people(4, work=[stint("Acme", stage="Seed")])))
    kim.exchange("ada@acme.example", received=[3], sent=[2])
    assert is_right(sam)
    for statement in (
        "UPDATE contact_relationship_rollups SET reachability = 3, known_by = '{1,2}' WHERE stage <> ''",
        "UPDATE contact_relationship_rollups SET key_user_id = NULL",
        f"DELETE FROM contact_relationship_rollups WHERE contact_id = {ada}",
        "TRUNCATE contact_relationship_rollups",
    ):
        execute(statement)
        assert is_right(sam), statement
    assert not RollupTally.objects.exists()


def test_a_stage_that_changes_moves_the_staff_in_filters_and_counts(sam):
    sam.upload(jsonl(*people(2, work=[stint("Acme", stage="Seed")])))
    sam.patch(f"organizations/{Organization.objects.get().pk}", stage="Series A")
    found = sam.search("stage=series a")
    assert (found["count"], len(found["results"]), found["facets"]["stage"]) == (2, 2, {"Series A": 2})
    assert not RollupTally.objects.filter(stage="Seed").exists()


@pytest.mark.django_db(transaction=True)
def test_writers_to_one_tally_do_not_wait_for_each_other():
    sam = Member("sam@fund.example")
    one, other, _ = (sam.add_contact(name=name) for name in "abc")
    promote = "UPDATE contact_relationship_rollups SET reachability = 3 WHERE contact_id = %s"
    with transaction.atomic():
        execute(promote, [one])
        in_thread(execute, f"SET lock_timeout = 1; {promote}", [other]).result()
    assert sam.search()["facets"]["reachability"] == {"high": 2, "medium": 0, "low": 0, "none": 1}
    assert is_right(sam)


def test_rollups_from_before_there_were_tallies_are_counted(sam):
    sam.upload(jsonl(*people(3, work=[stint("Acme", stage="Seed")])))
    found = sam.search("stage=seed")
    connection.check_constraints()
    MigrationExecutor(connection).migrate([("reachability", "0002_go_betweens")])
    assert "rollup_tallies" not in connection.introspection.table_names()
    MigrationExecutor(connection).migrate([("search", "0002_rollup_tallies")])
    assert (
        sam.search("stage=seed"),
        RollupTally.objects.filter(key_user_id=0).aggregate(all=Sum("contacts"))["all"],
    ) == (found, 3)
