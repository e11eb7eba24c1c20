"""Files link people on a phone or role address only where the names bear it out."""

import pytest

from contacts.models import Contact, ContactMerge, ContactPhone
from integrations.files import staging
from tests.support.pipeline import assert_groups_are_sound, row_versions

HEADER = "Name,Email,Phone,LinkedIn,Company\n"
IN = "linkedin.com/in"

# Rows, the number of people in them, and the number of possible duplicates.
CASES = {
    "one address, any names": (["Ada Park,a@x.example", "Ada Ito,A@x.example; b@x.example"], 1, 0),
    "a row that ties two together": (["Ada,a@x.example", f"A,,,{IN}/ada", f"Ada P,a@x.example,,{IN}/ada"], 1, 0),
    "a new profile address": ([f"Ada,a@x.example,,{IN}/old", f"Ada,a@x.example,,{IN}/new", f"A,,,{IN}/new"], 1, 0),
    "one phone, one name": (["Ada Park,a@x.example,202 555 0100", '"Park, Ada",b@x.example,+12025550100'], 1, 0),
    "a name without spaces": (["山田太郎,a@x.example,111", "山田太郎,b@x.example,111"], 1, 0),
    "one word more": (["Jo Park,a@x.example,111", "Jo Park Jr.,b@x.example,111", "Jo & Al Park,,111"], 3, 3),
    "the same first name": (["Jo,a@x.example,111", "Jo,b@x.example,111"], 2, 1),
    "a placeholder phone": (["Jo Park,a@x.example,000", "Jo Park,b@x.example,000"], 2, 1),
    "a bare phone gains a name": ([",,111", "Ada Park,a@x.example,111"], 1, 0),
    "a bare role address gains a name": ([",hello@x.example", "Ada Park,hello@x.example"], 1, 0),
    "one phone, two names": (["Ada Park,a@x.example,111", "Bob Park,b@x.example,111"], 2, 1),
    "an initial": (["Jane Park,a@x.example,111", "J. Park,b@x.example,111"], 2, 1),
    "a first name": (["Jo Park,a@x.example,111", "Jo,b@x.example,111"], 2, 1),
    "one phone, no names": ([",a@x.example,111", ",b@x.example,111"], 2, 1),
    "one phone, one of them named": ([",a@x.example,111", "Bob Ray,b@x.example,111"], 2, 1),
    "namesakes with two profiles": ([f"Jo Li,,111,{IN}/one", f"Jo Li,,111,{IN}/two"], 2, 1),
    "namesakes on a switchboard": (["Al Ng,,111", "Jo Li,a@x.example,111", "Jo Li,b@x.example,111"], 3, 3),
    "a role address": (["Ada Park,info@x.example", "Bob Ray,Info@x.example"], 2, 1),
    "a role address beside their own": (["Ada,a@x.example; sales@x.example", "Bob,b@x.example; sales@x.example"], 2, 1),
    "a large switchboard": ([f"P{n} Q{n},p{n}@x.example,111" for n in range(20)], 20, 6),
    "a large switchboard, no addresses": ([f"P{n} Q{n},,111" for n in range(20)], 20, 6),
    "look-alikes": (["Ada Park,a@x.example,,,Acme Inc", "ada park,b@x.example,,,ACME"], 2, 1),
    "namesakes at two companies": (["Ada Park,a@x.example,,,Acme", "Ada Park,b@x.example,,,Beta"], 2, 0),
}


@pytest.mark.parametrize("batch_weight", [1, 3000], ids=["row by row", "in one batch"])
@pytest.mark.parametrize(("rows", "people", "pairs"), CASES.values(), ids=CASES)
def test_who_is_one_person(sam, monkeypatch, rows, people, pairs, batch_weight):
    monkeypatch.setattr(staging, "BATCH_WEIGHT", batch_weight)
    table = HEADER + "\n".join(rows)
    sam.upload(table)
    assert (len(sam.names()), len(sam.duplicates())) == (people, pairs)
    assert_groups_are_sound()

    before = row_versions(Contact, ContactPhone, ContactMerge)
    assert sam.upload(table).added == 0
    assert row_versions(Contact, ContactPhone, ContactMerge) == before


def test_mail_from_a_shared_role_address_counts_for_none_of_its_holders(sam):
    sam.exchange("info@x.example", received=[1], sent=[2])
    sam.upload(f"{HEADER}Ada Park,info@x.example")
    assert sam.names("reachability=medium") == ["Ada Park"]
    sam.upload(f"{HEADER}Bob Ray,info@x.example")
    assert sam.names("reachability=none") == ["Ada Park", "Bob Ray"]


def test_a_possible_duplicate_gives_its_reasons_and_is_accepted_or_dismissed(sam, neighbour):
    rows = ["Ada Park,a@x.example,,,Acme", "Ada Park,b@x.example,,,Acme", "Bob Ray,c@x.example,111", "Cy Ray,,111"]
    sam.upload(HEADER + "\n".join(rows))
    alike, family = sam.get("possible_duplicates")["results"]
    assert alike["reasons"] == [{"kind": "name", "value": "Ada Park"}, {"kind": "organization", "value": "Acme"}]
    assert family["reasons"] == [{"kind": "phone", "value": "111"}]
    assert neighbour.add_contact("c@x.example")
    assert neighbour.duplicates() == []

    assert sam.merge(*(contact["id"] for contact in alike["contacts"]))["evidence"] == alike["reasons"]
    bob, cy = (contact["id"] for contact in family["contacts"])
    sam.post(f"contacts/{bob}/keep_apart", 204, contact_id=cy)
    assert (sam.get("possible_duplicates"), len(sam.names())) == ({"count": 0, "results": []}, 3)
