import pytest
from django.apps import apps

from jobs.sql import fetch_column
from strength.choices import set_override, set_shared
from tests.support.files import ago, linkedin, mail
from tests.support.pipeline import assert_groups_are_sound
from tests.support.team import Member

ADA = "ada@acme.example"


def test_a_deleted_contact_is_restored_as_they_were_with_mail_from_meanwhile(sam, kim, ada):
    sam.identify(ADA, "111")
    sam.upload(linkedin(("Ada", "Park", "ada", ADA, "Acme", "CTO")))
    set_override(kim.seat, ada, "known")
    kim.settle()
    before = sam.get(f"contacts/{ada}")
    kim.delete(ada)
    assert (sam.names(), sam.api.get(f"{sam.root}/contacts/{ada}").status_code) == ([], 404)
    assert [gone["name"] for gone in sam.get("deleted_contacts")["results"]] == ["Ada Park"]

    sam.exchange(ADA, received=[3], List_Id="news")
    sam.post(f"contacts/{ada}/restore")
    assert (sam.get(f"contacts/{ada}"), sam.codes(ada)) == (before, ["C2", "C4"])
    assert sam.get("deleted_contacts")["results"] == []
    sam.post(f"contacts/{ada}/restore", 404)


def test_restoring_somebody_who_was_added_again_gives_one_contact(sam, ada):
    sam.meet(5, ADA)
    sam.delete(ada)
    again = sam.add_contact(ADA, "ada@home.example")
    assert (again != ada, sam.row(again)["reachability"]) == (True, "high")
    sam.post(f"contacts/{ada}/restore")
    [row] = sam.search()["results"]
    assert (row["id"], row["emails"], row["reachability"]) == (ada, [ADA, "ada@home.example"], "high")
    assert_groups_are_sound()


def test_deleting_from_one_collection_leaves_the_other(sam, ada, neighbour):
    neighbour.add_contact(ADA)
    neighbour.meet(5, ADA)
    sam.delete(ada)
    assert neighbour.names("reachability=high") == ["Ada Park"]
    assert neighbour.get("deleted_contacts")["results"] == []
    assert sam.add_contact(ADA) == ada
    assert sam.get("deleted_contacts")["results"] == []


@pytest.mark.parametrize("way", ["deleting", "editing"])
def test_a_teammate_cannot_bring_out_a_private_tie_by_moving_its_address(sam, kim, ada, way):
    kim.meet(5, ADA)
    set_shared(kim.seat, ada, False)
    if way == "deleting":
        sam.delete(ada)
    else:
        sam.api.patch(f"{sam.root}/contacts/{ada}", {"emails": []}, format="json")
    again = sam.add_contact(ADA)
    assert (sam.row(again)["reachability"], kim.tie(again).tier, kim.tie(again).shared) == ("none", "warm", False)


@pytest.mark.parametrize("deleted_first", [False, True])
def test_erasing_leaves_no_trace_of_the_person_and_all_of_everyone_else(sam, kim, deleted_first):
    bob = sam.add_contact("bob@x.example", "info@x.example", name="Bob Ray")
    sam.delete(sam.add_contact("zebulon@x.example", name="Earlier Quux"))
    kim.upload(linkedin(("Zebulon", "Quux", "zebulon", "zebulon@x.example", "Acme", "CTO")))
    target = sam.identify("zebulon@x.example", "987654321")["primaryContactId"]
    sam.merge(target, sam.add_contact("zebulon@home.example", "info@x.example", name="Zebulon Q"))
    for member in (sam, kim):
        member.meet(5, "zebulon@x.example", "zebulon@home.example", "bob@x.example")
    sam.exchange("info@x.example", received=[1])
    assert "zebulon" in sam.upload(mail("x@y.example", "zebulon@x.example", ago(1))).warnings[0]
    set_override(sam.seat, target, "cold")
    set_shared(kim.seat, target, False)
    if deleted_first:
        sam.delete(target)

    sam.post(f"contacts/{target}/erase", 204)
    dump = str([fetch_column(f"SELECT t::text FROM {model._meta.db_table} t") for model in apps.get_models()]).lower()
    assert [trace for trace in ("zebulon", "quux", "987654321") if trace in dump] == []
    assert (sam.names(), sam.codes(bob), kim.codes(bob)) == (["Bob Ray"], ["W4", "K3", "C1"], ["W4", "K3"])
    sam.post(f"contacts/{target}/restore", 404)
    assert sam.row(sam.add_contact("zebulon@x.example"))["reachability"] == "none"


def test_erasing_takes_an_admin_with_a_seat_in_every_collection_that_holds_the_contact(sam, kim, ada, neighbour):
    kim.post(f"contacts/{ada}/erase", 403)
    sam.post(f"contacts/{sam.add_contact(kim.email)}/erase", 400)
    neighbour.add_contact(ADA)
    sam.post(f"contacts/{ada}/erase", 403)
    Member(sam.email, "studio")
    sam.post(f"contacts/{ada}/erase", 204)
    assert neighbour.names() == []


WITHOUT_ADDRESS = [linkedin(("Ada", "Park", "ada", "", "", "")), "Name,Phone 1 - Value\nAda Park,202 555 0100\n"]


@pytest.mark.parametrize("table", WITHOUT_ADDRESS, ids=["LinkedIn", "phone"])
def test_somebody_without_an_address_stays_private_when_imported_again_and_is_one_when_restored(sam, kim, table):
    kim.upload(table)
    first = sam.search()["results"][0]["id"]
    set_shared(kim.seat, first, False)
    sam.delete(first)
    assert kim.upload(table).added == 1
    assert sam.names("reachability=none") == ["Ada Park"]
    sam.post(f"contacts/{first}/restore")
    assert [(row["id"], row["reachability"]) for row in sam.search()["results"]] == [(first, "none")]


@pytest.mark.parametrize("is_erased", [False, True], ids=["deleted", "erased"])
def test_a_tie_without_any_signal_shows_as_private_once_its_contact_is_added_again(sam, kim, is_erased):
    first = sam.add_contact(ADA)
    set_shared(kim.seat, first, False)
    if is_erased:
        sam.post(f"contacts/{first}/erase", 204)
    else:
        sam.delete(first)
    second = sam.add_contact(ADA)
    assert second != first
    assert (kim.tie(second).shared, sam.tie(second).shared) == (False, True)
