"""Holding what the API shows against the ledger."""

from urllib.parse import urlsplit

from tests.support.faults_ledger import expected_row, expected_tie


def discrepancies(ledger, members, *, with_meetings=True):
    """A line for each acknowledged write that is missing or wrongly rated, and each contact that nobody wrote."""
    found = []
    for what, shown, expected in [
        *_imports(ledger, members),
        *_rows(ledger, members["sam"], with_meetings),
        *_ties(ledger, members, with_meetings),
        *_merges(ledger, members["sam"]),
    ]:
        if wrong := {name: (shown.get(name), value) for name, value in expected.items() if shown.get(name) != value}:
            found.append(f"{what}: (shown, expected) {wrong}")
    return found


def _imports(ledger, members):
    for member, import_id, records in ledger.imports:
        report = members[member].request("GET", f"/imports/{import_id}").json()
        report["stored"] = report.get("added", 0) + report.get("matched", 0)
        yield f"import {import_id}", report, {"status": "done", "total": records, "stored": records, "skipped": 0}


def _rows(ledger, reader, with_meetings):
    rows, query, count = {}, "limit=200&sort=name", 0
    while query:
        page = reader.request("GET", f"/contacts?{query}").json()
        rows |= {frozenset(row["emails"]): row for row in page["results"]}
        count, query = count + len(page["results"]), page["next"] and urlsplit(page["next"]).query
    groups = [person.group for person in ledger.people if person.group[0] is person]
    yield "the list", {"count": page["count"], "rows": count}, {"count": len(groups), "rows": len(groups)}
    for group in groups:
        row = rows.get(frozenset(person.email for person in group), {})
        yield f"row of {group[0].email}", row, expected_row(group, with_meetings=with_meetings)


def _ties(ledger, members, with_meetings):
    no_tie = {"shared": True}
    for person in ledger.by_hand:
        for name, member in members.items():
            ties = member.request("GET", f"/contacts/{person.id}/strengths").json().get("results", [])
            own = next((tie for tie in ties if tie["user"]["email"] == member.email), no_tie)
            yield f"{name}'s tie to {person.email}", own, expected_tie(person.group, name, with_meetings=with_meetings)


def _merges(ledger, reader):
    for merge in ledger.merges:
        log = reader.request("GET", f"/contacts/{merge.pair[0].id}/merges").json().get("results", [])
        shown = next(({"undone": bool(entry["undone_at"])} for entry in log if entry["id"] == merge.id), {})
        yield f"merge {merge.id}", shown, {"undone": merge.is_undone}
