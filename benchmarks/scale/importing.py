"""Files and single changes, arriving in a collection that is already full."""

import mailbox
from datetime import UTC, datetime, timedelta
from email.utils import getaddresses, parsedate_to_datetime
from pathlib import Path
from random import Random

from benchmarks.main_job import linkedin_export, one_change
from benchmarks.measure import peak_memory, report, report_spread, seconds_for
from benchmarks.scale.population import COLLECTION, MEMBERS, ROLES, Population, address, family_name, given_name
from benchmarks.scale.rebuilding import run
from tests.support.files import linkedin, mail, mbox
from tests.support.product import Product, RemoteMember, eventually

CONNECTIONS = 5000
MAILS = 50_000
CHANGES = 200
BULK = 30_000
_BODY_LINE = "A line of a mail's text or of an attachment, as long as mail programs make them.\n"


def new_member(product: Product, population: Population) -> None:
    nia = product.join("Nia Bell", COLLECTION)
    content = _connections(population, 0)
    nia.request("GET", "/members")

    def upload_and_wait() -> None:
        nia.upload(content)
        eventually(lambda: not product.sql("SELECT 1 FROM pending_work LIMIT 1"), longest_pause=0.1)

    report(
        f"A new member's {CONNECTIONS:,} connections, uploaded, until settled", f"{seconds_for(upload_and_wait):.1f} s"
    )
    (product.folder / "connections.csv").write_text(_connections(population, CONNECTIONS))
    seconds = _import(product, "connections.csv", product.join("Oli Berg", COLLECTION).email)
    report("  another's, with import_file", f"{seconds:.1f} s")


def _connections(population: Population, first: int) -> str:
    """A third of them are in the collection already."""
    random, rows = Random(first), []
    for number, known in enumerate(random.sample(range(population.contacts), CONNECTIONS), first):
        email = address(population.contacts + number if number % 3 else known)
        job = (population.firm(population.some_firm(random)).name, random.choice(ROLES)) if number % 3 else ("", "")
        rows.append((given_name(random), family_name(random), f"new{number}", email, *job))
    return linkedin(*rows)


def mailbox_import(product: Product, population: Population) -> None:
    random, now, path = Random(3), datetime.now(UTC), product.folder / "mail.mbox"
    own = f"Sam Lee <{MEMBERS[0]}>"
    with path.open("w") as box:
        for number in range(MAILS):
            # One mailbox reaches a part of the collection, and a few people in it most of all.
            people = [address(int(random.paretovariate(0.25)) * 7919 % population.contacts) for _ in range(3)]
            others = people[: random.choice([1, 1, 1, 2, 3])]
            sender, to = (own, others) if random.random() < 0.35 else (others[0], [own, *others[1:]])
            when = now - timedelta(seconds=random.randrange(10**8))
            body = _BODY_LINE * min(int(25 * random.paretovariate(1.1)), 50_000)
            box.write(mbox(mail(sender, to, when, body, Subject=f"Note {number}", Message_ID=f"<{number}@x>")))
    baseline = seconds_for(lambda: _read_with_standard_library(path))
    with peak_memory() as peak:
        seconds = _import(product, path.name, MEMBERS[0])
    label = f"{MAILS:,} mails ({path.stat().st_size / 1e6:.0f} MB), until rated"
    report(label, f"{seconds:.1f} s, {seconds / baseline:.1f}× the baseline's {baseline:.1f} s, {peak.megabytes} MB")


def _read_with_standard_library(path: Path) -> None:
    for message in mailbox.mbox(path, create=False):
        getaddresses([value for name in ("from", "to", "cc") for value in message.get_all(name, [])])
        parsedate_to_datetime(message["date"])


def _import(product: Product, name: str, member: str) -> float:
    return seconds_for(lambda: run(product, "import_file", name, "--collection", COLLECTION, "--member", member))


def changes(sam: RemoteMember, backend: str) -> None:
    seconds = [one_change(sam, f"{backend}{number}") for number in range(CHANGES)]
    report_spread(f"An uploaded mail, until the list on {backend} shows its rating", seconds)


def changes_during_import(sam: RemoteMember, teammate: RemoteMember, backend: str) -> None:
    seconds: list[float] = []
    while len(seconds) < 100:
        bulk = teammate.upload(linkedin_export(BULK, f"{backend}{len(seconds)}x"))
        while teammate.request("GET", f"/imports/{bulk}").json()["status"] == "running":
            seconds.append(one_change(sam, f"during{backend}{len(seconds)}"))
    report_spread(f"  during a teammate's imports of {BULK:,} connections each", seconds)
