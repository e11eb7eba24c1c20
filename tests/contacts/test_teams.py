from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from contacts.credentials import LINK_LIFETIME, create_sign_in_secret, create_token, redeem_sign_in_secret
from contacts.errors import InvalidInput
from contacts.models import ApiToken, Collection, SignInLink
from contacts.teams import add_member, remove_member
from tests.support.team import Member


def test_the_first_member_is_the_admin_and_adding_again_changes_nothing(sam, kim):
    again = add_member(" SAM@fund.example ", "fund")
    assert (again.pk, again.role, again.user.name, kim.seat.role) == (sam.seat.pk, "admin", "Sam Lee", "member")
    assert not sam.user.has_usable_password()


def test_members_are_not_listed_unless_someone_adds_them(sam, kim):
    assert sam.names() == []


def test_a_contact_who_joins_keeps_their_contact(sam, ada):
    assert Member("ada@acme.example").member.contact_id == ada


def test_an_address_belongs_to_one_member_of_a_workspace(sam, outsider):
    with pytest.raises(InvalidInput, match="belongs to another member"):
        add_member("kim@fund.example", "fund", aliases=[sam.email])
    assert sam.seat.collection.seats.count() == 1
    assert add_member(outsider.email, "rival", aliases=[sam.email]).member.addresses.count() == 2


def test_a_team_keeps_an_admin(sam, kim):
    for attempt in (lambda: remove_member(sam.seat), lambda: add_member(sam.email, "fund", role="member")):
        with pytest.raises(InvalidInput, match="only admin"):
            attempt()


@pytest.mark.parametrize("slug", ["", "123", "my team", "a/b", "x" * 51])
def test_a_slug_must_work_in_a_url(db, slug):
    with pytest.raises(InvalidInput, match="not a collection slug"):
        add_member("sam@fund.example", slug)


def test_a_collection_is_not_moved_to_another_workspace_nor_put_in_one_by_accident(db):
    add_member("sam@fund.example", "fund", workspace_slug="group")
    with pytest.raises(InvalidInput, match='is in workspace "group"'):
        add_member("sam@fund.example", "fund", workspace_slug="other")
    with pytest.raises(InvalidInput, match='workspace named "group" exists'):
        add_member("oli@rival.example", "group")
    assert Collection.objects.count() == 1


def test_secrets_are_stored_only_as_digests(sam):
    secrets = [create_token(sam.user)[1], create_sign_in_secret(sam.user)]
    stored = str([*ApiToken.objects.values(), *SignInLink.objects.values()])
    assert not any(secret in stored for secret in secrets)


def test_a_sign_in_link_works_once_and_expires(sam):
    secret, late = create_sign_in_secret(sam.user), create_sign_in_secret(sam.user)
    with time_machine.travel(timezone.now() + LINK_LIFETIME - timedelta(minutes=1)):
        assert [redeem_sign_in_secret(secret), redeem_sign_in_secret(secret)] == [sam.user, None]
    with time_machine.travel(timezone.now() + LINK_LIFETIME):
        assert redeem_sign_in_secret(late) is None
