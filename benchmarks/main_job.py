"""From files to a ranked list."""

import csv
import time
from collections import Counter
from datetime import UTC, datetime, timedelta
from random import Random

from benchmarks.measure import peak_memory, report, timed
from benchmarks.operations import backup_and_restore
from tests.support import ROOT
from tests.support.files import mail, mbox, vcard
from tests.support.product import Product, RemoteMember, eventually

CONTACTS = 100_000
MAILS = 200_000
CARDS = 8000


def enron(product: Product) -> None:
    folder = ROOT.parent / "shared/samples/enron"
    if not folder.exists():
        report("Enron mailboxes", "skipped: the sample files are absent")
        return
    product.env["NETWORK_INTEL_AS_OF"] = "2002-01-15"
    with timed("Enron: 12 members, 11,140 mails, 26 commands, without `up`"):
        for owner in csv.DictReader((folder / "owners.tsv").read_text().splitlines(), delimiter="\t"):
            address, *aliases = owner["addresses"].split()
            product.run("add_member", address, "--collection", "enron", *(f"--alias={alias}" for alias in aliases))
            as_owner = ["--collection", "enron", "--member", address]
            product.run("import_file", folder / f"{owner['mailbox']}.mbox.gz", *as_owner)
        product.run("import_file", folder / "contacts.csv", *as_owner)
        rows = product.export("enron")
    report("  ratings", str(dict(Counter(row["reachability"] for row in rows))))


def demo(product: Product) -> None:
    with timed("First `up --demo`, until its link is printed"):
        product.up("--demo")


def large_files(product: Product) -> None:
    product.run("add_member", "sam@fund.example", "--collection", "fund")
    (product.folder / "connections.csv").write_text(linkedin_export(CONTACTS))
    random, now = Random(1), datetime.now(UTC)
    line = "QSBsaW5lIG9mIGFuIGF0dGFjaG1lbnQgaW4gYmFzZTY0LCBhcyBtYWlsIHByb2dyYW1zIGRv\n"
    with (product.folder / "mail.mbox").open("w") as box:
        for number in range(MAILS):
            person = int(random.paretovariate(0.3)) % CONTACTS
            ends = random.sample(["Sam Lee <sam@fund.example>", f"Person {person} <person{person}@x.example>"], 2)
            when = now - timedelta(seconds=random.randrange(10**8))
            # An attachment of 3 MB now and then, and one of 400 MB with no line end in it.
            body = line.strip() * 5_600_000 if number == 7 else line * (40_000 if number % 1000 == 0 else 68)
            box.write(mbox(mail(*ends, when, body, Message_ID=f"<{number}@x>")))
    photo = " ".join([line] * 50).strip()
    cards = (
        vcard(f"FN:Card {n}", f"EMAIL:card{n}@x.example", f"TEL:+1 202 555 {n:04}", f"PHOTO:{photo}")
        for n in range(CARDS)
    )
    (product.folder / "cards.vcf").write_text("".join(cards))
    size = (product.folder / "mail.mbox").stat().st_size / 1e9
    timed_import(product, "connections.csv", f"{CONTACTS:,} LinkedIn connections")
    timed_import(product, "mail.mbox", f"{MAILS:,} mails ({size:.1f} GB)")
    timed_import(product, "cards.vcf", f"{CARDS:,} vCards")
    timed_command(product, "export_contacts of them all as CSV", "export_contacts", "--collection", "fund")
    backup_and_restore(product)


def timed_import(product: Product, name: str, label: str) -> None:
    as_sam = ["--collection", "fund", "--member", "sam@fund.example"]
    timed_command(product, f"import_file, until rated: {label}", "import_file", name, *as_sam)


def timed_command(product: Product, label: str, *arguments: str) -> None:
    with timed(label), peak_memory() as peak:
        product.run(*arguments)
    report("  the largest Python process meanwhile", f"{peak.megabytes} MB")


def one_change(member: RemoteMember, number: str) -> float:
    address = f"probe{number}x@probe.example"
    member.request("POST", "/contacts", json={"emails": [address]})
    start = time.perf_counter()
    member.upload(mail(address, member.email, datetime.now(UTC) - timedelta(days=1)))
    eventually(
        lambda: member.request("GET", f"/contacts?q=probe{number}x&reachability=low").json()["count"],
        longest_pause=0.05,
    )
    return time.perf_counter() - start


def linkedin_export(size: int, tag: str = "") -> str:
    rows = (
        f"Person{n},Family{n % 997},https://www.linkedin.com/in/p{tag}{n},person{tag}{n}@x.example,"
        f"Firm {n % 9973},CTO,05 Jan 2023\n"
        for n in range(size)
    )
    return "First Name,Last Name,URL,Email Address,Company,Position,Connected On\n" + "".join(rows)
