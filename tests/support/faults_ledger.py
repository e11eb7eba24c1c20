"""What the server has acknowledged, and the ratings that follow from it by docs/ratings.md. It uses no product code."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import datetime

MEMBERS = ("sam", "kim")
# Too large for an overlap there to be more than Cold by itself.
EMPLOYERS = {"sam": "Globex", "kim": "Initech"}
EMPLOYER_SIZE = 5000


@dataclass
class Tie:
    """What one member has brought or chosen about one person. All mail is under a year old."""

    received: list[datetime] = field(default_factory=list)
    sent: list[datetime] = field(default_factory=list)
    recent_meetings: list[datetime] = field(default_factory=list)
    old_meetings: list[datetime] = field(default_factory=list)
    linkedin: bool = False
    override: str | None = None
    overridden_at: int = 0
    private: bool = False


@dataclass(eq=False)
class Person:
    number: int
    name: str
    employer: str | None = None
    # Known only for those who were added by hand.
    id: int | None = None
    merge: "Merge | None" = None
    ties: dict[str, Tie] = field(default_factory=lambda: defaultdict(Tie))

    @property
    def email(self):
        return f"p{self.number}@people.example"

    @property
    def group(self):
        """The primary first."""
        return sorted(self.merge.pair, key=lambda person: person.id) if self.merge else [self]


@dataclass(eq=False)
class Merge:
    id: int
    pair: list[Person]
    is_undone: bool = False


@dataclass
class Ledger:
    people: list[Person] = field(default_factory=list)
    by_hand: list[Person] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    # (member, id, number of records)
    imports: list[tuple[str, int, int]] = field(default_factory=list)
    acknowledged: Counter = field(default_factory=Counter)
    unanswered: Counter = field(default_factory=Counter)


def expected_tie(group, member, *, with_meetings):
    ties = [person.ties[member] for person in group]
    received, sent = ([at for tie in ties for at in getattr(tie, way)] for way in ("received", "sent"))
    recent = [at for tie in ties for at in tie.recent_meetings if with_meetings]
    old = [at for tie in ties for at in tie.old_meetings if with_meetings]
    linkedin = any(tie.linkedin for tie in ties)
    colleague = any(person.employer == EMPLOYERS[member] for person in group)
    if min(len(received), len(sent)) >= 5 or (received and sent and (linkedin or colleague)) or recent:
        computed = "warm"
    elif (received and (sent or linkedin or colleague)) or old or (linkedin and colleague):
        computed = "known"
    else:
        computed = "cold" if received or sent or linkedin or colleague else None
    override = max(ties, key=lambda tie: tie.overridden_at if tie.override else -1).override
    last = max([*received, *sent, *recent, *old], default=None)
    return {
        "tier": override or computed,
        "computed_tier": computed,
        "override": override,
        "shared": not any(tie.private for tie in ties),
        "last_interaction_at": last and f"{last:%Y-%m-%dT%H:%M:%SZ}",
    }


def expected_row(group, *, with_meetings):
    ties = [expected_tie(group, member, with_meetings=with_meetings) for member in MEMBERS]
    shared = [tie for tie in ties if tie["shared"]]
    tiers = Counter(tie["tier"] for tie in shared)
    row = {
        "name": group[0].name,
        # Two members are too few for weaker ties to add up to a higher level.
        "reachability": "high" if tiers["warm"] else "medium" if tiers["known"] else "low" if tiers["cold"] else "none",
        **{f"{tier}_count": tiers[tier] for tier in ("warm", "known", "cold")},
        "last_interaction_at": max(filter(None, (tie["last_interaction_at"] for tie in shared)), default=None),
    }
    return row if len(group) > 1 else row | {"organization": group[0].employer}
