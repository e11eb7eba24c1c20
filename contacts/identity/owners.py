from collections.abc import Collection, Iterable

from contacts.identifiers import is_role_address
from contacts.identity.keys import KINDS, Key
from contacts.signals import keys_changed
from jobs.sql import fetch_rows


def address_owners(workspace_id: int, addresses: Iterable[str]) -> dict[str, int]:
    """The contact for whom mail with each normalised address counts.

    Of several who have it, that is the oldest; but mail from a shared info@ could be any of them, and counts for none.
    """
    holders = fetch_rows(
        """SELECT key, min(contact_id), max(contact_id) FROM contact_emails
           WHERE workspace_id = %s AND key = ANY(%s) AND (SELECT deleted_at FROM contacts WHERE id = contact_id) IS NULL
           GROUP BY key""",
        [workspace_id, list(set(addresses))],
    )
    return {address: oldest for address, oldest, newest in holders if oldest == newest or not is_role_address(address)}


def holders_of(workspace_id: int, keys: Collection[Key], *, deleted: bool = False) -> dict[int, Key]:
    """The live primaries, or the deleted ones, that have any of these personal keys, each with one that it has."""
    found: dict[int, Key] = {}
    for kind, model in KINDS.items():
        wanted = {key.text: key for key in keys if key.kind == kind and key.is_personal}
        rows = model.objects.filter(workspace_id=workspace_id, key__in=wanted, contact__deleted_at__isnull=not deleted)
        for contact_id, text in rows.values_list("contact_id", "key"):
            found.setdefault(contact_id, wanted[text])
    return found


def announce_keys(workspace_id: int, keys: Collection[Key]) -> None:
    """Call when these may have come to lead to another contact, or to none."""
    if keys:
        keys_changed.send(Key, workspace_id=workspace_id, keys=keys)
