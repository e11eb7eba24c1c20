"""What a member decides about their own tie: its tier, and whether the team sees it."""

from django.db import transaction

from contacts.access import access_contact
from contacts.errors import InvalidInput, quoted
from contacts.locks import hold_workspace
from contacts.models import Collection, UserCollection
from jobs import locks
from strength.models import PrivateTie, Tier, UserContactCollection
from strength.ties import STAGE, Pair, announce_ties, recompute_ties


@transaction.atomic
def set_override(seat: UserCollection, contact_id: int, tier: str | None) -> None:
    """Holds in this collection only. None returns to the computed tier."""
    if tier is not None and tier not in Tier.values:
        raise InvalidInput("override", f"{quoted(tier)} is not one of {', '.join(Tier.values)}.")
    _hold_tie(seat, contact_id)
    UserContactCollection.objects.update_or_create(
        user_id=seat.user_id,
        collection_id=seat.collection_id,
        contact_id=contact_id,
        defaults={"strength_override": tier},
    )
    recompute_ties(seat.member_id, [contact_id])
    announce_ties(seat.workspace_id, [Pair(seat.collection_id, contact_id)])


@transaction.atomic
def set_shared(seat: UserCollection, contact_id: int, shared: bool) -> None:
    """Holds in the whole workspace. A tie that is made private is gone from the team's view when this returns."""
    _hold_tie(seat, contact_id)
    if shared:
        PrivateTie.objects.filter(member_id=seat.member_id, contact_id=contact_id).delete()
    else:
        PrivateTie.objects.get_or_create(member_id=seat.member_id, contact_id=contact_id)
    recompute_ties(seat.member_id, [contact_id])
    if not shared:
        holders = Collection.objects.filter(listings__contact_id=contact_id).values_list("id", flat=True)
        announce_ties(seat.workspace_id, [Pair(holder, contact_id) for holder in holders], at_once=True)


def _hold_tie(seat: UserCollection, contact_id: int) -> None:
    hold_workspace(seat.workspace_id, shared=True)
    access_contact(seat, contact_id)
    if contact_id == seat.member.contact_id:
        raise InvalidInput("contact", "This contact is you, and there is no tie to yourself.")
    locks.hold(STAGE.name, seat.member_id)
