from collections import defaultdict
from collections.abc import Iterable

from integrations.models import Source
from integrations.signals import evidence_changed


def announce(workspace_id: int, changes: Iterable[tuple[int, str, int | None]]) -> None:
    """Tell later stages of each (member, kind, contact) whose events or entries changed."""
    contacts: dict[tuple[int, str], set[int]] = defaultdict(set)
    for member_id, kind, contact_id in changes:
        if contact_id is not None:
            contacts[member_id, kind].add(contact_id)
    for (member_id, kind), contact_ids in contacts.items():
        evidence_changed.send(
            Source, workspace_id=workspace_id, member_id=member_id, kind=kind, contact_ids=contact_ids
        )
