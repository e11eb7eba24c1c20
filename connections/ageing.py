"""Finding the edges that time has changed."""

from datetime import datetime

from connections.direct import STAGE_BY_EVIDENCE
from connections.windows import BOUNDARIES
from contacts.models import Member
from integrations.models import EventKind
from jobs import clock
from jobs.pending import mark, mark_whole_scope
from jobs.sql import fetch_rows

# Pairs with an event that has since happened, or has since left a window.
_AGED = """
    SELECT kind, array_agg(DISTINCT contact_id) FROM interaction_events
    WHERE member_id = %(member)s AND contact_id IS NOT NULL AND occurred_at <= %(now)s AND (
        occurred_at > %(since)s
        OR width_bucket(%(then)s::date - (occurred_at AT TIME ZONE 'UTC')::date - 1, %(boundaries)s::int[])
        <> width_bucket(%(today)s::date - (occurred_at AT TIME ZONE 'UTC')::date - 1, %(boundaries)s::int[]))
    GROUP BY kind
"""


def mark_aged_edges(since: datetime | None) -> None:
    now = clock.now()
    for member in Member.objects.all():
        if since is None:
            for kind in EventKind.values:
                mark_whole_scope(STAGE_BY_EVIDENCE[kind], member.workspace_id, member.pk)
            continue
        times = {"since": since, "then": since.date(), "now": now, "today": now.date()}
        for kind, contact_ids in fetch_rows(_AGED, {"member": member.pk, "boundaries": BOUNDARIES, **times}):
            mark(STAGE_BY_EVIDENCE[kind], member.workspace_id, member.pk, contact_ids)
