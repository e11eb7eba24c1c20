"""The part of a workspace's records that a batch of profiles touches, held in memory."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from contacts.access import held_elsewhere, protected_contact_ids
from contacts.identity.keys import KINDS, Key, make_key, table_of
from contacts.identity.pairs import kept_apart
from contacts.models import UserCollection
from jobs.sql import fetch_column, fetch_rows

# Two holders already show that a value is shared. A switchboard can have thousands, which need not be loaded.
HOLDERS_LOADED = 6


@dataclass(slots=True, eq=False)
class Record:
    # A new record's id only orders it after the stored ones, until it is saved.
    id: int
    first_group: "Group"
    name: str = ""
    is_new: bool = False

    @property
    def group(self) -> "Group":
        group = self.first_group
        while group.joined:
            group = group.joined
        self.first_group = group
        return group


@dataclass(slots=True, eq=False)
class Group:
    """One person, as far as is known."""

    primary: Record = field(init=False)
    names: set[str] = field(default_factory=set)
    keys: dict[Key, Record] = field(default_factory=dict)
    is_member: bool = False
    is_protected: bool = False
    is_held_elsewhere: bool = False
    apart_from: list[Record] = field(default_factory=list)
    joined: "Group | None" = None


@dataclass
class Known:
    groups: dict[int, Group] = field(default_factory=dict)
    holders: dict[Key, list[Record]] = field(default_factory=lambda: defaultdict(list))


def load_known(seat: UserCollection, keys: Iterable[Key], *, with_all_keys: bool) -> Known:
    """The live groups that hold any of the keys, in a fixed number of queries."""
    wanted: dict[str, list[str]] = {kind: [] for kind in KINDS}
    for key in keys:
        wanted[key.kind].append(key.text)
    holders = " UNION ".join(
        f"""SELECT contact_id FROM unnest(%({kind})s::text[]) AS wanted, LATERAL (
                SELECT contact_id FROM {table_of(kind)} WHERE key = wanted AND workspace_id = %(workspace)s
                AND (SELECT deleted_at FROM contacts WHERE id = contact_id) IS NULL LIMIT {HOLDERS_LOADED}
            ) found"""
        for kind in KINDS
    )
    known = Known()
    if ids := fetch_column(holders, {**wanted, "workspace": seat.workspace_id}):
        _load_groups(known, seat, ids)
        _load_keys(known, wanted, with_all_keys=with_all_keys)
    return known


def _load_groups(known: Known, seat: UserCollection, ids: list[int]) -> None:
    protected, elsewhere = protected_contact_ids(seat), held_elsewhere(seat, ids)
    primaries = fetch_rows(
        """SELECT id, name, name_key, id IN (SELECT contact_id FROM members WHERE workspace_id = %s)
           FROM contacts WHERE id = ANY(%s::bigint[])""",
        [seat.workspace_id, ids],
    )
    for pk, name, name_key, is_member in primaries:
        group = Group({name_key} - {""}, {}, is_member, pk in protected, pk in elsewhere)
        group.primary = Record(pk, group, name)
        known.groups[pk] = group
    for one, other in kept_apart(seat.workspace_id, ids):
        known.groups[one].apart_from.append(known.groups[other].primary)
        known.groups[other].apart_from.append(known.groups[one].primary)


def _load_keys(known: Known, wanted: dict[str, list[str]], *, with_all_keys: bool) -> None:
    rows = " UNION ALL ".join(
        f"""SELECT contact_id, record_id, (SELECT name FROM contacts WHERE id = record_id), '{kind}', key
            FROM {table_of(kind)} WHERE contact_id = ANY(%(ids)s::bigint[]) AND (%(all)s OR key = ANY(%({kind})s))"""
        for kind in KINDS
    )
    records = {pk: group.primary for pk, group in known.groups.items()}
    params = {**wanted, "ids": list(known.groups), "all": with_all_keys}
    for contact_id, record_id, name, kind, text in fetch_rows(f"{rows} ORDER BY 1, 2", params):
        group, key = known.groups[contact_id], make_key(kind, text)
        if record_id not in records:
            records[record_id] = Record(record_id, group, name)
        if key not in group.keys:
            group.keys[key] = records[record_id]
            known.holders[key].append(records[record_id])
