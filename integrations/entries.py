"""Storing who is among a member's LinkedIn connections or in their address book."""

from collections.abc import Mapping

from integrations.evidence import announce
from integrations.models import EntryKind, Source
from jobs.sql import fetch_rows


def store_entries(source: Source, kind: EntryKind, connected_on: Mapping[int, str | None]) -> None:
    """`connected_on` has an ISO date, or None, for each contact."""
    added = fetch_rows(
        """INSERT INTO contact_entries (source_id, member_id, kind, contact_id, connected_on)
           SELECT %s, %s, %s, * FROM unnest(%s::bigint[], %s::date[])
           ON CONFLICT DO NOTHING RETURNING member_id, kind, contact_id""",
        [source.pk, source.member_id, kind.value, list(connected_on), list(connected_on.values())],
    )
    announce(source.member.workspace_id, added)
