from django.db import transaction

from contacts.locks import hold_workspace
from integrations.events import drop_events
from integrations.evidence import announce
from integrations.models import Source
from jobs.sql import fetch_rows


@transaction.atomic
def remove_source(source: Source) -> None:
    """Forget the signals that came from here. Contacts stay, and so does what another source also brought."""
    hold_workspace(source.member.workspace_id)
    drop_events(source.member, "source_id = %s", [source.pk])
    entries = fetch_rows(
        "DELETE FROM contact_entries WHERE source_id = %s RETURNING member_id, kind, contact_id", [source.pk]
    )
    announce(source.member.workspace_id, entries)
    source.delete()
