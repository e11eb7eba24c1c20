"""Whatever is done to a file, reading it gives records or our own error."""

from hypothesis import given, settings
from hypothesis import strategies as st

from integrations.files.errors import UnreadableFile
from integrations.files.reading import ContactRow, Note
from integrations.records import Mail, Meeting, Skipped
from tests.support.files import ago, calendar, event, linkedin, mail, mbox
from tests.support.reading import read

SEEDS = [
    linkedin(("Ada", "Park", "ada", "a@x.example", "Acme, Inc.", "CTO")),
    mbox(mail('"A" <a@x.example>', "b@x.example", ago(1), X_Gmail_Labels="=?UTF-8?Q?Sent?=", Message_ID="<1@x>")),
    calendar(event("DTSTART;TZID=Europe/Berlin:20250317T100000", ["a@x.example"], "RRULE:FREQ=WEEKLY;COUNT=3")),
]
DAMAGE = st.binary(max_size=6) | st.sampled_from([b'"', b"\x00", b"\n", b":", b";", b",", b"=", b"9999", b"/", b"\\"])


@settings(max_examples=600)
@given(st.sampled_from(SEEDS), st.lists(st.tuples(st.integers(0, 300), st.integers(0, 8), DAMAGE), max_size=4))
def test_damage_raises_nothing_but_our_own_error(seed, edits):
    content = bytearray(seed.encode())
    for position, length, replacement in edits:
        content[position : position + length] = replacement
    try:
        items = read(bytes(content)).items
    except UnreadableFile:
        return
    assert all(isinstance(item, ContactRow | Mail | Meeting | Skipped | Note) for item in items)
    assert "\\x00" not in repr(items), "Postgres cannot store a NUL."
