"""The one way in which any source finds or creates contacts. A batch costs a fixed number of statements."""

import json
from collections import Counter, defaultdict, namedtuple
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.db import transaction

from contacts.cards import Card, Job, make_card, refresh_cards
from contacts.current_jobs import CurrentJob, record_current_jobs
from contacts.identity.keys import KINDS, Kind, fingerprint, keys_of
from contacts.identity.known import Known, Record, load_known
from contacts.identity.matching import Claim, Matcher, Plan
from contacts.identity.owners import announce_keys
from contacts.identity.pairs import note_pairs
from contacts.identity.regrouping import join_groups, remember_listings, remember_records
from contacts.ledger import announce_history
from contacts.listing import list_contacts
from contacts.locks import hold_workspace
from contacts.models import Contact, ContactMerge, MergeSource, UserCollection
from contacts.organizations import resolve_places
from contacts.profiles import Place, Profile
from contacts.text import name_key
from jobs.sql import copy_objects, reserve_ids, update_objects

_ContactRow = namedtuple("_ContactRow", ["workspace_id", "linked_id", "name", *Card._fields])  # type: ignore[misc]
_IdentifierRow = namedtuple("_IdentifierRow", ["workspace_id", "contact_id", "record_id", "key", "value"])
_MergeRow = namedtuple("_MergeRow", ["record_id", "other_record_id", "source", "evidence", "merged_by_id"])


@dataclass(frozen=True)
class Match:
    contact_id: int
    # The record in that contact's group that the profile is about.
    record_id: int
    is_new_to_collection: bool


@transaction.atomic
def take_in(
    seat: UserCollection, profiles: Sequence[Profile], source: MergeSource, *, is_news: bool = True
) -> list[Match]:
    """Match each profile to a person, creating and merging as needed, and put them in the seat's collection."""
    careful = source != MergeSource.IDENTIFY
    claims = [_claim(profile, seat.member_id, careful=careful) for profile in profiles]
    hold_workspace(seat.workspace_id)
    known = load_known(seat, {key for claim in claims for key in claim.keys}, with_all_keys=careful)
    matcher = Matcher(known, claims, careful=careful)
    records = [matcher.match(claim) for claim in claims]
    plan = matcher.plan
    for record, pk in zip(plan.records, reserve_ids(Contact, len(plan.records)), strict=True):
        record.id = pk
    primaries = [record.group.primary.id for record in records]
    created = {record.id for record in plan.records}

    editable = [
        (record, profile) for record, profile in zip(records, profiles, strict=True) if not record.group.is_protected
    ]
    jobs = _jobs(seat.workspace_id, editable)
    # Most rows of a large file are new people seen once, whose cards can be written along with them.
    alone = {pk for pk, rows in Counter(primaries).items() if rows == 1 and pk in created}
    changed = _save_records(seat.workspace_id, plan, {job.contact_id: card for job, card in jobs}, alone)
    changed |= _save_merges(seat, plan, known, source)
    moved = record_current_jobs([job for job, _ in jobs], created, is_news=is_news)
    announce_history(seat.workspace_id, moved, ["work"])
    refresh_cards(seat.workspace_id, (changed | moved) - alone)

    listed = list_contacts(seat.collection, primaries, created)
    # After listing: a key can bring a private tie with it, and only a listed contact has ties.
    announce_keys(seat.workspace_id, [key for _, key, _ in plan.identifiers])
    matches = []
    for primary_id, record in zip(primaries, records, strict=True):
        matches.append(Match(primary_id, record.id, primary_id in listed))
        listed.discard(primary_id)
    return matches


def _claim(profile: Profile, member_id: int, *, careful: bool) -> Claim:
    keys = keys_of(profile)
    if careful and not any(key.is_personal for key in keys):
        keys[fingerprint(profile, keys, member_id)] = ""
    return Claim(profile.name, name_key(profile.name), keys)


def _jobs(workspace_id: int, matched: list[tuple[Record, Profile]]) -> list[tuple[CurrentJob, Job]]:
    """Each current job, as it is stored and as a card shows it."""
    places = resolve_places(
        workspace_id, map(Place, dict.fromkeys(p.organization for _, p in matched if p.organization))
    )
    by_name = {place.name: known for place, known in places.items()}
    jobs = []
    for record, profile in matched:
        if profile.organization or profile.title:
            place = by_name.get(profile.organization)
            shown = Job(place.id, place.name, profile.title) if place else Job(title=profile.title)
            primary_id = record.group.primary.id
            jobs.append(
                (CurrentJob(primary_id, record.id, shown.organization_id, shown.title, profile.department), shown)
            )
    return jobs


def _save_records(workspace_id: int, plan: Plan, jobs: Mapping[int, Job], alone: set[int]) -> set[int]:
    """Return the primaries that gained something."""
    rows: dict[Kind, list[_IdentifierRow]] = defaultdict(list)
    values: dict[int, dict[Kind, list[str]]] = defaultdict(dict)
    for record, key, value in plan.identifiers:
        primary_id = record.group.primary.id
        rows[key.kind].append(_IdentifierRow(workspace_id, primary_id, record.id, key.text, value))
        values[primary_id].setdefault(key.kind, []).append(value)
    contacts = []
    for record in plan.records:
        pk, primary_id = record.id, record.group.primary.id
        card = make_card(pk, [record.name], values[pk], jobs.get(pk, Job())) if pk in alone else Card(pk)
        contacts.append(_ContactRow._make([workspace_id, None if pk == primary_id else primary_id, record.name, *card]))
    copy_objects(Contact, contacts, _ContactRow._fields)
    for kind, identifiers in rows.items():
        copy_objects(KINDS[kind], identifiers, _IdentifierRow._fields)
    update_objects(Contact, [record for record in dict.fromkeys(plan.renamed) if not record.is_new], ["name"])
    return {*values, *(record.group.primary.id for record in plan.renamed)}


def _save_merges(seat: UserCollection, plan: Plan, known: Known, source: MergeSource) -> set[int]:
    """Return the primaries whose groups grew."""
    note_pairs(seat.workspace_id, [(one.id, other.id) for one, other in plan.hints], apart=False)
    if not plan.merges:
        return set()
    grown = {one.group.primary.id for one, _, _ in plan.merges}
    now_under = {pk: group.primary.group.primary.id for pk, group in known.groups.items()}
    remember_listings(pk for pk, primary_id in now_under.items() if primary_id in grown)
    remember_records(seat.collection_id, {record.id for merge in plan.merges for record in merge[:2]})
    newborn = {record.id: record.group.primary.id for record in plan.records if record is not record.group.primary}
    join_groups(seat.workspace_id, {pk: winner for pk, winner in now_under.items() if pk != winner}, newborn)

    log = []
    for one, other, evidence in plan.merges:
        values = json.dumps([{"kind": key.kind, "value": value} for key, value in evidence])
        log.append(_MergeRow(min(one.id, other.id), max(one.id, other.id), source.value, values, seat.user_id))
    copy_objects(ContactMerge, log, _MergeRow._fields)
    return grown
