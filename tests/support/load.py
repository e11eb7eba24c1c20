"""Clients that read and write one collection at once, beside an import that never lets up."""

import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import count
from math import ceil
from random import Random

import requests

from tests.support.files import jsonl, linkedin, mail, mbox, stint
from tests.support.product import eventually

# Few enough that clients and imports keep meeting on the same rows.
REGULARS = 60
FIRMS = 40
# An upload queues behind the clients' requests, so it is sent well before it is needed.
FILES_AHEAD = 3
# Just under the default rate limit, which a fast machine would otherwise reach.
REQUESTS_A_SECOND_PER_TOKEN = 95


@dataclass
class Load:
    # Seconds per request, by the kind of action.
    latencies: dict[str, list[float]]
    errors: list[str]
    imported_records: int
    # Of the clients' time, how long no bulk import was running, by the server's reports. Larger files bring it to 0.
    seconds_without_import: float

    @property
    def requests(self):
        return sum(map(len, self.latencies.values()))


class Failed(Exception):
    pass


class Caller:
    def __init__(self, member, pause=0):
        self.member, self.pause = member, pause
        self.root = f"{member.product.url}/api/v2/collections/{member.collection}"
        self.session = requests.Session()
        self.session.headers.update(member.headers)
        self.action, self.latencies, self.errors = "import", defaultdict(list), []

    def call(self, method, path, status=200, **options):
        start = time.perf_counter()
        try:
            reply = self.session.request(method, self.root + path, timeout=120, **options)
            error = reply.status_code != status and f"{reply.status_code} {reply.text[:200]}"
        except requests.RequestException as failure:
            error = repr(failure)
        took = time.perf_counter() - start
        self.latencies[self.action].append(took)
        time.sleep(max(self.pause - took, 0))
        if error:
            self.errors.append(f"{self.action}: {method} {path}: {error}")
            raise Failed(self.errors[-1])
        return reply.json() if reply.content else None

    def upload(self, content):
        return self.call("POST", "/imports", 202, files={"file": ("upload", content)})["id"]

    def finished(self, import_id):
        def ended():
            report = self.member.request("GET", f"/imports/{import_id}").json()
            return report["status"] != "running" and report

        return eventually(ended, 600)


class Client(Caller):
    """Each action is one that must succeed, whatever the others do meanwhile."""

    def __init__(self, member, pause, number, regulars, lists):
        super().__init__(member, pause)
        self.number, self.random, self.regulars, self.lists = number, Random(number), regulars, lists
        self.serials, self.uploads = count(), []

    def run(self, deadline):
        # Between them the clients begin with every action, so that even the shortest run has them all.
        self.action = list(ACTIONS)[self.number % len(ACTIONS)]
        while True:
            with suppress(Failed):
                getattr(self, self.action)()
            if time.monotonic() > deadline:
                return
            [self.action] = self.random.choices(list(ACTIONS), list(ACTIONS.values()))

    @property
    def somebody(self):
        return f"/contacts/{self.random.choice(self.regulars)}"

    def filter(self):
        filters = ["reachability=high,medium", "known_by=me", "title=cto", "last_interaction_after=90d"]
        filters += [f"organization=Firm {self.random.randrange(FIRMS)}", f"list={self.lists['ruled']}"]
        self.call("GET", "/contacts?" + "&".join(self.random.sample(filters, self.random.randint(1, 2))))

    def search(self):
        self.call("GET", f"/contacts?q={self.random.choice(['reg', 'person', 'firm'])} {self.random.randrange(FIRMS)}")

    def page(self):
        sort = self.random.choice(["name", "-reachability", "-last_interaction_at"])
        following = self.call("GET", f"/contacts?limit=20&sort={sort}")["next"]
        self.call("GET", following.removeprefix(self.root))

    def contact(self):
        self.call("GET", self.somebody)

    def strengths(self):
        self.call("GET", f"{self.somebody}/strengths")

    def paths(self):
        self.call("GET", f"{self.somebody}/{self.random.choice(['', 'deep_'])}connection_paths")

    def read_lists(self):
        parts = ["", f"/{self.lists['ruled']}/history", f"/{self.lists['picked']}/organizations"]
        self.call("GET", f"/lists{self.random.choice(parts)}")

    def add(self):
        name = f"Added {self.number}x{next(self.serials)}"
        profile = {"name": name, "emails": [f"{name.replace(' ', '')}@load.example"], "work": [job(self.random)]}
        return self.call("POST", "/contacts", 201, json=profile)["id"]

    def edit(self):
        self.call("PATCH", self.somebody, json={"work": [job(self.random)]})

    def override(self):
        tier = self.random.choice(["warm", "known", "cold", None])
        self.call("PATCH", f"{self.somebody}/strengths/me", json={"override": tier})

    def private(self):
        self.call("PATCH", f"{self.somebody}/strengths/me", json={"shared": self.random.random() < 0.6})

    def identify(self):
        # Two regulars share each phone, so this also links them.
        number = self.random.randrange(REGULARS)
        self.call("POST", "/identify", json={"email": regular(number), "phoneNumber": f"+1202555{number // 2:04}"})

    def merge_and_undo(self):
        merge = self.call("POST", f"{self.somebody}/merge", json={"contact_id": self.add()})
        self.call("POST", f"/merges/{merge['id']}/undo")

    def pick(self):
        picked = self.random.sample(self.regulars, 3)
        self.call("POST", f"/lists/{self.lists['picked']}/contacts", json={"contact_ids": picked})

    def small_upload(self):
        self.uploads.append(self.upload(mails(self.random, self.member.email, 3)))


ACTIONS = {
    **{"filter": 6, "search": 4, "page": 2, "contact": 3, "strengths": 2, "paths": 2, "read_lists": 2},
    **dict.fromkeys(["add", "edit", "override", "private", "identify", "merge_and_undo", "pick", "small_upload"], 1),
}


class Importer(Caller):
    """Connections and mail by turns, with further files always waiting behind the one that is being imported."""

    def __init__(self, member, records):
        super().__init__(member)
        self.records, self.random, self.uploads = records, Random(0), []

    def send(self):
        if len(self.uploads) % 2:
            content = mails(self.random, self.member.email, self.records)
        else:
            first = len(self.uploads) * self.records
            people = [("Person", str(n), f"p{n}", f"p{n}@load.example") for n in range(first, first + self.records)]
            known = self.random.choices(range(REGULARS), k=len(people[::20]))
            people[::20] = [("Regular", str(n), f"r{n}", regular(n)) for n in known]
            content = linkedin(*((*person, f"Firm {self.random.randrange(2000)}", "CTO") for person in people))
        self.uploads.append(self.upload(content))

    def run(self, deadline):
        while time.monotonic() < deadline:
            with suppress(Failed):
                if self.call("GET", f"/imports/{self.uploads[-FILES_AHEAD]}")["status"] != "running":
                    self.send()
            time.sleep(0.2)


def seconds_uncovered(reports, start, end):
    idle, covered = timedelta(), start
    for report in reports:
        idle += max(min(datetime.fromisoformat(report["created_at"]), end) - covered, timedelta())
        covered = max(covered, datetime.fromisoformat(report["finished_at"] or report["created_at"]))
    return (idle + max(end - covered, timedelta())).total_seconds()


def regular(number):
    return f"regular{number}@load.example"


def job(random):
    return stint(f"Firm {random.randrange(FIRMS)}", random.randrange(2010, 2024), title=random.choice(["CTO", "CFO"]))


def mails(random, own_address, size):
    def one():
        other = random.choice([regular(random.randrange(REGULARS)), f"p{random.randrange(5000)}@load.example"])
        when = datetime.now(UTC) - timedelta(seconds=random.randrange(10**8))
        return mail(*random.sample([own_address, other], 2), when)

    return mbox(*(one() for _ in range(size)))


def prepare(caller):
    random = Random(0)
    people = [{"name": f"Regular {n}", "emails": [regular(n)], "work": [job(random)]} for n in range(REGULARS)]
    caller.finished(caller.upload(jsonl(*people)))
    # With the mirror, the list follows a moment later.
    eventually(lambda: caller.call("GET", "/contacts?q=regular")["count"] >= REGULARS)
    rows = caller.call("GET", "/contacts?q=regular&limit=200")["results"]
    rules = {"ruled": {"reachability": ["high", "medium"]}, "picked": None}
    lists = {name: caller.call("POST", "/lists", 201, json={"name": name, "rule": rules[name]})["id"] for name in rules}
    caller.call("POST", f"/lists/{lists['picked']}/organizations", json={"organizations": ["Firm 1", "Firm 2"]})
    return [row["id"] for row in rows], lists


def run_load(members, seconds, *, clients=20, import_records=20_000):
    """Once per collection. The first member imports files of `import_records`. Returns when every import has ended."""
    importer = Importer(members[0], import_records)
    regulars, lists = prepare(importer)
    pause = (ceil(clients / len(members)) + 1) / REQUESTS_A_SECOND_PER_TOKEN
    crowd = [Client(members[n % len(members)], pause, n, regulars, lists) for n in range(clients)]
    for _ in range(FILES_AHEAD):
        importer.send()
    callers, start, deadline = [importer, *crowd], datetime.now(UTC), time.monotonic() + seconds
    with ThreadPoolExecutor(len(callers)) as pool:
        list(pool.map(lambda caller: caller.run(deadline), callers))
    for caller in callers:
        caller.session.close()

    latencies = {action: [took for client in crowd for took in client.latencies[action]] for action in ACTIONS}
    reports = [caller.finished(one) for caller in callers for one in caller.uploads]
    errors = [error for caller in callers for error in caller.errors]
    errors += [f"Import {report['id']} failed: {report['error']}" for report in reports if report["status"] != "done"]
    idle = seconds_uncovered(reports[: len(importer.uploads)], start, start + timedelta(seconds=seconds))
    return Load(latencies, errors, sum(report["processed"] for report in reports), idle)
