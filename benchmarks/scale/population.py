"""A fictional network of any size. A few names, firms, contacts and members account for most of everything."""

from dataclasses import dataclass
from datetime import UTC, date, datetime
from random import Random
from typing import NamedTuple

USUAL, LARGE = 100_000, 1_000_000
COLLECTION = "fund"
MEMBERS = ["sam@fund.example", *(f"m{number}@fund.example" for number in range(1, 10))]
EVENTS_EACH, STINTS_EACH = 10, 2
HUBS, HUB_ROLES = 100, 50

STAGES = ["Seed", "Series A", "Series B", "Series C", "Growth", "Public", "Acquired"]
ROLES = "Engineer Manager Director Founder Partner Analyst Designer Consultant CEO CTO CFO Counsel Recruiter".split()
DEPARTMENTS = "Engineering Sales Product Marketing Operations Finance Research Legal Support Design".split()
_SYLLABLES = [start + end for start in "bdfghjklmnprstvwz" for end in ("a", "e", "i", "o", "u", "an", "el", "or")]


def skewed(random: Random, count: int, head: int) -> int:
    """Below `count`, with a chance that falls as 1 / (rank + head): Zipf's law with a flatter top."""
    return min(int(head * (count / head + 1) ** random.random()) - head, count - 1)


def word(number: int) -> str:
    """A different one for each number, spread over the alphabet."""
    letters, rest = "", number + len(_SYLLABLES)
    while rest:
        rest, digit = divmod(rest, len(_SYLLABLES))
        letters += _SYLLABLES[digit * 37 % len(_SYLLABLES)]
    return letters.title()


def given_name(random: Random) -> str:
    return word(skewed(random, 5000, 20))


def family_name(random: Random) -> str:
    """From one stock at every size, so a search matches ten times as many in a network ten times as large."""
    return word(5000 + skewed(random, 150_000, 50))


def address(person: int) -> str:
    return f"p{person}@{word(person % 4999).lower()}.example"


class Firm(NamedTuple):
    name: str
    size: int | None
    stage: str


class Stint(NamedTuple):
    firm: int
    title: str
    department: str
    start: date
    end: date | None


@dataclass(frozen=True)
class Population:
    contacts: int

    @property
    def firms(self) -> int:
        return self.contacts // 2

    def some_firm(self, random: Random) -> int:
        return skewed(random, self.firms, 10)

    def some_correspondent(self, random: Random) -> int:
        # Scattered, so that the busiest are not neighbours on disk.
        return skewed(random, self.contacts, self.contacts // 200) * 7919 % self.contacts

    def firm(self, number: int) -> Firm:
        random = Random(number)
        size = self.contacts * 4 // (number + 10) if random.random() < 0.7 else None
        stage = STAGES[skewed(random, len(STAGES), 2)] if random.random() < 0.6 else ""
        return Firm(word(200_000 + number), size, stage)

    def career(self, random: Random, count: int) -> list[Stint]:
        """The current job first."""
        stints, end, year = [], None, datetime.now(UTC).year
        for _ in range(count):
            year -= random.randint(1, 6)
            start = date(year, random.randint(1, 12), 1)
            department = DEPARTMENTS[skewed(random, len(DEPARTMENTS), 2)]
            title = f"{random.choice(['', '', 'Senior ', f'{department} '])}{ROLES[skewed(random, len(ROLES), 2)]}"
            stints.append(Stint(self.some_firm(random), title, department if random.random() < 0.3 else "", start, end))
            end = date.fromordinal(start.toordinal() - 1)
        return stints
