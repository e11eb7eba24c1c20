"""Twelve real mailboxes against an independent reading of the rules."""

import csv
import json
from collections import Counter
from datetime import date

from tests.network_intel.test_commands import run
from tests.support import sample


def test_the_export_agrees_with_the_second_reading(db, settings):
    folder = sample("enron")
    settings.NETWORK_INTEL_AS_OF = date(2002, 1, 15)
    for owner in csv.DictReader((folder / "owners.tsv").read_text().splitlines(), delimiter="\t"):
        address, *aliases = owner["addresses"].split()
        run("add_member", address, "--collection", "enron", *(f"--alias={alias}" for alias in aliases))
        run("import_file", folder / f"{owner['mailbox']}.mbox.gz", "--collection", "enron", "--member", address)
    run("import_file", folder / "contacts.csv", "--collection", "enron", "--member", address)

    rows = json.loads(run("export_contacts", "--collection", "enron", "--format", "json"))
    expected = {row.pop("email"): row for row in csv.DictReader((folder / "expected.csv").read_text().splitlines())}
    columns = ["reachability", "warm_count", "known_count", "cold_count"]
    assert {row["emails"][0]: {column: str(row[column]) for column in columns} for row in rows} == expected
    assert Counter(row["reachability"] for row in rows) == {"high": 22, "medium": 173, "low": 834, "none": 423}
