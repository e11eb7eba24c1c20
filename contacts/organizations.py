"""Finding or creating organisations. The caller holds the workspace's lock."""

from collections.abc import Iterable

from django.db.models import Q

from contacts.models import Organization
from contacts.profiles import Place
from contacts.text import organization_key, word_key
from jobs.sql import copy_objects, reserve_ids, update_objects

_FACTS = ["domain", "size", "stage", "stage_key"]


def resolve_places(workspace_id: int, places: Iterable[Place]) -> dict[Place, Organization]:
    """Match by domain, else by name, and record what is newly known. Namesakes with different domains stay apart."""
    keys = {place: organization_key(place.name) for place in places}
    if not keys:
        return {}
    domains = {place.domain for place in keys if place.domain}
    stored = Organization.objects.filter(
        Q(name_key__in=set(keys.values())) | Q(domain__in=domains), workspace_id=workspace_id
    )
    by_name: dict[str, Organization] = {}
    by_domain: dict[str, Organization] = {}
    for known in stored.order_by("-id"):
        by_name[known.name_key] = by_domain[known.domain] = known

    found, created, changed = {}, [], {}
    for place, key in keys.items():
        organization = by_domain.get(place.domain) if place.domain else None
        if organization is None and key in by_name and not (place.domain and by_name[key].domain):
            organization = by_name[key]
        if organization is None:
            organization = Organization(
                workspace_id=workspace_id, name=place.name, name_key=key, domain="", stage="", stage_key=""
            )
            by_name.setdefault(key, organization)
            created.append(organization)
        if _learn(organization, place) and organization.pk:
            changed[organization.pk] = organization
        found[place] = by_domain[organization.domain] = organization

    for organization, pk in zip(created, reserve_ids(Organization, len(created)), strict=True):
        organization.pk = pk
    copy_objects(created, ["id", "workspace_id", "name", "name_key", *_FACTS])
    update_objects(list(changed.values()), _FACTS)
    return found


def _learn(organization: Organization, place: Place) -> bool:
    before = (organization.domain, organization.size, organization.stage)
    organization.domain = organization.domain or place.domain
    organization.size = place.size or organization.size
    organization.stage = place.stage or organization.stage
    organization.stage_key = word_key(organization.stage)
    return before != (organization.domain, organization.size, organization.stage)
