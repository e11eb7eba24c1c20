"""Sent inside the transaction that makes the change, with the workspace's lock held. Each carries workspace_id."""

from django.dispatch import Signal

# addresses: these now belong to another contact, or to none.
addresses_changed = Signal()
# contact_ids: their names, employers or other details changed.
contacts_changed = Signal()
# collection_id, contact_ids, and created_ids: those among them that did not exist before.
contacts_listed = Signal()
# collection_id, contact_ids
contacts_unlisted = Signal()
# member_id, collection_id: the member joined or left.
seat_changed = Signal()
# member_id, addresses: the member now sends from these.
member_addresses_added = Signal()
