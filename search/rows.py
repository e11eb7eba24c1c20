"""The contact row that lists, the API and exports share."""

from datetime import UTC, datetime
from typing import Any

from django.db.models import QuerySet
from django.http import Http404

from contacts.access import primary_of
from contacts.models import Contact, Organization, User
from jobs.sql import fetch_column, loaded
from reachability.models import ContactRelationshipRollup, Reachability, StrongestConnection
from search.query import ContactQuery

_OF_ROLLUP = """id contact_id reachability strongest_connection warm_count known_count cold_count inferred_count
    key_user_id last_interaction_at sort_name""".split()
# What `read_rollups` needs of the table.
ROLLUP_COLUMNS = ", ".join(_OF_ROLLUP)
_OF_CONTACT = ["id", "display_name", "linkedin_url", "title", "organization_id", "emails", "phones"]
# As one JSON value, which Python reads several times faster than rows with JSON and times in them.
_DETAILS = f"""
    SELECT json_agg(json_build_array(
        json_build_array({", ".join(f"r.{name}" for name in _OF_ROLLUP)}),
        json_build_array({", ".join(f"c.{name}" for name in _OF_CONTACT)}),
        (SELECT name FROM organizations WHERE id = c.organization_id)) ORDER BY <order>)
    FROM (<source>) r, LATERAL (SELECT {", ".join(_OF_CONTACT)} FROM contacts WHERE id = r.contact_id OFFSET 0) c
"""
_REACHABILITY = {level.value: level.key for level in Reachability}
_STRONGEST = {level.value: level.key for level in StrongestConnection}


def rollups_in(collection_id: int) -> QuerySet[ContactRelationshipRollup]:
    return ContactRelationshipRollup.objects.filter(collection_id=collection_id)


def with_details(rollups: QuerySet[ContactRelationshipRollup]) -> QuerySet[ContactRelationshipRollup]:
    """Everything that a row shows, in the same query."""
    unused = ["contact__search_text", "contact__search_vector", "key_user__password"]
    return rollups.select_related("contact__organization", "key_user", "collection").defer(*unused)


def read_rollups(query: ContactQuery, source: str, params: list[Any], order: str) -> list[ContactRelationshipRollup]:
    """As `with_details`, for an SQL query of ROLLUP_COLUMNS. The ORM would take most of a list page's time."""
    rollups = []
    [rows] = fetch_column(_DETAILS.replace("<order>", order).replace("<source>", source), params)
    for of_rollup, of_contact, employer in rows or ():
        own: dict[str, Any] = dict(zip(_OF_ROLLUP, of_rollup, strict=True), collection_id=query.collection_id)
        own["last_interaction_at"] = own["last_interaction_at"] and datetime.fromisoformat(own["last_interaction_at"])
        card = dict(zip(_OF_CONTACT, of_contact, strict=True))
        organization = (
            None if employer is None else loaded(Organization, {"id": card["organization_id"], "name": employer})
        )
        related = {"contact": loaded(Contact, card, organization=organization), "collection": query.collection}
        # One who has only just left the team is loaded when they are asked for.
        if key_user := query.team.get(own["key_user_id"]):
            related["key_user"] = key_user
        rollups.append(loaded(ContactRelationshipRollup, own, **related))
    return rollups


def get_rollup(collection_id: int, contact_id: int) -> ContactRelationshipRollup:
    """A secondary's id leads to its primary."""
    rollup = with_details(rollups_in(collection_id)).filter(contact_id=primary_of(contact_id)[:1]).first()
    if rollup is None:
        raise Http404("No such contact.")
    return rollup


def contact_row(rollup: ContactRelationshipRollup) -> dict[str, Any]:
    """Takes a rollup from `with_details` or `read_rollups`."""
    contact = rollup.contact
    ratings = {
        "reachability": _REACHABILITY[rollup.reachability],
        "strongest_connection": _STRONGEST[rollup.strongest_connection],
        "warm_count": rollup.warm_count,
        "known_count": rollup.known_count,
        "cold_count": rollup.cold_count,
        "inferred_count": rollup.inferred_count,
        "key_connection": user_row(rollup.key_user) if rollup.key_user else None,
        "last_interaction_at": timestamp(rollup.last_interaction_at),
    }
    return {
        "id": contact.pk,
        "name": contact.display_name,
        "emails": contact.emails,
        "phones": contact.phones,
        "linkedin_url": contact.linkedin_url or None,
        "organization": contact.organization.name if contact.organization else None,
        "title": contact.title or None,
        **(ratings if rollup.collection.relationship_strength else dict.fromkeys(ratings)),
    }


def user_row(user: User) -> dict[str, Any]:
    return {"id": user.pk, "name": user.display_name, "email": user.email}


def timestamp(moment: datetime | None) -> str | None:
    return f"{moment.astimezone(UTC).isoformat()[:19]}Z" if moment else None
