import pytest

from contacts.identifiers import linkedin_handle
from contacts.models import ContactWorkExperience
from contacts.text import organization_key
from tests.support.files import linkedin

ADA = "ada@acme.example"


@pytest.mark.parametrize(
    "url",
    [
        "https://www.linkedin.com/in/josé-1",
        "http://de.linkedin.com/in/Jos%C3%A9-1/",
        "linkedin.com/in/josé-1?trk=x#top",
        "https://www.linkedin.com/in/josé-1/details/experience",
    ],
)
def test_one_handle_in_any_spelling(url):
    assert linkedin_handle(url) == "josé-1"


@pytest.mark.parametrize(
    "url",
    ["https://www.linkedin.com/company/acme", "https://notlinkedin.com/in/a", "javascript://linkedin.com/in/a", ""],
)
def test_what_is_no_profile_has_no_handle(url):
    assert linkedin_handle(url) is None


def test_organisations_are_compared_without_their_legal_form():
    assert {organization_key(name) for name in ("Acme, Inc.", "ACME Inc", "Acmé S.A.", "acme")} == {"acme"}
    assert organization_key("Co") == "co"


def test_contacts_match_by_address_or_handle_and_keep_what_was_typed(sam, kim):
    sam.upload("Name,Email\n, Ada@Acme.example \n")
    kim.upload(linkedin(("Ada", "Park", "Ada-Park/", ADA, "Acme", "CTO")))
    report = sam.upload(linkedin(("A.", "Park", "ada-park", "", "ACME Inc", "")))
    [row] = sam.search()["results"]
    assert (report.added, report.matched) == (0, 1)
    assert (row["name"], row["emails"], row["organization"]) == ("Ada Park", ["Ada@Acme.example"], "Acme")
    assert (row["title"], row["cold_count"]) == ("CTO", 2)


def test_repeats_within_one_file_are_one_contact(sam):
    report = sam.upload(f"Name,Email\nAda,{ADA}\nAda P,{ADA.upper()}; ada@home.example\nA,ada@home.example\n")
    assert (report.added, report.matched, sam.names()) == (1, 2, ["Ada"])


def test_namesakes_stay_apart(sam, kim):
    sam.upload("Name,Email\nJo Smith,jo@a.example\nJo Smith,jo@b.example\nJo Smith,\n")
    kim.upload("Name,Email\nJo Smith,\n")
    assert len(sam.names()) == 4


def test_a_new_employer_ends_the_old_stint_and_an_old_file_does_not_bring_it_back(sam, kim):
    old = linkedin(("Ada", "Park", "ada", "", "Acme", "Engineer"))
    sam.upload(old)
    sam.upload(linkedin(("Ada", "Park", "ada", "", "Beta", "CTO")))
    sam.upload(old)
    kim.upload(old)
    stints = ContactWorkExperience.objects.values_list("organization__name", "title", "ended")
    assert list(stints) == [("Acme", "Engineer", "2026-06-15"), ("Beta", "CTO", "")]
    assert sam.search()["results"][0]["organization"] == "Beta"


def test_a_teammates_file_lists_a_members_own_contact_but_cannot_change_it(sam, kim):
    kim.upload(f"Name,Email,Company\nSammy,{sam.email}; other@x.example,Elsewhere\n")
    [row] = sam.search()["results"]
    assert (row["id"], row["name"], row["emails"]) == (sam.member.contact_id, "Sam Lee", [sam.email])
    assert row["organization"] is None
