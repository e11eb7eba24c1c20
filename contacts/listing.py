"""Putting contacts into a collection and taking them out. The caller holds the workspace's lock."""

from collections.abc import Iterable, Set

from contacts.models import Collection, CollectionContact
from contacts.signals import contacts_listed, contacts_unlisted
from jobs.sql import execute, fetch_column, fetch_rows


def list_contacts(collection: Collection, contact_ids: Iterable[int], created_ids: Set[int] = frozenset()) -> set[int]:
    """Return those that the collection did not hold before."""
    added = fetch_column(
        """INSERT INTO collection_contacts (collection_id, contact_id) SELECT %s, unnest(%s::bigint[])
           ON CONFLICT DO NOTHING RETURNING contact_id""",
        [collection.pk, sorted(set(contact_ids))],
    )
    if returning := [contact_id for contact_id in added if contact_id not in created_ids]:
        execute(
            "DELETE FROM removed_contacts WHERE collection_id = %s AND contact_id = ANY(%s)", [collection.pk, returning]
        )
    if added:
        contacts_listed.send(
            CollectionContact,
            workspace_id=collection.workspace_id,
            collection_id=collection.pk,
            contact_ids=added,
            created_ids=created_ids,
        )
    return set(added)


def unlist_contacts(collection: Collection, contact_ids: list[int]) -> None:
    CollectionContact.objects.filter(collection=collection, contact_id__in=contact_ids).delete()
    contacts_unlisted.send(
        CollectionContact, workspace_id=collection.workspace_id, collection_id=collection.pk, contact_ids=contact_ids
    )


def listings_by_collection(contact_ids: Iterable[int]) -> dict[int, list[int]]:
    """Which of these contacts each collection holds, in order of the collections' ids."""
    return dict(
        fetch_rows(
            """SELECT collection_id, array_agg(contact_id) FROM collection_contacts
               WHERE contact_id = ANY(%s::bigint[]) GROUP BY collection_id ORDER BY collection_id""",
            [list(contact_ids)],
        )
    )
