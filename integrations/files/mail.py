"""Reducing one message's headers to a Mail. Nothing past the headers is looked at."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from email.header import decode_header, make_header
from email.utils import parsedate_to_datetime

from integrations.files import limits
from integrations.files.addresses import header_addresses
from integrations.files.content import Content
from integrations.records import Mail, Skipped, id_digest
from jobs import clock

_WANTED = re.compile(
    r"^(from|sender|to|cc|bcc|date|received|message-id|list-unsubscribe|list-id|precedence|auto-submitted"
    r"|x-gmail-labels|x-gm-thrid|x-unsent|x-spam-flag)[ \t]*:(.*(?:\n[ \t].*)*+)",
    re.IGNORECASE | re.MULTILINE,
)
_HEADER_START = re.compile(r"[!-9;-~]+[ \t]*:")

# Google Takeout writes its labels in the account's language.
_SENT = {"sent", "gesendet", "envoyé", "envoyés", "messages envoyés", "enviado", "enviados", "inviati", "verzonden"}
_DRAFT = set("draft drafts entwurf entwürfe brouillon brouillons borrador borradores bozze rascunhos concepten".split())

Headers = dict[str, list[str]]


def looks_like_mail(head: str) -> bool:
    names = set(_parse_headers(head.partition("\n\n")[0]))
    return bool(_HEADER_START.match(head)) and len(names) >= 2 and not names.isdisjoint({"from", "to", "message-id"})


def read_eml(content: Content) -> Iterator[Mail | Skipped]:
    start = content.open_text(limits.MAILBOX_BYTES).read(limits.MAIL_HEADER_CHARACTERS + 1024)
    yield parse_mail(start.lstrip().partition("\n\n")[0], line=1, latest=clock.latest_past_moment())


def parse_mail(header_block: str, *, line: int, latest: datetime, envelope: str = "") -> Mail | Skipped:
    if len(header_block) > limits.MAIL_HEADER_CHARACTERS:
        return Skipped(f"headers longer than {limits.in_words(limits.MAIL_HEADER_CHARACTERS)}", line)
    headers = _parse_headers(header_block)
    labels = _labels(_first(headers, "x-gmail-labels"))
    if labels & _DRAFT or _first(headers, "x-unsent") == "1":
        return Skipped("draft")
    if "spam" in labels or _first(headers, "x-spam-flag").lower() == "yes":
        return Skipped("spam")
    if "chat" in labels:
        return Skipped("chat message")
    senders = _addresses(headers, "from") or _addresses(headers, "sender")
    if not senders and not labels & _SENT:
        return Skipped("no sender address", line)
    sent_at = _time_sent(headers, envelope, latest)
    if sent_at is None:
        return Skipped("no usable date", line)
    return Mail(
        sent_at=int(sent_at.timestamp()),
        sender=senders[0] if senders else "",
        recipients=list(dict.fromkeys(_addresses(headers, "to", "cc", "bcc"))),
        message_id=id_digest(_first(headers, "message-id")),
        thread_id=id_digest(_first(headers, "x-gm-thrid")),
        labelled_sent=bool(labels & _SENT),
        bulk_headers=_bulk_headers(headers),
    )


def _parse_headers(block: str) -> Headers:
    headers: Headers = defaultdict(list)
    for name, value in _WANTED.findall(block.replace("\x00", "")):
        headers[name.lower()].append(value.replace("\n", "").strip())
    return dict(headers)


def _first(headers: Headers, name: str) -> str:
    return headers[name][0] if name in headers else ""


def _addresses(headers: Headers, *names: str) -> list[str]:
    return [address for name in names for value in headers.get(name, ()) for address in header_addresses(value)]


def _labels(value: str) -> set[str]:
    if "=?" in value:
        try:
            value = str(make_header(decode_header(value)))
        except Exception:  # the decoder raises several unrelated types; plain labels beside the bad one still count
            value = value.replace("=?", ",")
    return {label.strip().lower() for label in value.split(",")}


def _bulk_headers(headers: Headers) -> list[str]:
    marks: list[str] = [name for name in ("list-unsubscribe", "list-id") if name in headers]
    if _keyword(headers, "precedence") in ("bulk", "list", "junk"):
        marks.append("precedence")
    if _keyword(headers, "auto-submitted") not in ("", "no"):
        marks.append("auto-submitted")
    return marks


def _keyword(headers: Headers, name: str) -> str:
    return re.split(r"[\s;(]", _first(headers, name), maxsplit=1)[0].lower()


def _time_sent(headers: Headers, envelope: str, latest: datetime) -> datetime | None:
    """The Date header, else the time of receipt. A date far in the future is a broken clock."""
    received = (value.rpartition(";")[2] for value in headers.get("received", ()))
    # Takeout puts the zone before the year, where the parser does not look for it.
    delivered = re.sub(r" ([+-]\d{4}) (\d{4})\s*$", r" \2 \1", envelope.partition(" ")[2])
    for text in (_first(headers, "date"), *received, delivered):
        moment = _parse_date(text)
        if moment and moment <= latest + timedelta(days=2):
            return moment
    return None


def _parse_date(text: str) -> datetime | None:
    try:
        moment = datetime.fromisoformat(text) if text[4:5] == "-" else parsedate_to_datetime(text)
        moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError, IndexError):
        return None
    # Zero is what a mailer without a clock writes.
    return moment if moment.year >= 1900 and moment.timestamp() != 0 else None
