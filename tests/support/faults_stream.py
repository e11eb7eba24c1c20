"""A client that keeps writing over HTTP. The seed decides what it writes, whatever happens to the server."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from random import Random

import requests

from tests.support.faults_ledger import EMPLOYER_SIZE, EMPLOYERS, MEMBERS, Ledger, Merge, Person
from tests.support.files import ago, calendar, event, jsonl, linkedin, mail, mbox, stint
from tests.support.product import eventually

# Small writes after each file of several batches. Fewer at first, so that a short round has such a file of each kind.
FIRST_GAPS, GAP = [20, 20, 20], 40
PAUSE_SECONDS = 0.06
# Writes go to the latest few people, so that they meet each other in the queue.
RECENT = 12


class Stream:
    def __init__(self, members, seed):
        self.members, self.ledger, self._random = members, Ledger(), Random(f"stream {seed}")
        self._numbers, self._seconds = itertools.count(1), itertools.count(1)
        self._strangers, self._writing = [], None
        self._writes = self._plan()

    @contextmanager
    def running(self):
        stop = threading.Event()

        def write():
            while not stop.wait(PAUSE_SECONDS):
                next(self._writes)()

        with ThreadPoolExecutor(1) as pool:
            self._writing = pool.submit(write)
            try:
                yield
            finally:
                stop.set()
        self._writing.result()

    def wait_for(self, writes):
        """Until so many more have been acknowledged."""
        goal = self.ledger.acknowledged.total() + writes
        eventually(lambda: self._writing.done() or self.ledger.acknowledged.total() >= goal, longest_pause=0.05)
        if self._writing.done():
            self._writing.result()

    def _plan(self):
        uploads = [self._linkedin, self._mailbox, self._histories, self._calendar]
        edits = [self._add, self._rename, self._move, self._override, self._hide, self._merge, self._undo]
        yield self._own_histories
        yield from [self._add] * RECENT
        for large, gap in zip(itertools.cycle(uploads), itertools.chain(FIRST_GAPS, itertools.repeat(GAP))):
            yield lambda large=large: large(large=True)
            deck = [*uploads, *edits, self._add] * 4
            yield from self._random.sample(deck, gap)

    def _send(self, kind, member, method, path, *, if_repeated=None, **options):
        """A request without an answer may or may not have happened, so it is sent again until that is certain.

        None if a repeat is refused with the words `if_repeated`, which show that the first one did happen.
        """
        tries = itertools.count()

        def attempt():
            is_repeat = next(tries) > 0
            try:
                reply = self.members[member].request(method, path, **options)
            except (requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
                reply = None
            if reply is None or reply.status_code >= 500:
                self.ledger.unanswered["no reply" if reply is None else f"status {reply.status_code}"] += 1
                return None
            if is_repeat and if_repeated and if_repeated in reply.text:
                return [None]
            assert reply.ok, f"{method} {path}: {reply.status_code} {reply.text}"
            return [reply.json()]

        [answer] = eventually(attempt, 120, longest_pause=0.3)
        if kind:
            self.ledger.acknowledged[kind] += 1
        return answer

    def _upload(self, kind, member, content, records, large):
        kind = f"{kind}, large" if large else kind
        report = self._send(kind, member, "POST", "/imports", files={"file": ("upload", content)})
        self.ledger.imports.append((member, report["id"], records))

    def _member(self):
        return self._random.choice(MEMBERS)

    def _new_person(self):
        number = next(self._numbers)
        return Person(number, f"Person {number}")

    def _recent(self, count):
        return self._random.sample(self.ledger.by_hand[-RECENT:], count)

    def _unmerged(self, count=1):
        while len(single := [person for person in self.ledger.by_hand if not person.merge]) < count:
            self._add()
        return self._random.sample(single[-RECENT:], count)

    def _moment(self, days):
        # Mails or meetings that share a second would count once.
        return ago(days, seconds=next(self._seconds))

    def _own_histories(self):
        for member in MEMBERS:
            self._send("own history", member, "PATCH", "/members/me/history", json={"work": _work(EMPLOYERS[member])})

    def _mailbox(self, large=False):
        member, mails = self._member(), []
        own = self.members[member].email
        # This one's mail is there before their contact is.
        self._strangers.append(self._new_person())
        people = self._random.sample(self.ledger.people, 320) if large else self._recent(2)
        for person in [*people, self._strangers[-1]]:
            # Five each way is just Warm, so that one lost mail shows.
            received, sent = (5, 5) if large else self._random.choice([(1, 0), (0, 1), (1, 1), (5, 5)])
            tie = person.ties[member]
            for moments, count, ends in (
                (tie.received, received, (person.email, own)),
                (tie.sent, sent, (own, person.email)),
            ):
                for _ in range(count):
                    moments.append(self._moment(60))
                    mails.append(mail(*ends, moments[-1]))
        self._upload("mbox", member, mbox(*mails), len(mails), large)

    def _calendar(self, large=False):
        member, events = self._member(), []
        is_recent = not large and self._random.random() < 0.5
        for _ in range(400 if large else 1):
            start, guests = self._moment(60 if is_recent else 400), self._recent(8 if large else 2)
            events.append(event(start, [self.members[member].email, *(guest.email for guest in guests)]))
            for tie in (guest.ties[member] for guest in guests):
                (tie.recent_meetings if is_recent else tie.old_meetings).append(start)
        self._upload("ics", member, calendar(*events), len(events), large)

    def _linkedin(self, large=False):
        member, new = self._member(), [self._new_person() for _ in range(1050 if large else 2)]
        people = new + self._recent(2)
        rows = [("Person", one.number, f"p{one.number}", one.email, "", "") for one in people]
        self._upload("linkedin", member, linkedin(*rows), len(rows), large)
        self.ledger.people += new
        for person in people:
            person.ties[member].linkedin = True

    def _histories(self, large=False):
        people = [self._new_person() for _ in range(800 if large else 3)]
        for person in people:
            person.employer = f"Firm {person.number // 4}"
        for person in people[:2]:
            person.employer = EMPLOYERS[self._member()]
        profiles = [{"name": one.name, "emails": [one.email], "work": _work(one.employer)} for one in people]
        self._upload("jsonl", self._member(), jsonl(*profiles), len(profiles), large)
        self.ledger.people += people

    def _add(self):
        person = self._strangers.pop() if self._strangers else self._new_person()
        profile = {"name": person.name, "emails": [person.email]}
        person.id = self._send("add", self._member(), "POST", "/contacts", json=profile)["id"]
        self.ledger.people.append(person)
        self.ledger.by_hand.append(person)

    def _rename(self):
        [person] = self._unmerged()
        person.name = f"Renamed {next(self._numbers)}"
        self._send("rename", self._member(), "PATCH", f"/contacts/{person.id}", json={"name": person.name})

    def _move(self):
        [person] = self._unmerged()
        person.employer = self._random.choice([*EMPLOYERS.values(), "Hooli"])
        self._send("new job", self._member(), "PATCH", f"/contacts/{person.id}", json={"work": _work(person.employer)})

    def _override(self):
        member, [person] = self._member(), self._unmerged()
        tie = person.ties[member]
        tie.override = self._random.choice([tier for tier in ("warm", "known", "cold", None) if tier != tie.override])
        tie.overridden_at = next(self._seconds)
        self._send("override", member, "PATCH", f"/contacts/{person.id}/strengths/me", json={"override": tie.override})

    def _hide(self):
        member, [person] = self._member(), self._unmerged()
        tie = person.ties[member]
        tie.private = not tie.private
        self._send("privacy", member, "PATCH", f"/contacts/{person.id}/strengths/me", json={"shared": not tie.private})

    def _merge(self):
        member, pair = self._member(), self._unmerged(2)
        path, body = f"/contacts/{pair[0].id}/merge", {"contact_id": pair[1].id}
        answer = self._send("merge", member, "POST", path, json=body, if_repeated="already one contact")
        if answer is None:
            log = self._send(None, member, "GET", f"{path}s")["results"]
            answer = next(entry for entry in log if entry["source"] == "manual")
        pair[0].merge = pair[1].merge = Merge(answer["id"], pair)
        self.ledger.merges.append(pair[0].merge)

    def _undo(self):
        standing = [merge for merge in self.ledger.merges if not merge.is_undone]
        if len(standing) < 2:
            return self._merge()
        merge = self._random.choice(standing[-3:])
        self._send("undo", self._member(), "POST", f"/merges/{merge.id}/undo", if_repeated="already been undone")
        merge.is_undone, merge.pair[0].merge, merge.pair[1].merge = True, None, None
        # What is imported for a private pair is private, and keeps its side so. Whether any was depends on timing.
        for member in MEMBERS:
            shared = [person for person in merge.pair if not person.ties[member].private]
            if len(shared) == 1:
                self._send("privacy", member, "PATCH", f"/contacts/{shared[0].id}/strengths/me", json={"shared": True})


def _work(employer):
    return [stint(employer, 2020, size=EMPLOYER_SIZE)]
