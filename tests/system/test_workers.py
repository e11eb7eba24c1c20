"""The pipeline on real Celery workers: nothing here runs a stage itself."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from random import Random

import redis

from network_intel.local.home import Home
from tests.support.files import calendar, event, google, linkedin, mail, mbox
from tests.support.product import eventually


def test_every_kind_of_change_reaches_the_list(live):
    sam = live.join()
    kim = live.join("Kim Roy", sam.collection)
    yesterday = datetime.now(UTC) - timedelta(days=1)
    sam.upload(mbox(mail("ada@x.example", sam.email, yesterday), mail(sam.email, "ada@x.example", yesterday)))
    kim.upload(calendar(event(yesterday, [kim.email, "bob@x.example"])))
    kim.upload(linkedin(("Cy", "Lo", "cy", "", "", "")))
    sam.upload(google("dee@x.example"))
    sam.request("POST", "/contacts", json={"name": "Ada", "emails": ["ada@x.example"]})
    bob = sam.request("POST", "/contacts", json={"name": "Bob", "emails": ["bob@x.example"]}).json()["id"]
    eventually(lambda: sam.ratings() == {"Ada": "medium", "Bob": "high", "Cy Lo": "low", "dee@x.example": "low"})

    kim.request("PATCH", f"/contacts/{bob}/strengths/me", json={"override": "cold"})
    sam.request("POST", "/exclusions", json={"value": "x.example"})
    eventually(lambda: sam.ratings() == {"Ada": "none", "Bob": "low", "Cy Lo": "low", "dee@x.example": "low"})
    assert "@x.example" not in live.log


def test_the_sweep_finds_work_whose_task_was_lost(live):
    sam = live.join()
    broker = redis.Redis(unix_socket_path=str(Home(live.home).valkey_socket))
    # As if a task had been queued and Redis had then lost it.
    broker.set("network-intel:queued:import", 1, ex=2)
    sam.upload(google("ada@x.example"))
    assert eventually(lambda: sam.ratings() == {"ada@x.example": "low"})


def test_eight_clients_identifying_at_once_get_no_error_and_no_second_primary(live):
    sam = live.join()
    # Five people, each a ring of addresses and phones that every client walks in an order of its own.
    links = [(f"p{p}-{n}@x.example", f"{p + 1}{(n + step) % 4}") for p in range(5) for n in range(4) for step in (0, 1)]

    def client(seed):
        shuffled = Random(seed).sample(links, len(links))
        return {sam.request("POST", "/identify", json={"email": e, "phoneNumber": p}).status_code for e, p in shuffled}

    with ThreadPoolExecutor(8) as pool:
        assert set().union(*pool.map(client, range(8))) == {200}
    rows = sam.request("GET", "/contacts").json()["results"]
    assert sorted(sorted(row["emails"]) for row in rows) == [
        [f"p{p}-{n}@x.example" for n in range(4)] for p in range(5)
    ]
    assert "ERROR" not in live.log
    assert "deadlock" not in (live.home / "logs/postgres.log").read_text()
