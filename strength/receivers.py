from collections.abc import Set
from datetime import datetime

from django.dispatch import receiver

from connections.signals import edges_changed
from contacts.history import people_at
from contacts.identity.keys import EMAIL, Key, make_key
from contacts.identity.regrouping import Regrouping
from contacts.models import Member, UserCollection
from contacts.signals import (
    contact_erasing,
    contacts_listed,
    contacts_regrouped,
    contacts_unlisted,
    keys_changed,
    keys_released,
    member_contact_changed,
    member_erasing,
    organizations_changed,
    seat_changed,
)
from integrations.signals import events_rematched
from jobs import locks
from jobs.clock import time_passed
from jobs.pending import mark, mark_whole_scope
from jobs.sql import chunks
from strength import privacy
from strength.ageing import mark_aged_ties
from strength.models import PrivateTie, TieOverride
from strength.ties import STAGE


@receiver(edges_changed)
def mark_ties(workspace_id: int, member_id: int, contact_ids: list[int], **_: object) -> None:
    mark(STAGE.name, workspace_id, member_id, contact_ids)


@receiver([contacts_listed, contacts_unlisted])
def mark_team_ties(
    workspace_id: int, collection_id: int, contact_ids: list[int], created_ids: Set[int] = frozenset(), **_: object
) -> None:
    # A contact that was just created has no edges yet; they will mark their own ties.
    if existing := [contact_id for contact_id in contact_ids if contact_id not in created_ids]:
        for member_id in UserCollection.objects.filter(collection_id=collection_id).values_list("member_id", flat=True):
            mark(STAGE.name, workspace_id, member_id, existing)


@receiver([seat_changed, member_contact_changed])
def mark_member_ties(workspace_id: int, member_id: int, **_: object) -> None:
    mark_whole_scope(STAGE.name, workspace_id, member_id)


@receiver(member_contact_changed)
def hide_from_new_contact(workspace_id: int, member_id: int, old_contact_id: int, **_: object) -> None:
    """The overlaps that the member's new contact already had now stand for their private ties."""
    if private := set(PrivateTie.objects.filter(member_id=member_id).values_list("contact_id", flat=True)):
        privacy.apply_at_once(workspace_id, [(member_id, contact_id) for contact_id in {*private, old_contact_id}])


@receiver(organizations_changed)
def rescore_colleagues(workspace_id: int, organization_ids: list[int], **_: object) -> None:
    # From histories and not edges, of which a worker may be writing more at this moment.
    people = people_at(organization_ids)
    for member in Member.objects.filter(workspace_id=workspace_id, contact_id__in=people):
        mark(STAGE.name, workspace_id, member.pk, people)


@receiver(time_passed)
def age_ties(since: datetime | None, **_: object) -> None:
    mark_aged_ties(since)


@receiver(contacts_regrouped)
def move_choices(workspace_id: int, regrouping: Regrouping, **_: object) -> None:
    for member_id in {member_id for _move, member_id in regrouping.move(TieOverride, "member_id")}:
        mark(STAGE.name, workspace_id, member_id, regrouping.contact_ids)
    moved = regrouping.move(PrivateTie, "member_id")
    privacy.cover_newborn(regrouping.newborn)
    privacy.apply_at_once(workspace_id, {(member_id, contact_id) for move, member_id in moved for contact_id in move})


@receiver(keys_released)
def keep_keys_private(contact_id: int, keys: list[Key], **_: object) -> None:
    privacy.remember_keys(contact_id, keys)


@receiver(keys_changed)
def pass_privacy_on(workspace_id: int, keys: list[Key], **_: object) -> None:
    privacy.follow_keys(workspace_id, keys)


@receiver(events_rematched)
def pass_privacy_on_with_events(workspace_id: int, moves: Set[tuple[str, int | None]], **_: object) -> None:
    """A provider can match an address that the contact does not have, so no key is released when it moves."""
    for address, former_id in moves:
        if former_id:
            privacy.remember_keys(former_id, [make_key(EMAIL, address)])
    privacy.follow_keys(workspace_id, [make_key(EMAIL, address) for address, _former_id in moves])


@receiver(contact_erasing)
def pause_ties(workspace_id: int, contact_id: int, keys: list[Key], **_: object) -> None:
    """No worker may add a tie to the contact while it is being deleted."""
    for member in Member.objects.filter(workspace_id=workspace_id):
        locks.hold(STAGE.name, member.pk)
    privacy.keep_through_erasure(workspace_id, contact_id, keys)


@receiver(member_erasing)
def drop_own_ties(member_id: int, **_: object) -> None:
    """At once, since a worker could no longer tell whose they were."""
    locks.hold(STAGE.name, member_id)
    for contact_ids in chunks(STAGE.subjects(member_id), STAGE.batch_size):
        STAGE.recompute(member_id, contact_ids)
