"""The contact row that lists, the API and exports share."""

from datetime import UTC, datetime
from typing import Any

from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import OuterRef, QuerySet
from django.http import Http404

from contacts.models import ContactEmail, ContactPhone, User
from reachability.models import ContactRelationshipRollup


def rollups_in(collection_id: int) -> QuerySet[ContactRelationshipRollup]:
    return ContactRelationshipRollup.objects.filter(collection_id=collection_id)


def with_details(rollups: QuerySet[ContactRelationshipRollup]) -> QuerySet[ContactRelationshipRollup]:
    """Everything that a row shows, in the same query."""
    return (
        rollups.select_related("contact__organization", "key_user")
        .defer("contact__search_text", "contact__search_vector", "key_user__password")
        .annotate(
            emails=ArraySubquery(ContactEmail.objects.filter(contact=OuterRef("contact_id")).values("value")),
            phones=ArraySubquery(ContactPhone.objects.filter(contact=OuterRef("contact_id")).values("value")),
        )
    )


def get_rollup(collection_id: int, contact_id: int) -> ContactRelationshipRollup:
    rollup = with_details(rollups_in(collection_id)).filter(contact_id=contact_id).first()
    if rollup is None:
        raise Http404("No such contact.")
    return rollup


def contact_row(rollup: Any) -> dict[str, Any]:
    """Takes a rollup from `with_details`."""
    contact = rollup.contact
    return {
        "id": contact.pk,
        "name": contact.display_name,
        "emails": rollup.emails,
        "phones": rollup.phones,
        "linkedin_url": contact.linkedin_url or None,
        "organization": contact.organization.name if contact.organization else None,
        "title": contact.title or None,
        "reachability": rollup.reachability_level.key,
        "strongest_connection": rollup.strongest_level.key,
        "warm_count": rollup.warm_count,
        "known_count": rollup.known_count,
        "cold_count": rollup.cold_count,
        "inferred_count": rollup.inferred_count,
        "key_connection": user_row(rollup.key_user) if rollup.key_user else None,
        "last_interaction_at": timestamp(rollup.last_interaction_at),
    }


def user_row(user: User) -> dict[str, Any]:
    return {"id": user.pk, "name": user.display_name, "email": user.email}


def timestamp(moment: datetime | None) -> str | None:
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}" if moment else None
