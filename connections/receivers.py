from collections.abc import Iterable
from datetime import datetime

from django.dispatch import receiver

from connections.ageing import mark_aged_edges
from connections.direct import STAGE_BY_EVIDENCE
from integrations.signals import evidence_changed
from jobs.clock import time_passed
from jobs.pending import mark


@receiver(evidence_changed)
def mark_edges(workspace_id: int, member_id: int, kind: str, contact_ids: Iterable[int], **_: object) -> None:
    mark(STAGE_BY_EVIDENCE[kind], workspace_id, member_id, contact_ids)


@receiver(time_passed)
def age_edges(since: datetime | None, **_: object) -> None:
    mark_aged_edges(since)
