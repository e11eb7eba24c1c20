"""What one fictional member's exports would hold. No tier is chosen here: the pipeline rates it like any other."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from random import Random

from integrations.records import Mail, Meeting
from network_intel.demo.cast import Person


@dataclass
class Activity:
    address: str
    random: Random
    now: datetime
    mails: list[Mail] = field(default_factory=list)
    meetings: list[Meeting] = field(default_factory=list)
    linkedin: list[tuple[Person, str]] = field(default_factory=list)
    address_book: list[Person] = field(default_factory=list)

    def invent(self, people: list[Person]) -> None:
        # Each kind of acquaintance, with how common it is.
        kinds: dict[Callable[[Person], None], int] = {
            self._close_partner: 4,
            self._old_friend: 1,
            self._recent_meeting: 3,
            self._past_deal: 13,
            self._pitched_us: 14,
            self._never_answered: 9,
            self._newsletter: 4,
            self._lost_touch: 9,
            self._added_on_linkedin: 38,
            self._swapped_cards: 5,
        }
        # A few people are known to much of the team; most to one member or none.
        weights = [1 / (rank + 25) ** 0.75 for rank in range(len(people))]
        known = list(dict.fromkeys(self.random.choices(people, weights, k=self.random.randint(380, 620))))
        for person in known:
            self.random.choices(list(kinds), list(kinds.values()))[0](person)
        for _ in range(3):
            self._meet(self.random.sample(known, 14), self.random.randint(20, 600))

    def _close_partner(self, person: Person) -> None:
        for _ in range(self.random.randint(5, 16)):
            self._exchange(person, self.random.randint(2, 360))
        self._meet([person], self.random.randint(5, 300))
        self._maybe_link(person, 0.8)

    def _old_friend(self, person: Person) -> None:
        for quarter in range(10):
            self._exchange(person, quarter * 91 + self.random.randint(20, 70))
        self.address_book.append(person)

    def _recent_meeting(self, person: Person) -> None:
        day = self.random.randint(3, 170)
        self._exchange(person, day + 6)
        self._meet([person], day)

    def _past_deal(self, person: Person) -> None:
        day = self.random.randint(300, 680)
        for _ in range(self.random.randint(1, 4)):
            self._exchange(person, day + self.random.randint(0, 40))
        if self.random.random() < 0.5:
            self._meet([person], day)
        self._maybe_link(person, 0.3)

    def _pitched_us(self, person: Person) -> None:
        for _ in range(self.random.randint(1, 3)):
            self.mails.append(Mail(self._moment(self.random.randint(2, 700)), person.email, [self.address]))
        self._maybe_link(person, 0.2)

    def _never_answered(self, person: Person) -> None:
        self.mails.append(Mail(self._moment(self.random.randint(2, 700)), self.address, [person.email]))

    def _newsletter(self, person: Person) -> None:
        for day in range(self.random.randint(2, 30), 360, 45):
            self.mails.append(Mail(self._moment(day), person.email, [self.address], bulk_headers=["list-unsubscribe"]))

    def _lost_touch(self, person: Person) -> None:
        self._exchange(person, self.random.randint(760, 1600))
        self._maybe_link(person, 0.4)

    def _added_on_linkedin(self, person: Person) -> None:
        self._maybe_link(person, 1)

    def _swapped_cards(self, person: Person) -> None:
        self.address_book.append(person)

    def _exchange(self, person: Person, days_ago: int) -> None:
        self.mails.append(Mail(self._moment(days_ago), self.address, [person.email]))
        self.mails.append(Mail(self._moment(days_ago - 1), person.email, [self.address]))

    def _meet(self, guests: list[Person], days_ago: int) -> None:
        self.meetings.append(Meeting(self._moment(days_ago), [self.address, *(guest.email for guest in guests)]))

    def _maybe_link(self, person: Person, chance: float) -> None:
        if self.random.random() < chance:
            day = self.now.date() - timedelta(days=self.random.randint(30, 3000))
            self.linkedin.append((person, day.isoformat()))

    def _moment(self, days_ago: int) -> int:
        morning = (self.now - timedelta(days=days_ago)).replace(hour=8, minute=0, second=0)
        return int(morning.timestamp()) + self.random.randrange(10 * 3600)
