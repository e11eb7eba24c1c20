from collections.abc import Set

from django.dispatch import receiver

from connections.signals import overlaps_changed
from contacts.listing import listings_by_collection
from contacts.models import Collection, Contact
from contacts.signals import contacts_changed, contacts_listed, contacts_unlisted, member_erasing, organizations_changed
from jobs import locks
from jobs.pending import mark, mark_whole_scope
from reachability import go_betweens
from reachability.rollups import STAGE, add_blank_rollups
from strength.signals import privacy_changed, rules_changed, ties_changed


@receiver(ties_changed)
def mark_rollups(
    workspace_id: int, collection_id: int, contact_ids: list[int], crossed_ids: list[int], **_: object
) -> None:
    mark(go_betweens.STAGE.name, workspace_id, collection_id, crossed_ids)
    mark(STAGE.name, workspace_id, collection_id, contact_ids)


@receiver(privacy_changed)
def apply_privacy(contact_ids: Set[int], **_: object) -> None:
    for collection_id, held in listings_by_collection(contact_ids).items():
        go_betweens.withdraw(collection_id, held, with_neighbours=True)


@receiver(overlaps_changed)
def count_again(workspace_id: int, gained: Set[int], lost: Set[int], **_: object) -> None:
    # Every collection, since one may be listing these people at this moment.
    for collection_id in Collection.objects.filter(workspace_id=workspace_id).values_list("id", flat=True):
        # The far end of a new edge only changes if this end is a go-between, which that stage finds out.
        mark(go_betweens.STAGE.name, workspace_id, collection_id, gained)
        mark(STAGE.name, workspace_id, collection_id, gained | lost)


@receiver(contacts_listed)
def show_contacts(
    workspace_id: int, collection_id: int, contact_ids: list[int], created_ids: Set[int], **_: object
) -> None:
    add_blank_rollups(collection_id, contact_ids)
    for stage in (go_betweens.STAGE, STAGE):
        mark(stage.name, workspace_id, collection_id, (pk for pk in contact_ids if pk not in created_ids))


@receiver(contacts_unlisted)
def hide_contacts(collection_id: int, contact_ids: list[int], **_: object) -> None:
    go_betweens.withdraw(collection_id, contact_ids, with_neighbours=False)


@receiver(contacts_changed)
def follow_names(workspace_id: int, contact_ids: list[int], **_: object) -> None:
    for collection_id, held in listings_by_collection(contact_ids).items():
        mark(STAGE.name, workspace_id, collection_id, held)


@receiver(organizations_changed)
def follow_stages(workspace_id: int, organization_ids: list[int], **_: object) -> None:
    staff = Contact.objects.filter(organization_id__in=organization_ids, linked=None)
    follow_names(workspace_id, list(staff.values_list("id", flat=True)))


@receiver(rules_changed)
def apply_thresholds(workspace_id: int, collection_id: int, sections: Set[str], **_: object) -> None:
    if "reachability" in sections:
        mark_whole_scope(STAGE.name, workspace_id, collection_id)


@receiver(member_erasing)
def pause_rollups(workspace_id: int, **_: object) -> None:
    """Deleting a user changes the rows that name them as the key connection."""
    collection_ids = Collection.objects.filter(workspace_id=workspace_id).order_by("id").values_list("id", flat=True)
    for collection_id in collection_ids:
        locks.hold(STAGE.name, collection_id)
