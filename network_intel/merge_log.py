"""The merge log as one member may see it, for the API and the contact page."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Q

from contacts.access import team_of
from contacts.identity.keys import KINDS, SHOWN_KINDS
from contacts.identity.merging import merges_of
from contacts.models import Contact, ContactMerge, MergeSource, UserCollection
from search.rows import user_row
from strength.models import PrivateTie

LATEST_MERGES = 200


def merge_log(seat: UserCollection, primary_id: int) -> list[dict[str, Any]]:
    return describe_merges(seat, primary_id, list(merges_of(primary_id)[:LATEST_MERGES]))


def describe_merges(seat: UserCollection, primary_id: int, merges: Sequence[ContactMerge]) -> list[dict[str, Any]]:
    if not merges:
        return []
    team = {user.pk: user_row(user) for user in team_of(seat.collection_id)}
    # That a merge came from somebody's files says that the contact is in them.
    private = PrivateTie.objects.filter(contact_id=primary_id).exclude(member_id=seat.member_id)
    discreet = set(private.values_list("member__user_id", flat=True))
    record_ids = {pk for merge in merges for pk in (merge.record_id, merge.other_record_id)}
    labels = _labels(primary_id, record_ids)
    # An undone merge's evidence is partly the other side's, who may be in another collection.
    held = Q(listings__collection=seat.collection_id) | Q(linked__listings__collection=seat.collection_id)
    visible = set(Contact.objects.filter(held, pk__in=record_ids).values_list("pk", flat=True))
    return [
        {
            "id": merge.pk,
            "contact_id": primary_id,
            "records": [{"id": pk, "label": labels.get(pk)} for pk in (merge.record_id, merge.other_record_id)],
            "source": merge.source,
            "evidence": merge.evidence if {merge.record_id, merge.other_record_id} <= visible else [],
            "merged_by": None
            if merge.source == MergeSource.IMPORT and merge.merged_by_id in discreet
            else team.get(merge.merged_by_id or 0),
            "merged_at": merge.merged_at,
            "undone_by": team.get(merge.undone_by_id or 0),
            "undone_at": merge.undone_at,
        }
        for merge in merges
    ]


def _labels(primary_id: int, record_ids: set[int]) -> dict[int, str]:
    """Only for records that are still this person's: the others may be in collections that the viewer is not in."""
    records = Contact.objects.filter(pk__in=record_ids).only("name", "linked")
    parts = {record.pk: [record.name] for record in records if record.primary_id == primary_id}
    for kind in SHOWN_KINDS:
        rows = KINDS[kind].objects.filter(contact_id=primary_id, record_id__in=parts).order_by("id")
        for record_id, value in rows.values_list("record_id", "value"):
            parts[record_id].append(value)
    return {pk: ", ".join([value for value in values if value][:3]) for pk, values in parts.items()}
