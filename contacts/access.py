"""Loading things on a user's behalf. What is foreign and what is missing give the same answer."""

import re
from collections.abc import Iterable
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import BigIntegerField, Q, QuerySet
from django.db.models.functions import Coalesce
from django.http import Http404

from contacts.errors import InvalidInput
from contacts.models import Collection, Contact, Member, User, UserCollection, Workspace
from jobs.sql import fetch_column, fetch_joined, fetch_rows, loaded


def parse_id(text: str) -> int | None:
    return int(text) if re.fullmatch(r"[0-9]{1,18}", text) else None


def seats_of(user: User) -> QuerySet[UserCollection]:
    return UserCollection.objects.filter(user=user).select_related("collection__workspace", "member", "user")


def access_seat(user: User, id_or_slug: str) -> UserCollection:
    collection_id = parse_id(id_or_slug)
    found = id_or_slug.isprintable() and fetch_joined(
        [UserCollection, Collection, Workspace, Member, User],
        f"""user_collections JOIN collections ON collections.id = collection_id
            JOIN workspaces ON workspaces.id = collections.workspace_id
            JOIN members ON members.id = member_id JOIN users ON users.id = user_collections.user_id
            WHERE users.id = %s AND collections.{"slug" if collection_id is None else "id"} = %s""",
        [user.pk, id_or_slug if collection_id is None else collection_id],
    )
    if not found:
        raise Http404("No such collection.")
    seat: UserCollection = found[0]
    seat.collection, seat.collection.workspace, seat.member, seat.user = found[1:]
    return seat


def require_admin(seat: UserCollection, to: str) -> None:
    if not seat.is_admin:
        raise PermissionDenied(f"Only an admin can {to}.")


def require_ratings(collection: Collection, field: str = "relationship_strength") -> None:
    if not collection.relationship_strength:
        raise InvalidInput(
            field,
            "Ratings are off for this collection (relationship_strength). "
            f"An operator turns them on with: network-intel activate_collection {collection.slug}",
        )


def contacts_in(collection_id: int) -> QuerySet[Contact]:
    return Contact.objects.filter(listings__collection_id=collection_id)


def primary_of(contact_id: int) -> QuerySet[Contact, Any]:
    """A subquery for the id of the record's primary."""
    return Contact.objects.filter(pk=contact_id).values(
        primary=Coalesce("linked_id", "id", output_field=BigIntegerField())
    )


def records_of(primary_id: int) -> QuerySet[Contact]:
    """The primary and its secondaries."""
    return Contact.objects.filter(Q(pk=primary_id) | Q(linked_id=primary_id))


def access_contact(seat: UserCollection, contact_id: int) -> Contact:
    """A secondary's id leads to its primary."""
    contact = contacts_in(seat.collection_id).filter(pk=primary_of(contact_id)[:1]).first()
    if contact is None:
        raise Http404("No such contact.")
    return contact


def access_profile(seat: UserCollection, contact_id: int) -> Contact:
    """As `access_contact`, but a user's own contact is theirs to read and edit even if nobody has listed it."""
    own = Contact.objects.filter(member=seat.member_id, pk=primary_of(contact_id)[:1]).first()
    return own or access_contact(seat, contact_id)


def held_elsewhere(seat: UserCollection, contact_ids: Iterable[int]) -> set[int]:
    """Those that a collection holds to which this user does not belong."""
    return set(
        fetch_column(
            """SELECT contact_id FROM collection_contacts WHERE contact_id = ANY(%s::bigint[])
               AND collection_id NOT IN (SELECT collection_id FROM user_collections WHERE member_id = %s)""",
            [list(contact_ids), seat.member_id],
        )
    )


def require_full_say(seat: UserCollection, *contact_ids: int) -> None:
    """Merging, splitting and erasing change whom a collection's ratings are about, so they take a seat in each."""
    for contact_id in contact_ids:
        require_editable(seat, contact_id)
    if held_elsewhere(seat, contact_ids):
        raise PermissionDenied("Another collection holds this contact too, and this takes membership of them all.")


def team_of(collection_id: int) -> QuerySet[User]:
    return User.objects.filter(seats__collection_id=collection_id).order_by("name", "id")


def team_by_id(collection_id: int) -> dict[int, User]:
    """As `team_of`, for the reads that are made most often."""
    rows = fetch_rows(
        """SELECT id, name, email FROM users
           WHERE id IN (SELECT user_id FROM user_collections WHERE collection_id = %s) ORDER BY name, id""",
        [collection_id],
    )
    return {pk: loaded(User, {"id": pk, "name": name, "email": email}) for pk, name, email in rows}


def protected_contact_ids(seat: UserCollection) -> set[int]:
    """Members' own contacts that this user may not change: only they, or an admin of a team they are on, may."""
    others = Member.objects.filter(workspace_id=seat.workspace_id).exclude(pk=seat.member_id)
    if seat.is_admin:
        others = others.exclude(seats__collection_id=seat.collection_id)
    return set(others.values_list("contact_id", flat=True))


def require_editable(seat: UserCollection, contact_id: int) -> None:
    if contact_id in protected_contact_ids(seat):
        raise PermissionDenied("This is a member's own profile. Only they or their admin can change it.")
