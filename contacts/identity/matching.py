"""Deciding, in memory, whom each profile is about. docs/identity.md gives the rules."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from contacts.identity.keys import FINGERPRINT, LINKEDIN, Key
from contacts.identity.known import Group, Known, Record
from contacts.text import is_unspaced

_FIRST_NEW_ID = 2**62


class Claim(NamedTuple):
    """A profile as far as matching goes."""

    name: str
    name_key: str
    # Each with its value as typed.
    keys: dict[Key, str]


class Link(NamedTuple):
    key: Key
    record: Record


@dataclass
class Plan:
    """What has to be written."""

    records: list[Record] = field(default_factory=list)
    renamed: list[Record] = field(default_factory=list)
    identifiers: list[tuple[Record, Key, str]] = field(default_factory=list)
    merges: list[tuple[Record, Record, list[tuple[Key, str]]]] = field(default_factory=list)
    # Pairs that a profile tied together, but that may not be merged on its word.
    hints: list[tuple[Record, Record]] = field(default_factory=list)


class Matcher:
    def __init__(self, known: Known, claims: Sequence[Claim], *, careful: bool) -> None:
        self.plan = Plan()
        self._holders, self._careful = known.holders, careful
        # Looking at the whole batch first means that a switchboard's first two rows are not joined either.
        names: dict[Key, set[str]] = defaultdict(set)
        for claim in claims:
            for key in claim.keys:
                if claim.name_key and not key.is_personal:
                    names[key].add(claim.name_key)
        self._shared = {key for key, found in names.items() if len(found) > 1}

    def match(self, claim: Claim) -> Record:
        """The record that the profile is about. Its group may still join others later in the batch."""
        links = self._links(claim)
        if not links:
            return self._add_record(claim, None, list(claim.keys))
        first = links[0]
        for link in links[1:]:
            self._join(claim, first, link)
        group = first.record.group
        if not group.is_protected:
            self._learn(claim, first, {link.key for link in links})
        record = next(group.keys[key] for key in claim.keys if key in group.keys)
        if (
            claim.name
            and not group.is_protected
            and not (record.name and ("@" not in record.name or "@" in claim.name))
        ):
            record.name = claim.name
            self.plan.renamed.append(record)
        return record

    def _links(self, claim: Claim) -> list[Link]:
        """The records that are this person, by the surest key first."""
        links = [Link(key, record) for key in claim.keys if key.is_personal for record in self._holders.get(key, ())]
        for key in claim.keys:
            if not key.is_personal and (record := self._sole_holder(key)) and self._trusts(claim, key, record.group):
                links.append(Link(key, record))
        if not links and not self._careful and all(key in self._holders for key in claim.keys):
            # Only shared values, and nothing new: no row is added, so the oldest holder has to do.
            key = next(iter(claim.keys))
            return [Link(key, self._holders[key][0])]
        return links

    def _sole_holder(self, key: Key) -> Record | None:
        holders = self._holders.get(key, ())
        return holders[0] if holders and all(record.group is holders[0].group for record in holders) else None

    def _trusts(self, claim: Claim, key: Key, group: Group) -> bool:
        """Whether a phone or role address that this group alone holds makes the profile theirs."""
        if not self._careful:
            return True
        ours, theirs = ({k for k in keys if k.kind != FINGERPRINT} for keys in (claim.keys, group.keys))
        profiles = [{k for k in keys if k.kind == LINKEDIN} for keys in (ours, theirs)]
        is_placeholder = not key.text.strip("0")
        if is_placeholder or key in self._shared or (all(profiles) and profiles[0].isdisjoint(profiles[1])):
            return False
        if claim.name_key and group.names:
            # Exactly: one word more or less is what tells a son, a spouse or an assistant apart.
            if claim.name_key not in group.names:
                return False
            return _is_full_name(claim.name_key) or ours <= theirs or theirs <= ours
        # With no names to compare, a side is only taken in if there is nothing more to it than what they share.
        return (not claim.name_key and ours <= theirs) or (not group.names and theirs <= ours)

    def _join(self, claim: Claim, one: Link, other: Link) -> None:
        older, newer = sorted([one.record.group, other.record.group], key=lambda group: group.primary.id)
        if older is newer:
            return
        if not _may_join(older, newer):
            self.plan.hints.append((one.record, other.record))
            return
        newer.joined = older
        older.names |= newer.names
        older.apart_from += newer.apart_from
        older.is_member |= newer.is_member
        # The smaller goes into the larger, so that a long chain does not take quadratic time.
        smaller, older.keys = sorted([older.keys, newer.keys], key=len)
        older.keys.update(smaller)
        self._log(claim, one.record, other.record, one.key, other.key)

    def _learn(self, claim: Claim, link: Link, linking_keys: set[Key]) -> None:
        """New values go on a secondary of their own, so that taking them in can be undone like any merge."""
        group = link.record.group
        new = [key for key in claim.keys if key not in group.keys and key not in linking_keys]
        if any(key.kind != FINGERPRINT for key in new):
            self._log(claim, link.record, self._add_record(claim, group, new), link.key)
        else:
            self._add_keys(claim, link.record, new)

    def _add_record(self, claim: Claim, group: Group | None, keys: list[Key]) -> Record:
        home = group or Group()
        record = Record(_FIRST_NEW_ID + len(self.plan.records), home, claim.name, is_new=True)
        if group is None:
            home.primary = record
        self.plan.records.append(record)
        self._add_keys(claim, record, keys)
        return record

    def _add_keys(self, claim: Claim, record: Record, keys: list[Key]) -> None:
        if claim.name_key:
            record.group.names.add(claim.name_key)
        for key in keys:
            record.group.keys[key] = record
            self._holders[key].append(record)
            self.plan.identifiers.append((record, key, claim.keys[key]))

    def _log(self, claim: Claim, one: Record, other: Record, *keys: Key) -> None:
        evidence = [(key, claim.keys[key]) for key in dict.fromkeys(keys) if key.kind != FINGERPRINT]
        self.plan.merges.append((one, other, evidence))


def _is_full_name(name_key: str) -> bool:
    """More than a first name or an initial. Chinese, Japanese and Korean names are one word."""
    parts = name_key.split()
    return sum(len(part) > 1 for part in parts) > 1 or (is_unspaced(name_key) and len(name_key) > 1)


def _may_join(older: Group, newer: Group) -> bool:
    if older.is_protected or newer.is_protected or (older.is_member and newer.is_member):
        return False
    # Somebody first seen in this batch is no more than new information, which anyone who holds a contact may add.
    if not newer.primary.is_new and (older.is_held_elsewhere or newer.is_held_elsewhere):
        return False
    return not any(record.group is newer for record in older.apart_from)
