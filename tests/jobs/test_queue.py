import pytest
from django.db import transaction

from jobs import pending
from jobs.models import PendingWork, Priority
from jobs.pending import at_priority, mark, mark_whole_scope
from jobs.runner import MAX_ATTEMPTS, MAX_FAILURES_PER_BATCH, run_batch, settle
from jobs.sql import execute, fetch_column
from jobs.stages import Phase, all_stages
from jobs.tasks import sweep
from jobs.wake import note_started

pytestmark = pytest.mark.django_db


@pytest.fixture
def calls(make_stage):
    seen = []
    make_stage(lambda scope_id, ids: seen.append((scope_id, ids)), subjects=lambda scope_id: [4, 5, 6, 7], batch_size=3)
    return seen


def make_retries_due():
    PendingWork.objects.update(retry_at=None)


def test_repeated_keys_are_computed_once_in_batches(calls):
    mark("test", 1, 9, [1, 2, 3, 4])
    mark("test", 1, 9, [1, 1, 4])
    settle(1)
    assert sorted(subject for _, ids in calls for subject in ids) == [1, 2, 3, 4]
    assert max(len(ids) for _, ids in calls) <= 3


def test_a_change_that_is_rolled_back_leaves_no_work(calls):
    with transaction.atomic():
        mark("test", 1, 9, [1])
        transaction.set_rollback(True)
    assert not pending.is_busy(1)


def test_a_whole_scope_becomes_its_subjects(calls):
    mark_whole_scope("test", 1, 9)
    settle(1)
    assert calls == [(9, [4, 5, 6]), (9, [7])]


def test_settling_leaves_other_workspaces_alone(calls):
    mark("test", 1, 9, [1])
    mark("test", 2, 8, [1])
    settle(1)
    assert (calls, pending.is_busy(2)) == ([(9, [1])], True)


def test_an_edit_overtakes_a_bulk_import_in_every_stage(make_stage):
    done = []
    first = make_stage(lambda scope_id, ids: mark("later", 1, scope_id, ids), batch_size=2)
    later = make_stage(lambda scope_id, ids: done.append(ids), "later", phase=Phase.ROLLUP)
    with at_priority(Priority.BULK):
        mark("test", 1, 9, [1, 2, 3, 4])
    run_batch(first)
    mark("test", 1, 9, [50])
    run_batch(first)
    run_batch(later)
    assert done == [[50]]


def test_a_failing_key_is_singled_out_then_set_aside_and_reported(make_stage, caplog):
    done, given_up = [], []

    def recompute(scope_id, ids):
        if 3 in ids:
            execute("SELECT 'ada@secret.example'::int")
        done.extend(ids)

    stage = make_stage(recompute, on_set_aside=given_up.append)
    mark("test", 1, 9, range(1, 9))
    run_batch(stage)
    assert done == [1, 2, 4, 5, 6, 7, 8]
    assert not run_batch(stage), "A retry waits."

    for _ in range(MAX_ATTEMPTS - 1):
        assert not pending.set_aside_work().exists()
        make_retries_due()
        run_batch(stage)
    assert list(pending.set_aside_work().values_list("subject_id", "last_error")) == [(3, "DataError")]
    assert given_up == [3]
    assert "Set aside key (9, 3) of stage test" in caplog.text
    make_retries_due()
    assert not run_batch(stage)
    assert not pending.is_busy(1)


def test_a_set_aside_key_is_cleared_by_a_later_success(calls):
    mark("test", 1, 9, [3])
    PendingWork.objects.update(set_aside_at="2026-01-01T00:00Z", attempts=MAX_ATTEMPTS)
    mark("test", 1, 9, [3])
    settle(1)
    assert (calls, PendingWork.objects.count()) == ([(9, [3])], 0)


def test_a_broken_stage_loses_nothing_and_stops_no_other(make_stage, calls):
    tries = []
    make_stage(lambda scope_id, ids: tries.append(ids) or 1 / 0, "broken")
    mark("broken", 1, 9, range(1, 1001))
    mark("test", 1, 9, [1])
    settle(1)
    assert calls == [(9, [1])]
    assert len(tries) == MAX_FAILURES_PER_BATCH
    assert PendingWork.objects.filter(stage="broken").count() == 1000


def test_a_violated_deferred_key_is_blamed_on_its_subject(make_stage):
    stage = make_stage(
        lambda *_: execute("INSERT INTO private_ties (member_id, contact_id, record_id) VALUES (0, 0, 0)")
    )
    mark("test", 1, 9, [3])
    run_batch(stage)
    assert pending.failing_work(1).get().last_error == "IntegrityError"


def test_one_task_is_queued_per_stage_until_it_starts(redis_client, django_capture_on_commit_callbacks):
    def change():
        with django_capture_on_commit_callbacks(execute=True):
            mark("rollup", 1, 9, [1])
        return redis_client.llen("network-intel:rollup")

    assert [change(), change()] == [1, 1]
    note_started("rollup")
    assert change() == 2


def test_a_write_succeeds_without_redis_and_the_sweep_finds_it(
    redis_client, settings, tmp_path, django_capture_on_commit_callbacks
):
    working = settings.REDIS_URL
    (tmp_path / "dead").touch()
    settings.REDIS_URL = f"unix://{tmp_path}/dead"
    with django_capture_on_commit_callbacks(execute=True):
        mark("rollup", 1, 9, [1])
    assert redis_client.llen("network-intel:rollup") == 0

    settings.REDIS_URL = working
    sweep()
    assert redis_client.llen("network-intel:rollup") == 1


def test_each_stage_has_its_own_task_and_queue():
    from network_intel.celery import app

    names = [stage.name for stage in all_stages()]
    assert {"import", "email_exchange", "meeting", "linkedin_connection", "address_book", "strength"} < set(names)
    assert {f"stage.{name}" for name in names} <= set(app.tasks)
    assert set(names) <= set(app.amqp.queues)


def test_bulk_work_keeps_the_planners_statistics_fresh(make_stage):
    execute("CREATE TABLE growing (n int)")
    make_stage(lambda *_: execute("INSERT INTO growing SELECT generate_series(1, 5000)"))
    with at_priority(Priority.BULK):
        mark("test", 1, 9, [1])
    settle(1)
    assert fetch_column("SELECT reltuples FROM pg_class WHERE relname = 'growing'") == [5000]
