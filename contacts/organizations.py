"""Finding or creating organisations. The caller holds the workspace's lock."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import starmap

from contacts.models import Organization
from contacts.profiles import Place
from contacts.text import organization_key, word_key
from jobs.sql import copy_objects, fetch_rows, reserve_ids, update_objects

_FACTS = ["domain", "size", "stage", "stage_key"]


@dataclass(slots=True)
class KnownPlace:
    """A row of Organization. Imports handle too many of them for model instances."""

    id: int
    workspace_id: int
    name: str
    name_key: str
    domain: str = ""
    size: int | None = None
    stage: str = ""
    stage_key: str = ""


def resolve_places(workspace_id: int, places: Iterable[Place]) -> dict[Place, KnownPlace]:
    """Match by domain, else by name, and record what is newly known. Namesakes with different domains stay apart."""
    keys = {place: organization_key(place.name) for place in places}
    if not keys:
        return {}
    stored = fetch_rows(
        f"""SELECT id, workspace_id, name, name_key, {", ".join(_FACTS)} FROM organizations
            WHERE workspace_id = %s AND (name_key = ANY(%s) OR domain = ANY(%s) AND domain <> '') ORDER BY id DESC""",
        [workspace_id, list(keys.values()), [place.domain for place in keys if place.domain]],
    )
    by_name: dict[str, KnownPlace] = {}
    by_domain: dict[str, KnownPlace] = {}
    for known in starmap(KnownPlace, stored):
        by_name[known.name_key] = by_domain[known.domain] = known

    found, created, changed = {}, [], {}
    for place, key in keys.items():
        organization = by_domain.get(place.domain) if place.domain else None
        if organization is None and key in by_name and not (place.domain and by_name[key].domain):
            organization = by_name[key]
        if organization is None:
            organization = KnownPlace(0, workspace_id, place.name, key)
            by_name.setdefault(key, organization)
            created.append(organization)
        if _learn(organization, place) and organization.id:
            changed[organization.id] = organization
        found[place] = by_domain[organization.domain] = organization

    for organization, pk in zip(created, reserve_ids(Organization, len(created)), strict=True):
        organization.id = pk
    copy_objects(Organization, created, ["id", "workspace_id", "name", "name_key", *_FACTS])
    update_objects(Organization, list(changed.values()), _FACTS)
    return found


def _learn(organization: KnownPlace, place: Place) -> bool:
    if not (place.domain or place.size or place.stage):
        return False
    before = (organization.domain, organization.size, organization.stage)
    organization.domain = organization.domain or place.domain
    organization.size = place.size or organization.size
    organization.stage = place.stage or organization.stage
    organization.stage_key = word_key(organization.stage)
    return before != (organization.domain, organization.size, organization.stage)
