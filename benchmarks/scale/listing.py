"""List pages over HTTP, each followed by a request to the baseline so that both meet the same noise."""

import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from random import Random
from statistics import median

from benchmarks.measure import report_spread
from benchmarks.scale.client import Client
from benchmarks.scale.population import Population
from benchmarks.scale.queries import KINDS, some_query
from tests.support import ROOT

WARM_UP = 300
DEPTH = 100_000


@contextmanager
def bare_server(env: dict[str, str]) -> Iterator[Client]:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        # gunicorn sets this too late for a connection that is already waiting, whose every reply would take 40 ms.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        options = [
            "--bind",
            f"fd://{listener.fileno()}",
            "--threads",
            "8",
            "--log-level",
            "warning",
            "--no-control-socket",
        ]
        command = [sys.executable, "-m", "gunicorn", *options, "benchmarks.scale.bare_view"]
        with subprocess.Popen(command, env=env, cwd=ROOT, pass_fds=[listener.fileno()]) as server:
            try:
                yield Client(f"http://127.0.0.1:{listener.getsockname()[1]}", {})
            finally:
                server.terminate()


def time_lists(api: Client, bare: Client, population: Population, backend: str, count: int) -> dict[str, float]:
    """Return each kind's median."""
    random, medians = Random(0), {}
    for number in range(WARM_UP):
        api.get(some_query(list(KINDS)[number % 3], random, population))
        bare.get("/rows/1")
    for kind in KINDS:
        random, replies, baseline = Random(kind), [], []
        for _ in range(count // 4 if kind == "broad filters" else count):
            replies.append(api.get(some_query(kind, random, population)))
            baseline.append(bare.get(f"/rows/{random.randrange(population.contacts - 50)}").seconds)
        if {reply.backend for reply in replies} != {backend}:
            raise RuntimeError(f"Not every list came from {backend}.")
        medians[kind] = median(reply.seconds for reply in replies)
        report_spread(
            f"List on {backend}, {kind} (median {median(reply.body['count'] for reply in replies):,.0f} matches)",
            [reply.seconds for reply in replies],
            f"{medians[kind] / median(baseline):.1f}× the baseline's {median(baseline) * 1000:.1f} ms",
        )
    return medians


def deep_cursor(api: Client) -> str:
    """Of the default order's page that starts 100,000 rows deep, or else of its last page."""
    cursor = ""
    for _ in range(DEPTH // 200):
        following = api.get(f"/contacts?limit=200{cursor}").body["next"]
        cursor = "&cursor=" + following.partition("cursor=")[2].partition("&")[0] if following else cursor
    return cursor


def time_deep_page(api: Client, cursor: str, backend: str) -> None:
    report_spread(
        f"List on {backend}, 100,000 rows deep", [api.get(f"/contacts?limit=50{cursor}").seconds for _ in range(100)]
    )
