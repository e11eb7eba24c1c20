"""Faults amid a stream of writes, on real processes. FAULT_KILLS=120 FAULT_SEED=7 with `-s` is a long round."""

import os
import re
import time
from concurrent.futures import ThreadPoolExecutor

from jobs.runner import MAX_ATTEMPTS
from tests.support import at_full_size
from tests.support.faults_audit import discrepancies
from tests.support.faults_ledger import MEMBERS
from tests.support.faults_stream import Stream
from tests.support.faults_strikes import Strikes
from tests.support.files import TODAY
from tests.support.product import eventually

KILLS = int(os.environ.get("FAULT_KILLS") or 0)
SEED = int(os.environ.get("FAULT_SEED") or 1)
DRAIN_SECONDS = 300


def start(product, cluster):
    product.env |= {"OPENSEARCH_URL": cluster.url, "NETWORK_INTEL_AS_OF": str(TODAY)}
    product.up()
    # A crash then loses seconds, and not a fifth of one, of the commits that did not wait for the disk.
    product.sql("ALTER SYSTEM SET wal_writer_delay = '10s'")
    product.sql("SELECT pg_reload_conf()")
    members = {name: product.join(name.title(), "fund") for name in MEMBERS}
    with ThreadPoolExecutor() as pool:
        assert all(pool.map(lambda member: member.headers, members.values()))
    eventually(lambda: product.sql("SELECT 1 FROM backfill_runs WHERE status = 'done'"))
    return members


def queue(product):
    return product.sql("SELECT DISTINCT stage, set_aside_at IS NOT NULL FROM pending_work")


def only_meetings_are_left_and_set_aside(product):
    if not KILLS:
        # A short round skips to a failing key's last try, and spares the half minute of pauses before it.
        product.sql(
            f"""UPDATE pending_work SET retry_at = now(), attempts = {MAX_ATTEMPTS - 1} WHERE id IN (
                SELECT id FROM pending_work WHERE stage = 'meeting' AND retry_at > now() AND set_aside_at IS NULL
                FOR UPDATE SKIP LOCKED)"""
        )
    return queue(product) == [("meeting", True)]


def drift(product):
    check = product.start("reconcile", "--check")
    output, errors = check.communicate(timeout=600)
    counts = re.findall(r"(\w+): ([\d,]+) checked, ([\d,]+) drifted", output)
    assert "search" in [cache for cache, _, _ in counts], errors
    drifted = {cache: int(number.replace(",", "")) for cache, _, number in counts}
    assert check.returncode == any(drifted.values()), errors
    return drifted


def test_acknowledged_writes_survive_every_fault_and_leave_no_drift(product, cluster):
    started = time.monotonic()
    members = start(product, cluster)
    first_index = product.sql("SELECT name FROM search_indexes")
    stream = Stream(members, SEED)
    ledger = stream.ledger

    with Strikes(product, cluster, stream, SEED) as strikes:
        strikes.break_meetings()
        with stream.running():
            for fault in strikes.one_of_each():
                strikes.strike(fault)
        eventually(lambda: only_meetings_are_left_and_set_aside(product), DRAIN_SECONDS)
        wrong = discrepancies(ledger, members, with_meetings=False)
        assert not wrong, "\n".join(wrong[:20])
        [[set_aside]] = product.sql("SELECT count(DISTINCT (scope_id, subject_id)) FROM pending_work")
        strikes.mend_meetings()

        faults = strikes.endless()
        with stream.running():
            strikes.strike(strikes.everything)
            while strikes.kills < KILLS:
                strikes.strike(next(faults))

    # Before `reconcile`, which would do what the workers had left.
    eventually(lambda: not queue(product), DRAIN_SECONDS)
    wrong, drifted = discrepancies(ledger, members), drift(product)
    summary = {
        "faults": dict(strikes.struck),
        "SIGKILLs": f"{strikes.kills} faults, {strikes.processes_killed} processes",
        f"acknowledged writes ({ledger.acknowledged.total()})": dict(ledger.acknowledged),
        "records uploaded": sum(records for _, _, records in ledger.imports),
        "people": len(ledger.people),
        "unanswered requests, each sent again": dict(ledger.unanswered),
        "meeting keys set aside until the restart": set_aside,
        "discrepancies with the ledger": len(wrong),
        "drift": drifted,
        "seconds": round(time.monotonic() - started),
    }
    print(f"\nFault round, seed {SEED}", *(f"{name}: {value}" for name, value in summary.items()), sep="\n  ")
    assert not wrong, "\n".join(wrong[:20])
    assert not any(drifted.values())
    assert product.sql("SELECT name FROM backfill_runs WHERE name NOT LIKE 'check %'") == [("backfill_search",)]
    assert product.sql("SELECT name FROM search_indexes") == first_index
    assert members["sam"].request("GET", "/contacts").headers["X-Search-Backend"] == "opensearch"


@at_full_size
def test_the_checks_notice_a_lost_row_and_lost_work(product, cluster):
    members = start(product, cluster)
    stream = Stream(members, SEED)
    with stream.running():
        stream.wait_for(60)
    eventually(lambda: not queue(product), DRAIN_SECONDS)
    assert discrepancies(stream.ledger, members) == []

    # With everything that follows from it, so that the caches agree and only the ledger knows.
    [[address]] = product.sql(
        """SELECT key FROM contact_emails JOIN private_ties USING (contact_id) ORDER BY key LIMIT 1"""
    )
    product.sql("DELETE FROM private_ties")
    product.run("backfill_strength")
    assert not any(drift(product).values())
    assert any(f"tie to {address}" in line and "'shared'" in line for line in discrepancies(stream.ledger, members))

    product.sql("CREATE RULE lose AS ON INSERT TO pending_work WHERE NEW.stage = 'search' DO INSTEAD NOTHING")
    assert members["sam"].request("PATCH", f"/contacts/{stream.ledger.by_hand[0].id}", json={"name": "Lost"}).ok
    eventually(lambda: not queue(product), DRAIN_SECONDS)
    product.sql("DROP RULE lose ON pending_work")
    assert {cache: keys for cache, keys in drift(product).items() if keys} == {"search": 1}
