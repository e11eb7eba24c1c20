"""The strength stage. Its keys are (member, contact), and it writes one row per collection that has them both."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from connections.models import STRUCTURAL_KINDS
from contacts.models import Member
from jobs import clock
from jobs.sql import execute, fetch_column, fetch_ids, fetch_rows
from jobs.stages import Phase, Stage
from strength.evidence import Evidence, gather_evidence
from strength.models import Tier
from strength.rules import rules_by_collection
from strength.scoring import score
from strength.signals import ties_changed


class Pair(NamedTuple):
    collection_id: int
    contact_id: int


_COMPUTED = "strength_tier, strength_score, reasons, strength_override, shared, last_signal_at, last_interaction_at"

_WRITE = f"""
    INSERT INTO user_contact_collections AS tie (user_id, strength_computed_at, collection_id, contact_id, {_COMPUTED})
    SELECT %s, now(), * FROM unnest(%s::bigint[], %s::bigint[], %s::text[], %s::float8[], %s::jsonb[], %s::text[],
                                    %s::bool[], %s::timestamptz[], %s::timestamptz[])
    ON CONFLICT (contact_id, collection_id, user_id) DO UPDATE
    SET ({_COMPUTED}, strength_computed_at) = ({", ".join(f"excluded.{name}" for name in _COMPUTED.split(", "))}, now())
"""


def recompute_ties(member_id: int, contact_ids: list[int]) -> list[int]:
    """Return the contacts whose rows changed."""
    member = Member.objects.filter(pk=member_id).first()
    if member is None:
        return []
    stored, fresh = _stored_ties(member, contact_ids), _fresh_ties(member, contact_ids)
    written = [pair for pair, values in fresh.items() if stored.get(pair) != values]
    removed = [pair for pair in stored if pair not in fresh]
    if written:
        rows = [(*pair, *fresh[pair][:2], json.dumps(fresh[pair][2]), *fresh[pair][3:]) for pair in written]
        execute(_WRITE, [member.user_id, *map(list, zip(*rows, strict=True))])
    for collection_id, contacts in _by_collection(removed).items():
        execute(
            "DELETE FROM user_contact_collections WHERE user_id = %s AND collection_id = %s AND contact_id = ANY(%s)",
            [member.user_id, collection_id, contacts],
        )
    crossed = _by_collection(p for p in written + removed if _is_close(stored.get(p)) != _is_close(fresh.get(p)))
    for collection_id, contacts in sorted(_by_collection(written + removed).items()):
        changes = {"contact_ids": contacts, "crossed_ids": crossed[collection_id]}
        ties_changed.send(Pair, workspace_id=member.workspace_id, collection_id=collection_id, **changes)
    return [pair.contact_id for pair in written + removed]


def _is_close(values: tuple[object, ...] | None) -> bool:
    tier, _score, _reasons, override, shared, *_times = values or (None,) * 5
    return bool(shared) and (override or tier) in (Tier.WARM, Tier.KNOWN)


def _stored_ties(member: Member, contact_ids: list[int]) -> dict[Pair, tuple[object, ...]]:
    rows = fetch_rows(
        f"""SELECT collection_id, contact_id, {_COMPUTED} FROM user_contact_collections
            WHERE user_id = %s AND contact_id = ANY(%s::bigint[])""",
        [member.user_id, contact_ids],
    )
    return {Pair(*row[:2]): (*row[2:4], json.loads(row[4]), *row[5:]) for row in rows}


def _fresh_ties(member: Member, contact_ids: list[int]) -> dict[Pair, tuple[object, ...]]:
    contact_ids = [contact_id for contact_id in contact_ids if contact_id != member.contact_id]
    evidence = gather_evidence(member.contact_id, contact_ids, clock.today())
    chosen = fetch_rows(
        """SELECT collection_id, contact_id, tier FROM tie_overrides
           WHERE member_id = %s AND contact_id = ANY(%s::bigint[]) ORDER BY id""",
        [member.pk, contact_ids],
    )
    overrides = {Pair(*row[:2]): row[2] for row in chosen}
    private = set(
        fetch_column(
            "SELECT contact_id FROM private_ties WHERE member_id = %s AND contact_id = ANY(%s::bigint[])",
            [member.pk, contact_ids],
        )
    )
    listed = fetch_rows(
        """SELECT collection_id, contact_id FROM collection_contacts WHERE contact_id = ANY(%s::bigint[])
           AND collection_id = ANY(ARRAY(SELECT collection_id FROM user_collections WHERE member_id = %s))""",
        [list(evidence.keys() | private | {pair.contact_id for pair in overrides}), member.pk],
    )
    rules = rules_by_collection({collection_id for collection_id, _ in listed})
    fresh: dict[Pair, tuple[object, ...]] = {}
    for pair in map(Pair._make, listed):
        choices = (overrides.get(pair), pair.contact_id not in private)
        if pair.contact_id in evidence or choices != (None, True):
            found = evidence.get(pair.contact_id) or Evidence()
            strength = score(found, rules[pair.collection_id])
            times = (found.last_signal_at, found.last_interaction_at)
            fresh[pair] = (strength.tier, strength.score, strength.reasons, *choices, *times)
    return fresh


def _by_collection(pairs: Iterable[Pair]) -> dict[int, list[int]]:
    grouped = defaultdict(list)
    for collection_id, contact_id in pairs:
        grouped[collection_id].append(contact_id)
    return grouped


def _subjects(member_id: int) -> Sequence[int]:
    return fetch_ids(
        """WITH member AS (SELECT * FROM members WHERE id = %(member)s)
           SELECT contact_b_id FROM contact_connections WHERE contact_a_id = (SELECT contact_id FROM member)
           UNION SELECT contact_a_id FROM contact_connections
           WHERE contact_b_id = (SELECT contact_id FROM member) AND kind = ANY(%(structural)s)
           UNION SELECT contact_id FROM tie_overrides WHERE member_id = %(member)s
           UNION SELECT contact_id FROM private_ties WHERE member_id = %(member)s
           UNION SELECT contact_id FROM user_contact_collections WHERE user_id = (SELECT user_id FROM member)
           AND collection_id IN (SELECT id FROM collections WHERE workspace_id = (SELECT workspace_id FROM member))""",
        {"member": member_id, "structural": STRUCTURAL_KINDS},
    )


STAGE = Stage("strength", Phase.STRENGTH, recompute_ties, _subjects, in_parallel=True)
