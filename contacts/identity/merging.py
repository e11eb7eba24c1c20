"""Merging two contacts on somebody's word, and undoing any merge."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress

from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import Http404
from django.utils import timezone

from contacts.access import access_contact, held_elsewhere, protected_contact_ids, records_of, require_full_say
from contacts.cards import refresh_cards
from contacts.errors import InvalidInput
from contacts.identifiers import is_role_address
from contacts.identity.duplicates import common_ground
from contacts.identity.keys import EMAIL, SHOWN_KINDS, Key
from contacts.identity.pairs import kept_apart, note_pairs
from contacts.identity.regrouping import join_groups, remember_listings, split_group
from contacts.locks import hold_workspace
from contacts.models import Contact, ContactMerge, Member, MergeSource, User, UserCollection


def check_merge(seat: UserCollection, contact_id: int, other_id: int) -> tuple[Contact, Contact]:
    """The two primaries, the one that would remain first. Raises if this user may not merge them."""
    older, newer = sorted([access_contact(seat, contact_id), access_contact(seat, other_id)], key=lambda c: c.pk)
    if older == newer:
        raise InvalidInput("contact_id", "These are already one contact.")
    if _are_both_members(older.pk, newer.pk):
        raise InvalidInput("contact_id", "These are two members' own contacts, which are never merged.")
    require_full_say(seat, older.pk, newer.pk)
    return older, newer


@transaction.atomic
def merge_contacts(seat: UserCollection, contact_id: int, other_id: int) -> ContactMerge:
    hold_workspace(seat.workspace_id)
    older, newer = check_merge(seat, contact_id, other_id)
    return _merge(seat.workspace_id, older.pk, newer.pk, MergeSource.MANUAL, common_ground(older, newer), seat.user)


def claim_contacts(member: Member, owners: Mapping[str, int], *, merge: bool) -> None:
    """Deal with the contacts who have addresses that a member now sends from. The caller holds the lock."""
    for contact_id, address in {owner: address for address, owner in owners.items()}.items():
        pair = sorted([member.contact_id, contact_id])
        if pair[0] == pair[1] or _are_both_members(*pair) or kept_apart(member.workspace_id, pair):
            continue
        if merge and not is_role_address(address):
            _merge(member.workspace_id, pair[0], pair[1], MergeSource.MEMBER, [{"kind": EMAIL, "value": address}], None)
            member.refresh_from_db()
        else:
            note_pairs(member.workspace_id, [(member.record_id, contact_id)], apart=False)


def merge_twins(seat: UserCollection, contact_id: int, twins: Mapping[int, Key]) -> None:
    """Join a restored contact with those who gained its keys meanwhile, where this user could do so by hand."""
    for twin_id, key in twins.items():
        older, newer = pair = sorted([access_contact(seat, contact_id).pk, twin_id])
        if kept_apart(seat.workspace_id, pair):
            continue
        if held_elsewhere(seat, pair) or protected_contact_ids(seat).intersection(pair) or _are_both_members(*pair):
            note_pairs(seat.workspace_id, [(older, newer)], apart=False)
        else:
            evidence = [{"kind": key.kind, "value": key.text}] if key.kind in SHOWN_KINDS else []
            _merge(seat.workspace_id, older, newer, MergeSource.RESTORE, evidence, seat.user)


@transaction.atomic
def undo_merge(seat: UserCollection, merge_id: int) -> ContactMerge:
    """Split the group at this link, whatever has joined it since, and keep the two sides apart from now on."""
    hold_workspace(seat.workspace_id)
    merge = ContactMerge.objects.filter(pk=merge_id, record__workspace_id=seat.workspace_id).first()
    if merge is None:
        raise Http404("No such merge.")
    primary_id = visible_side(seat, merge)
    if merge.undone_at:
        raise InvalidInput("merge", "This merge has already been undone.")
    require_full_say(seat, primary_id)

    merge.undone_at, merge.undone_by = timezone.now(), seat.user
    merge.save(update_fields=["undone_at", "undone_by"])
    links = merges_of(primary_id).filter(undone_at=None).values_list("record_id", "other_record_id")
    neighbours = defaultdict(list)
    for one, other in links:
        neighbours[one].append(other)
        neighbours[other].append(one)
    sides = (_reachable(start, neighbours) for start in (merge.other_record_id, merge.record_id))
    new_primary = split_group(seat.workspace_id, primary_id, next(side for side in sides if primary_id not in side))
    note_pairs(seat.workspace_id, [(merge.record_id, merge.other_record_id)], apart=True)
    refresh_cards(seat.workspace_id, [primary_id, new_primary])
    return merge


def visible_side(seat: UserCollection, merge: ContactMerge) -> int:
    """The merge's primary; after an undo, that of the first side which the collection holds."""
    for record_id in (merge.record_id, merge.other_record_id):
        with suppress(Http404):
            return access_contact(seat, record_id).pk
    raise Http404("No such merge.")


def merges_of(primary_id: int) -> QuerySet[ContactMerge]:
    """The log of a person's records, newest first, with the merges that were undone."""
    records = list(records_of(primary_id).values_list("pk", flat=True))
    return ContactMerge.objects.filter(Q(record__in=records) | Q(other_record__in=records)).order_by("-id")


def _merge(
    workspace_id: int, older: int, newer: int, source: MergeSource, evidence: list[dict[str, str]], user: User | None
) -> ContactMerge:
    remember_listings([older, newer])
    join_groups(workspace_id, {newer: older}, {})
    refresh_cards(workspace_id, [older])
    return ContactMerge.objects.create(
        record_id=older, other_record_id=newer, source=source, evidence=evidence, merged_by=user
    )


def _are_both_members(*contact_ids: int) -> bool:
    return Member.objects.filter(contact_id__in=contact_ids).count() > 1


def _reachable(start: int, neighbours: Mapping[int, list[int]]) -> set[int]:
    found, frontier = {start}, [start]
    while frontier:
        fresh = set(neighbours[frontier.pop()]) - found
        found |= fresh
        frontier += fresh
    return found
