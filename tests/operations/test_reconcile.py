import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from django.core.management import CommandError, call_command
from django.utils import timezone

from connections.models import EdgeKind
from contacts.editing import change_contact
from contacts.profile_json import read_history
from contacts.profiles import Profile
from jobs import stages
from jobs.backfills import Pace
from jobs.clock import age_if_due
from jobs.models import BackfillRun, PendingWork
from jobs.runner import run_batch, settle
from jobs.sql import execute
from network_intel.operations.caches import cache_stages
from network_intel.operations.reconciling import reconcile_nightly, reconciler
from tests.search.test_mirror import ALIAS, call, document
from tests.support.files import MIDNIGHT, mail, stint
from tests.support.pipeline import DERIVED, row_versions, snapshot


def reconcile(capsys, *, fails=False, **options):
    """The caches with drift."""
    capsys.readouterr()
    if fails:
        with pytest.raises(CommandError, match="There is drift"):
            call_command("reconcile", **options)
    else:
        call_command("reconcile", **options)
    return re.findall(r"^(\w+): (?:.* [1-9]\d* drifted|the index)", capsys.readouterr().out, re.MULTILINE)


def one_row(table, condition="true"):
    return f"WHERE id = (SELECT min(id) FROM {table} WHERE {condition})"


def edge(kind):
    return one_row("contact_connections", f"kind = '{kind}'")


DAMAGE = [
    *((kind, f"DELETE FROM contact_connections {edge(kind)}") for kind in EdgeKind.values),
    ("meeting", f"UPDATE contact_connections SET metadata = '{{}}' {edge('meeting')}"),
    ("work_overlap", f"UPDATE contact_connections SET date_to = '2021-01-01' {edge('work_overlap')}"),
    ("board_peer", f"UPDATE contact_connections SET bridge_entity_type = 'school' {edge('board_peer')}"),
    ("work_overlap", "DELETE FROM tenures " + one_row("tenures", "kind = 'work_overlap'")),
    (
        "work_overlap",
        """INSERT INTO contact_connections (contact_a_id, contact_b_id, kind, strength_score)
           SELECT max(id), min(id), 'work_overlap', 1 FROM contacts""",
    ),
    ("strength", "UPDATE user_contact_collections SET strength_tier = 'warm' WHERE strength_tier = 'cold'"),
    ("strength", f"DELETE FROM user_contact_collections {one_row('user_contact_collections')}"),
    ("inference", f"DELETE FROM go_betweens {one_row('go_betweens')}"),
    ("rollup", "UPDATE contact_relationship_rollups SET reachability = 3 WHERE reachability = 0"),
    ("rollup", "UPDATE contact_relationship_rollups SET inferred_count = 9"),
    ("rollup", f"DELETE FROM contact_relationship_rollups {one_row('contact_relationship_rollups')}"),
    ("tally", f"UPDATE rollup_tallies SET contacts = contacts + 1 {one_row('rollup_tallies')}"),
    ("tally", "DELETE FROM rollup_tallies"),
    ("lists", f"DELETE FROM list_memberships {one_row('list_memberships')}"),
    ("lists", f"DELETE FROM company_staff {one_row('company_staff')}"),
    ("company_summary", "UPDATE shared_list_network_summaries SET direct_count = 0"),
    ("company_summary", "DELETE FROM shared_list_network_summaries"),
]


def test_damage_in_each_cache_is_found_and_repaired(full, capsys, caplog):
    healthy = snapshot()
    for cache, statement in DAMAGE:
        assert execute(statement), statement
        damaged = snapshot()
        assert reconcile(capsys, check=True, fails=True)[0] == cache
        assert snapshot() == damaged
        assert cache in reconcile(capsys, collection="fund")
        assert snapshot() == healthy
        assert f"Drift in {cache}" in caplog.text
    assert {cache for cache, _ in DAMAGE} == {stage.name for stage in cache_stages()}


def test_damage_in_the_index_is_found_and_repaired(mirror, full, sam, capsys):
    healthy = sam.search()
    first, second = (row["id"] for row in healthy["results"][:2])
    ghost = document(mirror, first) | {"contact_id": 10**9}
    faults = [
        ("DELETE", f"{ALIAS}/_doc/{first}?refresh", None),
        ("PUT", f"{ALIAS}/_doc/{second}?refresh", document(mirror, second) | {"words": []}),
        ("PUT", f"{ALIAS}/_doc/{10**9}?refresh", ghost),
        ("DELETE", "*", None),
    ]
    for method, path, body in faults:
        call(mirror, method, path, json=body)
        assert reconcile(capsys, check=True, fails=True) == reconcile(capsys) == ["search"]
        assert (sam.search(), reconcile(capsys, check=True)) == (healthy, [])


def test_healthy_data_has_no_drift_and_is_not_written(full, capsys):
    before = row_versions(*DERIVED)
    assert (reconcile(capsys, check=True), reconcile(capsys), row_versions(*DERIVED)) == ([], [], before)


def test_time_passing_is_not_drift(full, sam, settings, capsys):
    settings.NETWORK_INTEL_AS_OF = None
    with time_machine.travel(MIDNIGHT + timedelta(hours=1)):
        age_if_due()
        sam.upload(mail("p4@people.example", sam.email, MIDNIGHT + timedelta(hours=12)), settles=False)
        for name in ("import", "email_exchange"):
            run_batch(stages.get_stage(name))
    for hours in (13, 23.9, 24.1, 24 * 200):
        with time_machine.travel(MIDNIGHT + timedelta(hours=hours)):
            assert reconcile(capsys, check=True) == []


def test_mail_from_a_fast_clock_is_scheduled_to_count_at_its_time(sam, ada, settings):
    settings.NETWORK_INTEL_AS_OF = None
    soon = datetime.now(UTC).replace(microsecond=0) + timedelta(hours=1)
    sam.upload(mail("ada@acme.example", sam.email, soon), settles=False)
    settle(sam.seat.workspace_id)
    assert list(PendingWork.objects.values_list("stage", "retry_at")) == [("email_exchange", soon)]
    assert "Updating" not in sam.browser.get("/c/fund/contacts").text


@pytest.mark.parametrize("stages_run", range(3))
def test_work_that_is_on_its_way_is_not_drift(full, sam, stages_run):
    sam.add_person("Far", work=[stint("Delta")])
    close = sam.search("reachability=high")["results"][0]["id"]
    change_contact(sam.seat, close, Profile(), set(), read_history({"work": [stint("Delta")]}))
    for name in ["work_overlap", "inference"][:stages_run]:
        assert run_batch(stages.get_stage(name))
    runs = [reconciler(stage, None, repair=False).run(Pace(chunk_size=1)) for stage in reversed(cache_stages())]
    assert [run.name for run in runs if run.differing] == []


def night(days=1):
    with time_machine.travel(timezone.now().replace(hour=3, minute=1) + timedelta(days=days)):
        for _ in range(len(cache_stages()) + 2):
            reconcile_nightly()


def test_the_nightly_round_repairs_once_a_night_and_alerts_past_the_threshold(full, settings, alerts):
    healthy = snapshot()
    settings.DRIFT_ALERT_KEYS = 5
    reconcile_nightly()
    assert not BackfillRun.objects.exists(), "A new installation waits for its first night."
    for days, rows in ((1, "WHERE id > (SELECT min(id) FROM contact_relationship_rollups)"), (2, "")):
        execute(f"UPDATE contact_relationship_rollups SET warm_count = 7 {rows}")
        night(days)
        assert (snapshot(), BackfillRun.objects.count()) == (healthy, days * len(cache_stages()))
    assert alerts == ["Network Intel: The rollup cache had drifted in 5 of 5 keys, now repaired."]


def test_a_cache_that_cannot_be_checked_holds_up_no_other(full, monkeypatch, alerts, capsys):
    broken = replace(stages.get_stage("meeting"), recompute=lambda *_: 1 / 0)
    monkeypatch.setitem(stages._stages, "meeting", broken)
    healthy = snapshot()
    execute("DELETE FROM go_betweens")
    night()
    assert (snapshot(), len(alerts), "meeting cache could not be reconciled" in alerts[0]) == (healthy, 1, True)
    with pytest.raises(CommandError, match=r"meeting could not be checked: .* ZeroDivisionError"):
        call_command("reconcile", check=True)
    assert "rollup: 5 checked" in capsys.readouterr().out
