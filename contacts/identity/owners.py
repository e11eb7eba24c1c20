from collections.abc import Iterable

from contacts.identifiers import is_role_address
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
