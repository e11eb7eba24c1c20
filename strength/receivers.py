from collections.abc import Set
from datetime import datetime

from django.dispatch import receiver

from connections.signals import edges_changed
from contacts.models import UserCollection
from contacts.signals import contacts_listed, contacts_unlisted, seat_changed
from jobs.clock import time_passed
from jobs.pending import mark, mark_whole_scope
from strength.ageing import mark_aged_ties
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


@receiver(seat_changed)
def mark_member_ties(workspace_id: int, member_id: int, **_: object) -> None:
    mark_whole_scope(STAGE.name, workspace_id, member_id)


@receiver(time_passed)
def age_ties(since: datetime | None, **_: object) -> None:
    mark_aged_ties(since)
