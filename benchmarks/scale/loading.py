"""Writes a population's contacts, stints, events and entries straight into Postgres, and nothing that is derived.

Importing the large size from files would take most of an hour. Imports are timed by themselves.
"""

import json
from collections.abc import Iterable, Sequence
from datetime import date
from random import Random

from django.db import connection, transaction

from benchmarks.scale.population import (
    COLLECTION,
    EVENTS_EACH,
    HUB_ROLES,
    HUBS,
    MEMBERS,
    STINTS_EACH,
    Population,
    Stint,
    address,
    family_name,
    given_name,
    skewed,
)
from contacts.cards import Card, Job, make_card
from contacts.identity.keys import EMAIL
from contacts.models import Contact, Member, Organization, UserCollection
from contacts.teams import add_member
from contacts.text import organization_key, word_key
from integrations.models import Source
from jobs.clock import age_if_due
from jobs.runner import settle
from jobs.sql import chunks, execute, fetch_column

_STINT_COLUMNS = "contact_id, record_id, organization_id, title, department, started, ended, date_from, date_to"

# A pair's mails spread over a span of its own, so that some ties are current and some long over.
_EVENTS = """
    INSERT INTO interaction_events (source_id, user_id, member_id, provider, kind, direction, occurred_at,
                                    contact_email, contact_id, message_id, is_bulk, participant_count)
    SELECT source_id, user_id, member_id, 'file', CASE WHEN is_meeting THEN 'meeting' ELSE 'email' END,
           CASE WHEN is_meeting THEN 'attended' WHEN is_bulk OR random() < inbound THEN 'inbound' ELSE 'outbound' END,
           date_trunc('second', now() - (newest + random() * span) * interval '1 day'),
           address, contact_id, left(md5(random()::text), 24), is_bulk AND NOT is_meeting, 1 + (12 * random() ^ 4)::int
    FROM (SELECT *, 1 + 1000 * random() ^ 2 AS newest, 900 * random() AS span, random() AS inbound,
                 random() < 0.1 AS is_bulk FROM pairs OFFSET 0) pair,
         LATERAL (SELECT random() < 0.05 AS is_meeting FROM generate_series(1, events)) event
"""


def load(contacts: int) -> None:
    population, random = Population(contacts), Random(1)
    seats = [add_member(email, COLLECTION, name="Sam Lee" if email == MEMBERS[0] else email) for email in MEMBERS]
    age_if_due()
    with transaction.atomic():
        # The keys are right by construction, and checking them would take longer than the rest.
        execute("SET LOCAL session_replication_role = replica; SET LOCAL gin_pending_list_limit = '64MB'")
        first_firm = _load_firms(population, seats[0].workspace_id)
        first_person = _load_people(population, random, seats[0], first_firm)
        for seat in seats:
            career = population.career(random, 3)
            _copy(f"contact_work_experiences ({_STINT_COLUMNS})", _stints(seat.member.contact_id, career, first_firm))
        load_hubs(population, first_person, first_firm)
        _load_signals(population, random, [seat.member for seat in seats], first_person)
        execute("DELETE FROM pending_work")
    execute("VACUUM ANALYZE")


def _load_firms(population: Population, workspace_id: int) -> int:
    first = _reserve(Organization._meta.db_table, population.firms)
    rows = (
        (pk, workspace_id, name, organization_key(name), size, stage, word_key(stage))
        for pk, (name, size, stage) in enumerate(map(population.firm, range(population.firms)), first)
    )
    _copy("organizations (id, workspace_id, name, name_key, size, stage, stage_key)", rows)
    return first


def _load_people(population: Population, random: Random, seat: UserCollection, first_firm: int) -> int:
    first, workspace_id = _reserve(Contact._meta.db_table, population.contacts), seat.workspace_id
    firm_names = [population.firm(number).name for number in range(population.firms)]
    for people in chunks(range(population.contacts), 20_000):
        cards, stints = [], []
        for person in people:
            # In pairs that have four between them, so that the total is exact.
            step = (0, 0, 1, 1, 2)[person // 2 % 5] * (-1) ** person
            career = population.career(random, STINTS_EACH + step)
            job = Job(first_firm + career[0].firm, firm_names[career[0].firm], career[0].title) if career else Job()
            name = f"{given_name(random)} {family_name(random)}"
            cards.append((workspace_id, name, *make_card(first + person, [name], {EMAIL: [address(person)]}, job)))
            stints += _stints(first + person, career, first_firm)
        _copy(f"contacts (workspace_id, name, {', '.join(Card._fields)})", cards)
        _copy(f"contact_work_experiences ({_STINT_COLUMNS})", stints)
        emails = ((workspace_id, first + n, first + n, address(n), address(n)) for n in people)
        _copy("contact_emails (workspace_id, contact_id, record_id, value, key)", emails)
        _copy("collection_contacts (collection_id, contact_id)", ((seat.collection_id, first + n) for n in people))
    return first


def load_hubs(population: Population, first_person: int, first_firm: int) -> None:
    """Advisers, each with dozens of earlier roles at firms that are small enough for all their staff to overlap."""
    random, stints = Random(5), []
    for person in random.sample(range(population.contacts), HUBS):
        firms = random.sample(range(population.firms // 200, population.firms // 10), HUB_ROLES)
        roles = [Stint(firm, "Adviser", "", date(2010, 1, 1), date(2025, 12, 31)) for firm in firms]
        stints += _stints(first_person + person, roles, first_firm)
    _copy(f"contact_work_experiences ({_STINT_COLUMNS})", stints)


def _stints(contact_id: int, career: list[Stint], first_firm: int) -> list[tuple[object, ...]]:
    return [
        (contact_id, contact_id, first_firm + firm, title, unit, str(start)[:7], str(end or "")[:7], start, end)
        for firm, title, unit, start, end in career
    ]


def _load_signals(population: Population, random: Random, members: list[Member], first_person: int) -> None:
    sources = [Source.objects.create(member=member, key="benchmark").pk for member in members]
    events: dict[int, int] = {}
    left = EVENTS_EACH * population.contacts
    while left:
        # A thread: mostly a mail or two, now and then dozens.
        length = min(int(random.paretovariate(1.3)), 200, left)
        pair = population.some_correspondent(random) * len(members) + skewed(random, len(members), 2)
        events[pair] = events.get(pair, 0) + length
        left -= length
    execute(
        """CREATE TEMPORARY TABLE pairs (source_id bigint, user_id bigint, member_id bigint, contact_id bigint,
                                         address text, events int) ON COMMIT DROP"""
    )
    pairs = ((*divmod(pair, len(members)), count) for pair, count in sorted(events.items()))
    _copy(
        "pairs",
        ((sources[m], members[m].user_id, members[m].pk, first_person + n, address(n), count) for n, m, count in pairs),
    )
    execute("SELECT setseed(0.5)")
    execute(_EVENTS)
    linked = ((first_person + n, skewed(random, len(members), 2)) for n in range(population.contacts) if n % 5 < 2)
    entries = ((pk, pk, sources[m], members[m].pk, "linkedin_connection", "2021-03-04") for pk, m in linked)
    _copy("contact_entries (contact_id, record_id, source_id, member_id, kind, connected_on)", entries)


def _reserve(table: str, count: int) -> int:
    """The first of so many ids."""
    sequence = f"pg_get_serial_sequence('{table}', 'id')"
    return fetch_column(f"SELECT setval({sequence}, nextval({sequence}) + %s)", [count])[0] - count


def _copy(target: str, rows: Iterable[Sequence[object]]) -> None:
    with connection.cursor() as cursor, cursor.copy(f"COPY {target} FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def print_rows(statement: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(statement)
        print(json.dumps(cursor.fetchall() if cursor.description else None))


def finish_work() -> None:
    settle(UserCollection.objects.earliest("id").workspace_id)
