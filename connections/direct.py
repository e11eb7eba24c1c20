"""The stages of the four direct kinds. Their keys are (member, contact)."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.conf import settings

from connections import direct_sql
from connections.models import ContactConnection, EdgeKind
from connections.signals import edges_changed
from contacts.models import Member
from integrations.models import EntryKind, EventKind
from jobs import clock
from jobs.pending import schedule
from jobs.sql import fetch_column, fetch_ids, fetch_rows
from jobs.stages import Phase, Stage

_REPLACE = """
    WITH fresh (contact_id, last_signal_at, strength_score, metadata) AS MATERIALIZED ({query}),
    written AS (
        INSERT INTO contact_connections AS edge
            (contact_a_id, contact_b_id, kind, last_signal_at, strength_score, metadata)
        SELECT %(own)s, contact_id, %(kind)s, last_signal_at, strength_score, metadata
        FROM fresh WHERE contact_id <> %(own)s
        ON CONFLICT (contact_a_id, contact_b_id, kind, COALESCE(bridge_entity_id, 0)) DO UPDATE
        SET last_signal_at = excluded.last_signal_at, strength_score = excluded.strength_score,
            metadata = excluded.metadata, computed_at = excluded.computed_at
        WHERE (edge.last_signal_at, edge.strength_score, edge.metadata)
              IS DISTINCT FROM (excluded.last_signal_at, excluded.strength_score, excluded.metadata)
        RETURNING contact_b_id
    ), removed AS (
        DELETE FROM contact_connections
        WHERE contact_a_id = %(own)s AND kind = %(kind)s AND contact_b_id = ANY(ARRAY(
            SELECT unnest(%(contacts)s::bigint[]) EXCEPT SELECT contact_id FROM fresh))
        RETURNING contact_b_id
    )
    SELECT * FROM written UNION ALL SELECT * FROM removed
"""
# An event that lies ahead, such as mail from a fast clock, starts to count at its time and not at the next midnight.
_UPCOMING = """
    SELECT contact_id, min(occurred_at) FROM interaction_events
    WHERE member_id = %s AND contact_id = ANY(%s::bigint[]) AND kind = %s AND occurred_at > %s GROUP BY contact_id
"""


@dataclass(frozen=True)
class DirectKind:
    kind: EdgeKind
    evidence_table: str
    evidence_kind: str
    query: str

    def recompute(self, member_id: int, contact_ids: list[int]) -> list[int]:
        """Return the contacts whose edge changed."""
        member = Member.objects.filter(pk=member_id).first()
        if member is None:
            return []
        now = clock.now()
        changed = fetch_column(
            _REPLACE.format(query=self.query),
            {
                "member": member.pk,
                "own": member.contact_id,
                "contacts": contact_ids,
                "kind": self.kind.value,
                "now": now,
                "today": now.date(),
            },
        )
        if self.evidence_table == "interaction_events" and not settings.NETWORK_INTEL_AS_OF:
            upcoming = fetch_rows(_UPCOMING, [member.pk, contact_ids, self.evidence_kind, now])
            schedule(self.kind.value, member.workspace_id, member.pk, dict(upcoming))
        edges_changed.send(
            ContactConnection, workspace_id=member.workspace_id, member_id=member.pk, contact_ids=changed
        )
        return changed

    def subjects(self, member_id: int) -> Sequence[int]:
        return fetch_ids(
            f"""SELECT contact_id FROM {self.evidence_table}
                WHERE member_id = %s AND kind = %s AND contact_id IS NOT NULL
                UNION SELECT contact_b_id FROM contact_connections
                WHERE contact_a_id = (SELECT contact_id FROM members WHERE id = %s) AND kind = %s""",
            [member_id, self.evidence_kind, member_id, self.kind.value],
        )

    @property
    def stage(self) -> Stage:
        return Stage(self.kind.value, Phase.EDGES, self.recompute, self.subjects, in_parallel=True)


DIRECT_KINDS = [
    DirectKind(EdgeKind.EMAIL_EXCHANGE, "interaction_events", EventKind.EMAIL.value, direct_sql.EMAIL_EXCHANGE),
    DirectKind(EdgeKind.MEETING, "interaction_events", EventKind.MEETING.value, direct_sql.MEETING),
    DirectKind(EdgeKind.LINKEDIN_CONNECTION, "contact_entries", EntryKind.LINKEDIN.value, direct_sql.ENTRY),
    DirectKind(EdgeKind.ADDRESS_BOOK, "contact_entries", EntryKind.ADDRESS_BOOK.value, direct_sql.ENTRY),
]
STAGE_BY_EVIDENCE = {direct.evidence_kind: direct.kind.value for direct in DIRECT_KINDS}
