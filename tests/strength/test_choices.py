import pytest

from contacts.errors import InvalidInput
from contacts.removal import remove_contact, restore_contact
from contacts.teams import remove_member
from strength.choices import set_override, set_shared
from strength.queries import visible_ties
from tests.support.team import Member

ADA = "ada@acme.example"


def override(member, contact_id, tier):
    set_override(member.seat, contact_id, tier)
    member.settle()


def test_an_override_counts_and_the_computed_tier_is_kept_beside_it(sam, ada):
    sam.meet(5, ADA)
    override(sam, ada, "cold")
    sam.exchange(ADA, received=[1])
    assert (sam.tie(ada).tier, sam.tie(ada).strength_tier, sam.row(ada)["reachability"]) == ("cold", "warm", "low")
    override(sam, ada, None)
    assert sam.row(ada)["reachability"] == "high"


def test_an_override_needs_no_signal_and_leaves_no_row_behind(sam, ada):
    override(sam, ada, "warm")
    assert sam.row(ada)["key_connection"]["email"] == sam.email
    override(sam, ada, None)
    assert (sam.row(ada)["reachability"], sam.tie(ada).pk) == ("none", None)


def test_an_override_holds_in_one_collection(sam, ada, neighbour):
    sam_in_studio = Member(sam.email, "studio")
    neighbour.add_contact(ADA)
    override(sam, ada, "warm")
    assert sam_in_studio.row(ada)["reachability"] == "none"


def test_an_override_comes_back_with_its_member_and_its_contact(sam, kim, ada):
    override(kim, ada, "known")
    remove_member(kim.seat)
    sam.settle()
    assert sam.row(ada)["reachability"] == "none"
    assert visible_ties(sam.seat.collection_id, ada, sam.user) == []
    Member(kim.email)
    assert sam.row(ada)["reachability"] == "medium"

    remove_contact(sam.seat, ada)
    sam.settle()
    restore_contact(sam.seat, ada)
    sam.settle()
    assert sam.row(ada)["reachability"] == "medium"


def test_a_private_tie_leaves_every_count_date_and_filter_before_any_worker_runs(sam, kim, ada):
    untouched = sam.row(ada), sam.search()["facets"]
    kim.meet(5, ADA)
    set_shared(kim.seat, ada, False)

    assert (sam.row(ada), sam.search()["facets"]) == untouched
    assert sam.names(f"known_by={kim.email}") == sam.names("last_interaction_after=2000-01-01") == []
    assert visible_ties(sam.seat.collection_id, ada, sam.user) == []
    assert [tie.tier for tie in visible_ties(kim.seat.collection_id, ada, kim.user)] == ["warm"]

    set_shared(kim.seat, ada, True)
    kim.settle()
    assert sam.row(ada)["reachability"] == "high"


def test_a_tie_is_private_in_collections_that_the_pair_joins_later(sam, ada, neighbour):
    set_shared(sam.seat, ada, False)
    sam.meet(5, ADA)
    override(sam, ada, "warm")
    Member(sam.email, "studio")
    neighbour.add_contact(ADA)
    assert neighbour.row(ada)["reachability"] == sam.row(ada)["reachability"] == "none"


def test_nobody_has_a_tie_to_themselves(sam):
    with pytest.raises(InvalidInput, match="is you"):
        set_override(sam.seat, sam.add_contact(sam.email), "warm")
