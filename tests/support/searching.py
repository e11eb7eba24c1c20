"""Random contacts and queries, with awkward names, ties in every order and query syntax typed as text."""

from datetime import timedelta

from contacts.access import contacts_in
from search.sorting import SORTS
from strength.choices import set_override, set_shared
from tests.support.files import ago, jsonl, mail, mbox, stint

NAMES = [
    "Al",
    "ál",
    "AL",
    "Álvaro Díaz",
    "alvaro diaz",
    "李雷",
    "Łukasz",
    "O'Neil",
    "Иван",
    "😀 Zed",
    "ｚed",
    "a* OR b",
    "",
]
TITLES = ["CTO", "Co-founder & CTO", "Director", "VP, Sales", "cto:(*)", "Директор", None]
FIRMS = [
    ("Acme, Inc.", "Series B"),
    ("Ácme Labs", "series-b"),
    ("Smith, Jones", "Seed"),
    ("名前", "种子"),
    ("Bare", None),
]
TYPED = [
    "al",
    "ÁLV d",
    "雷",
    "oneil",
    "o'n",
    "ив",
    "z",
    "a*",
    "a OR b",
    '"al',
    "words:al",
    "(al) && !b",
    "\\",
    "/a.*/",
    "?",
]


def fill(random, team):
    addresses = [f"p{n}@x{n % 3}.example" for n in range(90)]
    for member in (team[0], team[2]):
        lines = []
        for address in random.sample(addresses, 70):
            firm, stage = random.choice(FIRMS)
            job = stint(
                firm, 2020, stage=stage, title=random.choice(TITLES), domain=(firm == "Bare" and "b.example") or None
            )
            lines.append({"name": random.choice(NAMES), "emails": [address], "work": [job] * (random.random() < 0.7)})
        member.upload(jsonl(*lines))
    for member in team:
        ends = [random.sample([member.email, random.choice(addresses[:50])], 2) for _ in range(40)]
        member.upload(mbox(*(mail(*pair, ago(random.choice([1, 2, 400, 900]))) for pair in ends)))
        held = sorted(contacts_in(member.seat.collection_id).values_list("id", flat=True))
        for contact_id in random.sample(held, 6):
            set_override(member.seat, contact_id, random.choice(["warm", "known"]))
        set_shared(member.seat, random.choice(held), False)
        member.settle()


def random_query(random, members):
    def some(values):
        return random.sample(values, random.randint(1, min(2, len(values))))

    moments = [(ago(days) + timedelta(microseconds=step)).isoformat() for days in (1, 2, 400) for step in (0, 1)]
    filters = {
        "q": [random.choice([*TYPED, "x1", "acme", "cto"])],
        "reachability": some(["high", "medium", "low", "none"]),
        "strongest_connection": some(["warm", "known", "cold", "inferred", "unknown"]),
        "key_connection": some(members),
        "known_by": some(members),
        "organization": some([name for name, _ in FIRMS] + ["ACME", "b.example", "*"]),
        "stage": some(["Series B", "seed", "种子", "none"]),
        "title": some(["cto", "founder cto", "sal", "дир", "cto:(*)", "irector"]),
        "last_interaction_before": [random.choice(moments)],
        "last_interaction_after": [random.choice(moments)],
    }
    chosen = {name: filters[name] for name in random.sample(list(filters), random.choice([0, 1, 1, 2, 2, 3]))}
    return chosen | {"sort": [random.choice(list(SORTS))], "limit": [str(random.choice([7, 30, 200]))]}
