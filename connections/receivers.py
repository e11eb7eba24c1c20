from collections.abc import Iterable
from datetime import datetime

from django.dispatch import receiver

from connections.ageing import mark_aged_edges
from connections.direct import STAGE_BY_EVIDENCE
from connections.models import ContactConnection
from contacts.models import Member
from contacts.signals import contact_erasing, member_contact_changed
from integrations.signals import evidence_changed
from jobs import locks
from jobs.clock import time_passed
from jobs.pending import mark, mark_whole_scope


@receiver(evidence_changed)
def mark_edges(workspace_id: int, member_id: int, kind: str, contact_ids: Iterable[int], **_: object) -> None:
    mark(STAGE_BY_EVIDENCE[kind], workspace_id, member_id, contact_ids)


@receiver(time_passed)
def age_edges(since: datetime | None, **_: object) -> None:
    mark_aged_edges(since)


@receiver(member_contact_changed)
def restart_edges(workspace_id: int, member_id: int, old_contact_id: int, **_: object) -> None:
    for kind in STAGE_BY_EVIDENCE.values():
        # Waits out a worker that is still writing from the old contact.
        locks.hold(kind, member_id)
        ContactConnection.objects.filter(contact_a_id=old_contact_id, kind=kind).delete()
        mark_whole_scope(kind, workspace_id, member_id)


@receiver(contact_erasing)
def pause_edges(workspace_id: int, **_: object) -> None:
    """No worker may add an edge to the contact while it is being deleted."""
    for member in Member.objects.filter(workspace_id=workspace_id):
        for kind in STAGE_BY_EVIDENCE.values():
            locks.hold(kind, member.pk)
