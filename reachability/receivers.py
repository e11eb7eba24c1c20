from collections.abc import Set

from django.dispatch import receiver

from contacts.listing import listings_by_collection
from contacts.signals import contacts_changed, contacts_listed, contacts_unlisted
from jobs.pending import mark
from reachability.rollups import STAGE, add_blank_rollups, recompute_at_once
from strength.signals import ties_changed


@receiver(ties_changed)
def mark_rollups(workspace_id: int, collection_id: int, contact_ids: list[int], at_once: bool, **_: object) -> None:
    if at_once:
        recompute_at_once(collection_id, contact_ids)
    else:
        mark(STAGE.name, workspace_id, collection_id, contact_ids)


@receiver(contacts_listed)
def show_contacts(
    workspace_id: int, collection_id: int, contact_ids: list[int], created_ids: Set[int], **_: object
) -> None:
    add_blank_rollups(collection_id, contact_ids)
    mark(STAGE.name, workspace_id, collection_id, (pk for pk in contact_ids if pk not in created_ids))


@receiver(contacts_unlisted)
def hide_contacts(collection_id: int, contact_ids: list[int], **_: object) -> None:
    recompute_at_once(collection_id, contact_ids)


@receiver(contacts_changed)
def follow_names(workspace_id: int, contact_ids: list[int], **_: object) -> None:
    for collection_id, held in listings_by_collection(contact_ids).items():
        mark(STAGE.name, workspace_id, collection_id, held)
