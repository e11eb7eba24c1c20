"""Overlaps grow longer and more distant without their edges changing, so their ties are aged here."""

from datetime import datetime, timedelta

from connections.models import STRUCTURAL_KINDS, EdgeKind
from contacts.models import Member
from jobs.pending import mark, mark_whole_scope
from jobs.sql import fetch_column
from strength.clauses import RECENT_DAYS
from strength.ties import STAGE

# Overlaps that had yet to start, and work that was going on or recent enough to count as close.
_AGED = """
    SELECT CASE contact_a_id WHEN %(own)s THEN contact_b_id ELSE contact_a_id END FROM contact_connections
    WHERE %(own)s IN (contact_a_id, contact_b_id) AND kind = ANY(%(structural)s)
      AND (date_from > %(then)s OR kind = %(work)s AND (date_to IS NULL OR date_to >= %(recent)s))
"""


def mark_aged_ties(since: datetime | None) -> None:
    for member in Member.objects.all():
        if since is None:
            mark_whole_scope(STAGE.name, member.workspace_id, member.pk)
            continue
        params = {
            "own": member.contact_id,
            "structural": STRUCTURAL_KINDS,
            "work": EdgeKind.WORK_OVERLAP.value,
            "then": since.date(),
            "recent": since.date() - timedelta(days=RECENT_DAYS),
        }
        mark(STAGE.name, member.workspace_id, member.pk, fetch_column(_AGED, params))
