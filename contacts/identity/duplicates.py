"""Contacts who may be one person. They are found on request, so the list is never stale."""

from dataclasses import dataclass

from django.db import transaction

from contacts.access import access_contact
from contacts.errors import InvalidInput
from contacts.identity.keys import SHOWN_KINDS, keys_of, table_of
from contacts.identity.pairs import PAIRS_OF_PRIMARIES, note_pairs
from contacts.locks import hold_workspace
from contacts.models import Collection, Contact, UserCollection
from contacts.profiles import Profile
from jobs.sql import fetch_rows

# Beyond its first few holders a value is plainly a switchboard, and only namesakes on it are worth a look.
HOLDERS_PAIRED = 4
NAMESAKES_PAIRED = 10
PAIRS_SHOWN = 100

_SHARED_VALUES = " UNION ALL ".join(
    f"SELECT '{kind}' AS kind, key, listed.id, name_key FROM {table_of(kind)} JOIN listed ON listed.id = contact_id"
    for kind in SHOWN_KINDS
)
# Likelier pairs get a lower rank.
_PAIRS = f"""
    WITH listed AS MATERIALIZED (
        SELECT c.id, name_key, organization_id FROM collection_contacts JOIN contacts c ON c.id = contact_id
        WHERE collection_id = %(collection)s
    ), held AS MATERIALIZED ({_SHARED_VALUES}), noted AS MATERIALIZED ({PAIRS_OF_PRIMARIES}), alike AS (
        SELECT 1 AS rank, (array_agg(DISTINCT id ORDER BY id))[:{NAMESAKES_PAIRED}] AS ids FROM held
        WHERE name_key <> '' GROUP BY kind, key, name_key HAVING min(id) <> max(id)
        UNION ALL
        SELECT 2, (array_agg(id ORDER BY id))[:{NAMESAKES_PAIRED}] FROM listed
        WHERE name_key <> '' AND organization_id IS NOT NULL GROUP BY name_key, organization_id HAVING count(*) > 1
        UNION ALL
        SELECT 3, (array_agg(DISTINCT id ORDER BY id))[:{HOLDERS_PAIRED}] FROM held
        GROUP BY kind, key HAVING min(id) <> max(id)
    ), pairs AS (
        SELECT rank, one, other FROM alike, unnest(ids) one, unnest(ids) other WHERE one < other
        UNION ALL
        SELECT 0, one, other FROM noted
        WHERE NOT kept_apart AND one IN (SELECT id FROM listed) AND other IN (SELECT id FROM listed)
    )
    SELECT one, other, min(rank) = 0, count(*) OVER () FROM pairs
    WHERE (one, other) NOT IN (SELECT one, other FROM noted WHERE kept_apart)
      AND NOT (one IN (SELECT contact_id FROM members) AND other IN (SELECT contact_id FROM members))
    GROUP BY one, other ORDER BY min(rank), one, other LIMIT %(limit)s
"""


@dataclass(frozen=True)
class PossibleDuplicate:
    contacts: tuple[Contact, Contact]
    reasons: list[dict[str, str]]


def possible_duplicates(collection: Collection, limit: int) -> tuple[int, list[PossibleDuplicate]]:
    """How many pairs there are, and the likeliest of them."""
    pairs = fetch_rows(_PAIRS, {"collection": collection.pk, "workspace": collection.workspace_id, "limit": limit})
    contacts = Contact.objects.select_related("organization").in_bulk([pk for pair in pairs for pk in pair[:2]])
    found = []
    for one, other, is_hinted, _ in pairs:
        reasons = [{"kind": "source", "value": "A source gave both as one person"}] if is_hinted else []
        pair = contacts[one], contacts[other]
        found.append(PossibleDuplicate(pair, reasons + common_ground(*pair)))
    return pairs[0][3] if pairs else 0, found


def common_ground(one: Contact, other: Contact) -> list[dict[str, str]]:
    """What two primaries share, as a list of {kind, value}."""
    ours, theirs = (keys_of(Profile("", c.emails, c.phones, c.linkedin_url)) for c in (one, other))
    shared = [{"kind": key.kind, "value": value} for key, value in ours.items() if key in theirs]
    if one.name_key and one.name_key == other.name_key:
        shared.append({"kind": "name", "value": one.display_name})
    if one.organization and one.organization_id == other.organization_id:
        shared.append({"kind": "organization", "value": one.organization.name})
    return shared


@transaction.atomic
def dismiss_duplicate(seat: UserCollection, contact_id: int, other_id: int) -> None:
    """Say that these are two people. They are not suggested again, nor merged unless somebody does it by hand."""
    hold_workspace(seat.workspace_id)
    one, other = access_contact(seat, contact_id), access_contact(seat, other_id)
    if one == other:
        raise InvalidInput("contact_id", "These are already one contact. Undo their merge instead.")
    note_pairs(seat.workspace_id, [(one.pk, other.pk)], apart=True)
