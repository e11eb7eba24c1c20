"""Backfills outside a test's transaction, where two chunks really run at once."""

from dataclasses import replace
from random import Random
from threading import Barrier

import pytest
from django.core.management import call_command
from django.db import transaction

from connections import tenures
from connections.structural import STRUCTURAL
from contacts.editing import add_contact
from contacts.profile_json import read_history
from contacts.profiles import Profile
from jobs.backfills import Backfill, Pace, Step
from jobs.clock import age_if_due
from jobs.models import BackfillRun, PendingWork, Priority
from jobs.pending import at_priority, mark, mark_found
from jobs.recomputing import backfill_steps
from jobs.sql import execute, fetch_column
from jobs.stages import get_stage
from network_intel.operations.backfills import get_backfill
from tests.support.files import jsonl, people, stint
from tests.support.pipeline import DERIVED, row_versions, snapshot
from tests.support.team import Member
from tests.support.threads import in_thread


def test_a_parallel_rebuild_equals_the_live_result(transactional_db, monkeypatch):
    monkeypatch.setattr(tenures, "CROWD", 6)
    random, sam = Random(0), Member("sam@fund.example")

    def job():
        start = random.randint(2015, 2022)
        return stint(f"Firm {random.randrange(9)}", start, start + 3, size=20, department=random.choice("AB"))

    sam.upload(jsonl(*(person | {"work": [job(), job()]} for person in people(30))))
    sam.set_history(work=[job(), job()])
    sam.exchange("p1@people.example", received=[5], sent=[4])
    age_if_due()
    sam.settle()
    healthy = snapshot()
    assert all(healthy[name] for name in ("ContactConnection", "GoBetween"))
    for model in DERIVED:
        model.objects.all().delete()
    names = ["backfill_connections", "backfill_strength", "backfill_rollups"]
    for name in names:
        get_backfill(name, None).run(Pace(chunk_size=4))
    assert snapshot() == healthy, "Each is whole without the marks that it leaves."
    for model in DERIVED:
        model.objects.all().delete()
    call_command("backfill_ratings", chunk_size=4)
    assert (snapshot(), PendingWork.objects.count()) == (healthy, 0)
    before = row_versions(*DERIVED)
    for name in names:
        call_command(name, chunk_size=3)
    assert row_versions(*DERIVED) == before


def test_two_chunks_run_at_once_and_the_cursor_stops_before_one_that_fails(transactional_db):
    together = Barrier(2, timeout=60)

    def process(chunk):
        if chunk[0] <= 3:
            together.wait()
        return fetch_column("SELECT 0 / %s", [chunk[0] - 5])[0]

    with pytest.raises(Exception, match="division by zero"):
        Backfill("test", None, lambda: [Step("a", 1, lambda: range(1, 12), process, 2, in_parallel=True)]).run(Pace())
    assert BackfillRun.objects.values_list("status", "progress").get() == ("failed", {"a": 4})


def test_a_table_that_was_just_filled_is_vacuumed_before_a_step_unless_the_run_is_throttled(transactional_db):
    def vacuums_after(pace):
        Backfill("test", None, lambda: [Step("a", 1, lambda: range(1, 5), len, 2, in_parallel=True)]).run(pace)
        return fetch_column("SELECT vacuum_count FROM pg_stat_user_tables WHERE relname = 'filled'")

    execute("CREATE TABLE filled WITH (autovacuum_enabled = off) AS SELECT generate_series(1, 100000)")
    try:
        execute("SELECT pg_stat_force_next_flush()")
        assert [vacuums_after(pace) for pace in (Pace(keys_per_second=1000), Pace(), Pace())] == [[0], [1], [1]]
    finally:
        execute("DROP TABLE filled")


def test_an_edit_does_not_wait_for_the_end_of_a_backfill(sam):
    computed = []
    stage = replace(get_stage("rollup"), recompute=lambda _, subject_ids: computed.append(subject_ids))
    scope = sam.seat.workspace_id, sam.seat.collection_id
    mark("rollup", *scope, [9])
    with at_priority(Priority.BULK):
        mark("rollup", *scope, [1, 8])
    backfill_steps(stage, *scope)[0].process([1, 2])
    assert computed == [[1, 2], [9]]
    assert list(PendingWork.objects.values_list("subject_id", flat=True)) == [8]


def test_a_backfill_that_stops_after_the_tenures_loses_no_crossing_of_the_limit(sam, monkeypatch):
    monkeypatch.setattr(tenures, "CROWD", 3)
    sam.upload(jsonl(*people(3, work=[stint("Acme", 2020)])))
    fourth = add_contact(sam.seat, Profile(name="Fourth"), read_history({"work": [stint("Acme", 2020)]})).contact_id
    assert len(snapshot()["ContactConnection"]) == 3
    backfill_steps(STRUCTURAL[0].stage, sam.seat.workspace_id, sam.seat.workspace_id)[0].process([fourth])
    sam.settle()
    assert snapshot()["ContactConnection"] == []


def test_a_mark_stands_for_a_new_one_only_while_no_worker_can_take_it(transactional_db):
    @transaction.atomic
    def mark_both():
        with at_priority(Priority.BULK):
            mark_found("rollup", 1, 1, "SELECT unnest(ARRAY[7, 8, 8])", {})

    mark_both()
    with transaction.atomic():
        mark_both()
        assert PendingWork.objects.count() == 2
        in_thread(mark_both).result()
    assert PendingWork.objects.count() == 4
