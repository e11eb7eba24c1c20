from dataclasses import replace
from types import SimpleNamespace

import pytest
from django.core.management import CommandError, call_command

from contacts.models import Collection
from jobs import backfills, recomputing, stages
from jobs.backfills import Backfill, Pace, Step
from jobs.models import BackfillRun
from jobs.sql import execute
from network_intel.management import progress
from network_intel.operations.backfills import IN_ORDER
from tests.support.pipeline import DERIVED, row_versions, snapshot


def wipe():
    for model in DERIVED:
        model.objects.all().delete()


def is_on():
    return Collection.objects.get(slug="fund").relationship_strength


def test_the_five_rebuild_everything_and_a_second_run_writes_nothing(mirror, full, sam):
    healthy, found = snapshot(), sam.search()
    wipe()
    for name in IN_ORDER:
        call_command(name)
    assert (snapshot(), sam.search()) == (healthy, found)
    before = row_versions(*DERIVED)
    for name in IN_ORDER:
        call_command(name, collection="fund", chunk_size=2)
    assert (row_versions(*DERIVED), sam.search()) == (before, found)


def test_a_collections_backfill_leaves_other_workspaces_alone(full, outsider, capsys):
    oli = outsider.add_contact(name="Somebody")
    execute("UPDATE contact_relationship_rollups SET warm_count = 7")
    call_command("backfill_rollups", collection="fund")
    call_command("backfill_search")
    assert outsider.row(oli)["warm_count"] == 7
    assert capsys.readouterr().out.splitlines() == [
        "backfill_rollups: 14 keys, 5 changed",
        "backfill_search: nothing to do, since OPENSEARCH_URL is not set",
    ]


def counting(done):
    return Backfill("test", None, lambda: [Step(key, 1, lambda: range(9, 0, -1), done.append, 4) for key in "ab"])


def test_a_run_goes_on_from_its_last_chunk(db):
    done = []
    while counting(done).run(Pace(slice_seconds=1e-9)).status != "done":
        pass
    assert (done, BackfillRun.objects.get().total) == ([[1, 2, 3, 4], [5, 6, 7, 8], [9]] * 2, 18)


def test_a_throttled_run_takes_small_chunks_and_waits_between_them(db, monkeypatch):
    done, slept = [], []
    monkeypatch.setattr(backfills, "time", SimpleNamespace(monotonic=lambda: sum(slept), sleep=slept.append))
    counting(done).run(Pace(keys_per_second=3))
    assert (sum(slept), max(map(len, done))) == (6, 3)


def test_progress_has_an_eta(full, monkeypatch, capsys):
    monkeypatch.setattr(progress, "LOG_EVERY_SECONDS", 0)
    call_command("backfill_strength", chunk_size=1)
    assert "backfill_strength: 2 of 4 (50%), ETA 0:00:" in capsys.readouterr().err


def test_activation_turns_the_flag_on_last(mirror, full, sam, capsys):
    found = sam.search()
    assert is_on()
    call_command("deactivate_collection", "fund")
    wipe()
    call_command("activate_collection", "fund")
    lines = [line.partition(":")[0] for line in capsys.readouterr().out.splitlines()]
    assert (lines[1:6], lines[-2:]) == (IN_ORDER, ["search", "Ratings are on for fund."])
    assert sam.search() == found


def test_a_failed_step_leaves_the_flag_off_and_the_next_attempt_goes_on_from_it(full, monkeypatch, capsys):
    call_command("deactivate_collection", "fund")
    with monkeypatch.context() as patch:
        patch.setitem(stages._stages, "rollup", replace(stages.get_stage("rollup"), recompute=lambda *_: 1 / 0))
        with pytest.raises(CommandError, match="backfill_rollups failed with ZeroDivisionError"):
            call_command("activate_collection", "fund")
    assert not is_on()
    capsys.readouterr()
    call_command("activate_collection", "fund")
    assert (capsys.readouterr().out.partition(":")[0], is_on()) == ("backfill_rollups", True)


def test_a_step_that_does_not_hold_leaves_the_flag_off(full, monkeypatch):
    call_command("deactivate_collection", "fund")
    monkeypatch.setattr(recomputing, "_backfill", lambda *_: 0)
    execute("UPDATE contact_relationship_rollups SET warm_count = 7")
    with pytest.raises(CommandError, match="Verification found drift"):
        call_command("activate_collection", "fund")
    assert not is_on()
