"""The real server under many clients, and past its limits."""

import json
import uuid
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import requests
from urllib3 import encode_multipart_formdata

from network_intel.rates import SHARED_READS_A_MINUTE
from tests.support import FULL_SIZE
from tests.support.load import run_load

MIB = 1 << 20


def test_twenty_clients_beside_an_import_get_no_error(live):
    sam = live.join()
    team = [sam, live.join("Kim Roy", sam.collection)]
    seconds, records = (60, 20_000) if FULL_SIZE else (8, 2000)
    load = run_load(team, seconds, import_records=records)
    assert load.errors == []
    assert all(load.latencies.values()), "Every kind of action was tried."
    assert load.imported_records > 2 * records
    # A command returns once the workspace's work is done, which can fail as well, and would slow the next test.
    live.join("Lou Day", sam.collection)
    if FULL_SIZE:
        live.run("reconcile", "--collection", sam.collection, "--check")
    assert "ERROR" not in live.log
    assert "deadlock" not in (live.home / "logs/postgres.log").read_text()


def send_it_all(member, path, body, content_type, token=True):
    """Like urllib, and unlike curl, this reads no reply until it has sent the last byte."""
    connection = HTTPConnection(urlsplit(member.product.url).netloc, timeout=60)
    headers = {"Content-Type": content_type, **(member.headers if token else {})}
    with closing(connection):
        connection.request("POST", f"/api/v2/collections/{member.collection}{path}", body, headers)
        reply = connection.getresponse()
        return reply.status, json.load(reply)["detail"]


def test_a_client_that_is_still_sending_gets_its_refusal(live):
    sam = live.join()
    companies = f"/lists/{sam.request('POST', '/lists', json={'name': 'Targets'}).json()['id']}/organizations"
    # More than the sockets' buffers hold.
    text = "x" * (24 * MIB)
    upload = encode_multipart_formdata({"file": ("a.csv", text)})
    too_large = "The request is larger than the limit of {} MiB."
    assert send_it_all(sam, "/contacts", json.dumps({"name": text}), "application/json") == (413, too_large.format(1))
    assert send_it_all(sam, companies, *upload) == (413, too_large.format(20))
    assert send_it_all(sam, "/imports", *upload, token=False)[0] == 401
    assert sam.request("POST", "/contacts", data=iter([b"{}"])).status_code == 411
    assert sam.ratings() == {}


def test_an_upload_past_the_limit_is_refused_before_it_has_arrived(live):
    sam = live.join()
    with closing(HTTPConnection(urlsplit(live.url).netloc, timeout=60)) as connection:
        headers = {**sam.headers, "Content-Type": "multipart/form-data; boundary=b", "Content-Length": 11 << 30}
        connection.request("POST", f"/api/v2/collections/{sam.collection}/imports", b"--b", headers)
        reply = connection.getresponse()
        assert (reply.status, json.load(reply)) == (413, {"detail": "The request is larger than the limit of 10 GiB."})


def test_the_web_processes_count_requests_together(live):
    url = f"{live.url}/api/v2/shared?token={uuid.uuid4()}"
    replies = [requests.get(url, timeout=60) for _ in range(SHARED_READS_A_MINUTE + 1)]
    assert [reply.status_code for reply in replies] == [404] * SHARED_READS_A_MINUTE + [429]
    assert 0 < int(replies[-1].headers["Retry-After"]) <= 60
