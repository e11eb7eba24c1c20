"""The overview, the contact's page and forms, and acting on a selection."""

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from connections.activity import activity_by_quarter
from contacts.teams import show_ratings
from jobs.sql import execute
from network_intel.portal import overview
from tests.support.files import ago, crowd, jsonl, mail, mbox, people, stint

ADA = "ada@acme.example"


def test_the_overviews_figures_are_those_of_the_lists_they_lead_to(sam, kim):
    staff = {"Acme, Inc.": 2, "ACME": 1, "Beta": 4, "Self-employed": 5}
    for place, count in staff.items():
        sam.upload(jsonl(*people(count, f"{place[0]}{count}x", work=[stint(place)])))
    for row in sam.search()["results"]:
        kim.choose(row["id"], override="known" if row["organization"] == "Beta" else "warm")
    kim.choose(sam.search("organization=beta")["results"][0]["id"], shared=False)

    shown = sam.browser.get("/c/fund/overview").context
    assert [tuple(company) for company, _ in shown["companies"]] == [("Acme, Inc.", 3, 0, 0), ("Beta", 0, 3, 0)]
    assert sam.search("organization=Acme, Inc.&reachability=high")["count"] == 3
    assert {bar.level.key: bar.contacts for bar in shown["levels"]} == sam.search()["facets"]["reachability"]
    assert [[part.length for part in bar.segments] for bar in shown["levels"]] == [[100], [37.5], [], [12.5]]


def test_the_checklist_follows_what_is_done_and_can_be_hidden(sam):
    def checklist():
        return sam.browser.get("/c/fund/overview").context["checklist"]

    assert checklist() == (False, False, False)
    sam.meet(3, ADA)
    sam.browser.post("/c/fund/team/invitations", {"email": "kim@fund.example"})
    assert checklist() == (True, False, True)
    sam.browser.post("/c/fund/overview/hide-checklist")
    assert checklist() is None


def test_no_new_page_shows_ratings_while_they_are_off(sam, ada):
    sam.meet(3, ADA)
    show_ratings(sam.seat.collection, False)
    for path in ("overview", "privacy", "contacts", f"contacts/{ada}", f"contacts/{ada}/panel"):
        assert 'class="badge' not in sam.browser.get(f"/c/fund/{path}").text, path
    for path in ("overview/going-cold", f"contacts/{ada}/reasons"):
        assert sam.browser.get(f"/c/fund/{path}").status_code == 400


def test_activity_counts_as_scoring_does_and_is_its_owners_alone(sam, kim, ada):
    once = mail(ADA, kim.email, ago(1), Message_ID="<1@x>")
    kim.upload(mbox(once, mail(ADA, kim.email, ago(2), List_Unsubscribe="<mailto:x@x.example>")))
    kim.upload(
        mbox(once, mail(kim.email, ADA, ago(75)), mail(kim.email, ADA, ago(76)), mail(kim.email, ADA, ago(1200)))
    )
    for days in (3, -3):
        kim.meet(days, ADA)
    quarters = activity_by_quarter(kim.member.pk, ada)
    assert (len(quarters), quarters[0].year, quarters[0].number) == (12, 2023, 3)
    counted = [(one.year, one.number, one.sent, one.received, one.meetings) for one in quarters if one.total]
    assert counted == [(2026, 1, 1, 0, 0), (2026, 2, 1, 1, 1)]
    for path in (f"/c/fund/contacts/{ada}", f"/c/fund/contacts/{ada}/panel"):
        assert "Q2 2026: 1 sent, 1 received, 1 meeting" in kim.browser.get(path).text
        assert "Q2 2026" not in sam.browser.get(path).text, "Not even an admin."


def test_a_private_tie_is_behind_no_badge(sam, kim, ada):
    kim.meet(5, ADA)
    assert "small meeting" in sam.browser.get(f"/c/fund/contacts/{ada}/reasons").text
    kim.choose(ada, shared=False)
    for part in ("reasons", "panel"):
        assert "Kim" not in sam.browser.get(f"/c/fund/contacts/{ada}/{part}").text


def test_adding_a_contact_attaches_their_mail_and_a_refusal_keeps_what_was_typed(sam):
    sam.meet(5, ADA)
    typed = {"name": "Ada <b>", "emails": f"{ADA}; ada@home\r\n", "organization": "Acme", "title": "CTO"}
    refused = sam.browser.post("/c/fund/contacts/new", typed)
    assert (refused.status_code, "ada@home&quot; is not" in refused.text, "Ada &lt;b&gt;" in refused.text) == (
        400,
        1,
        1,
    )
    assert "Give at least" in sam.browser.post("/c/fund/contacts/new", {"title": "CTO"}).text
    for said in ("Contact added", "a contact already"):
        assert said in sam.browser.post("/c/fund/contacts/new", typed | {"emails": ADA}, follow=True).text
    sam.settle()
    [row] = sam.search()["results"]
    assert (row["name"], row["organization"], row["title"], row["reachability"]) == ("Ada <b>", "Acme", "CTO", "high")


def test_an_edit_saves_only_what_was_typed_over(sam, ada):
    url = f"/c/fund/contacts/{ada}/edit"
    shown = sam.browser.get(url).context["shown"]
    form = shown | {f"shown_{name}": value for name, value in shown.items()}
    sam.patch(f"contacts/{ada}", emails=[ADA, "meanwhile@home.example"])
    assert sam.browser.post(url, form | {"name": "Ada Lee", "phones": "+1 202 555 0100\r\n"}).status_code == 302
    row = sam.row(ada)
    assert (row["name"], len(row["emails"]), row["phones"]) == ("Ada Lee", 2, ["+1 202 555 0100"])
    sam.browser.post(url, form | {"emails": "new@home.example"})
    assert sorted(sam.row(ada)["emails"]) == ["meanwhile@home.example", "new@home.example"]
    sam.add_contact("bob@beta.example")
    assert "Another contact has" in sam.browser.post(url, form | {"emails": "bob@beta.example"}).text


def test_an_old_tab_does_not_share_a_tie_that_is_private_by_now(sam, ada):
    url, shown = f"/c/fund/contacts/{ada}/tie", {"shown_override": "", "shown_private": ""}
    sam.browser.post(url, shown | {"private": "on"})
    assert "Your tie is private" in sam.browser.post(url, shown | {"override": "warm"}, follow=True).text
    assert (sam.tie(ada).shared, sam.tie(ada).tier) == (False, "warm")
    sam.browser.post(url, shown | {"shown_private": "yes"})
    assert (sam.tie(ada).shared, sam.tie(ada).tier) == (True, "warm")


def test_signing_in_again_leads_back_to_the_page_and_not_to_its_fragment_or_form(client):
    page = "http://testserver/c/fund/contacts?q=a"
    fragment = client.get("/c/fund/contacts/1/panel", headers={"HX-Request": "true", "HX-Current-URL": page})
    form = client.post("/c/fund/contacts/1/tie", headers={"Referer": page})
    assert fragment["HX-Redirect"] == form.url == "/sign-in?next=/c/fund/contacts%3Fq%3Da"
    assert client.post("/sign-out", headers={"Referer": "http://elsewhere.example/x"}).url == "/sign-in?next=/"


def test_a_members_own_details_are_not_a_teammates_to_edit(sam, kim):
    listed = kim.add_contact(sam.email)
    assert "Edit details" not in kim.browser.get(f"/c/fund/contacts/{listed}").text
    assert kim.browser.post(f"/c/fund/contacts/{listed}/edit", {"name": "X"}).status_code == 403


def test_a_selection_stays_inside_the_collection(sam, neighbour, ada):
    both = f"{ada},{neighbour.add_contact(name='Theirs')}"
    exported = sam.browser.post("/c/fund/contacts/selection/export", {"contact_ids": both})
    assert [line.split(",")[1] for line in b"".join(exported.streaming_content).decode().splitlines()[1:]] == [
        "Ada Park"
    ]
    added = sam.browser.post("/c/fund/contacts/selection/list", {"contact_ids": both, "name": "New"}, follow=True)
    assert "1 contact added to New. Left out: 1" in added.text
    assert [one["contact_count"] for one in sam.get("lists")["results"]] == [1]
    for bad in ("", "x", ",".join(map(str, range(10_001)))):
        assert sam.browser.post("/c/fund/contacts/selection/export", {"contact_ids": bad}).status_code == 400


def test_a_chip_removes_one_value_however_it_was_written(sam, ada):
    query = "reachability=HIGH,low&known_by=me&q=a%26b&open=3"
    chips = sam.browser.get(f"/c/fund/contacts?{query}").context["chips"]
    assert {chip.value: chip.url.partition("?")[2] for chip in chips} == {
        "High": "reachability=low&known_by=me&q=a%26b",
        "Low": "reachability=high&known_by=me&q=a%26b",
        "Sam Lee": "reachability=HIGH%2Clow&q=a%26b",
        "a&b": "reachability=HIGH%2Clow&known_by=me",
    }


@pytest.mark.parametrize("path", ["contacts", "overview"])
def test_3_contacts_and_30_take_the_same_queries(sam, path):
    counts = []
    for count in (3, 30):
        sam.upload(jsonl(*people(count, work=[stint("Acme")])))
        # A large meeting both times, since the list reads each level on a page by itself.
        sam.meet(count, *(f"p{n}@people.example" for n in range(count)), *crowd(12))
        browser = sam.browser
        with CaptureQueriesContext(connection) as queries:
            assert browser.get(f"/c/fund/{path}").status_code == 200
        counts.append(len(queries))
    assert counts[0] == counts[1]


@pytest.mark.parametrize(("cause", "status"), [("admin_shutdown", 503), ("deadlock_detected", 500)])
def test_a_database_that_has_gone_is_told_from_a_fault_of_ours(sam, monkeypatch, cause, status):
    @transaction.atomic
    def fail(_):
        execute(f"DO $$ BEGIN RAISE {cause}; END $$")

    monkeypatch.setattr(overview, "count_by_level", fail)
    browser = sam.browser
    browser.raise_request_exception = False
    response = browser.get("/c/fund/overview")
    assert (response.status_code, "Retry-After" in response) == (status, status == 503)


def test_errors_are_pages_that_give_nothing_away(sam, kim, monkeypatch):
    monkeypatch.setattr(overview, "count_by_level", lambda _: int("a secret"))
    browser = kim.browser
    browser.raise_request_exception = False
    for path, status in (("status", 403), ("contacts/0", 404), ("team/name", 405), ("overview", 500)):
        response = browser.get(f"/c/fund/{path}")
        assert (response.status_code, f"Error {status}" in response.text, "secret" in response.text) == (status, 1, 0)
        assert "unsafe" not in response["Content-Security-Policy"]
