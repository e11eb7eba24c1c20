"""Recognising a contact table's columns, and the program that exported it, by its header."""

import re
from collections.abc import Sequence

from contacts.text import words
from integrations.models import FileFormat

# Matched against the whole header, folded and with only its letters and digits.
_FIELDS = {
    "name": r"name|fullname|displayname|contactname|contact",
    "first_name": r"firstname|givenname|first|forename",
    "middle_name": r"middlename|additionalname",
    "last_name": r"lastname|familyname|surname|last",
    "emails": r"(primary|secondary|work|business|home|personal|other|contact)?e?mails?\d*(address(es)?|value)?\d*",
    "email_labels": r"email\d*displayname",
    # Not a fax, pager, switchboard or assistant's line: those are not the person's.
    "phones": r"(primary|work|business|home|other|mobile|cell|car)?(tele)?phones?\d*(numbers?|value)?\d*"
    r"|(mobile|cell|tel)(number)?",
    "linkedin_url": r"linkedin(profile)?(url|link)?",
    "websites": r"(profile)?url|website\d*(value)?|(personal)?webpage\d*",
    "organization": r"company(name)?|organi[sz]ation\d*(name)?|employer",
    "title": r"jobtitle|position|organi[sz]ation\d*title|role",
    "bare_title": r"title",
    "department": r"department|organi[sz]ation\d*department",
    "connected_on": r"connectedon",
}
_PATTERNS = {field: re.compile(pattern) for field, pattern in _FIELDS.items()}
_IDENTIFYING = {"emails", "phones", "linkedin_url"}
_NAMES = {"name", "first_name", "last_name"}

_GOOGLE = re.compile(r"(email|phone)\d+(value|type|label)|phoneticfirstname|givennameyomi|groupmembership")
_OUTLOOK = re.compile(r"email[23]address|email\d*displayname|businessphone2|businessfax|companymainphone|givenyomi")
# Outlook alone spells it this way, but a person might too, so it takes Outlook's name columns as well.
_OUTLOOK_BASICS = {"emailaddress", "firstname", "lastname"}
_OUTLOOK_EXTRAS = {"middlename", "businessphone", "homephone", "mobilephone"}


class Columns:
    def __init__(self, header: Sequence[str]) -> None:
        self.header = header
        self.keys = ["".join(words(cell[:200])) for cell in header]
        self.positions: dict[str, list[int]] = {}
        for position, key in enumerate(self.keys):
            if field := next((field for field, pattern in _PATTERNS.items() if pattern.fullmatch(key)), None):
                self.positions.setdefault(field, []).append(position)
        self.format = self._format()
        # Google says in a column of its own what kind of number each is.
        self.phone_labels = {
            position: self.keys.index(label)
            for position in self.positions.get("phones", ())
            for label in (self.keys[position].replace("value", "label"), self.keys[position].replace("value", "type"))
            if label != self.keys[position] and label in self.keys
        }
        # Beside a job title, and in Outlook's files, "Title" is Mr or Dr.
        if (bare := self.positions.pop("bare_title", None)) and self.format != FileFormat.OUTLOOK:
            self.positions.setdefault("title", bare)
        if self.format == FileFormat.LINKEDIN and "websites" in self.positions:
            self.positions.setdefault("linkedin_url", self.positions.pop("websites"))

    @property
    def describe_people(self) -> bool:
        fields = set(self.positions)
        return bool(fields & _IDENTIFYING) or (bool(fields & _NAMES) and len(fields) > 1)

    @property
    def are_linkedin_messages(self) -> bool:
        return {"conversationid", "senderprofileurl"} <= set(self.keys)

    def _format(self) -> FileFormat:
        keys = set(self.keys)
        if "connected_on" in self.positions and keys & {"firstname", "lastname", "url"}:
            return FileFormat.LINKEDIN
        if any(_OUTLOOK.fullmatch(key) for key in keys):
            return FileFormat.OUTLOOK
        if any(_GOOGLE.fullmatch(key) for key in keys):
            return FileFormat.GOOGLE
        hyphenated = any(cell.strip().lower() == "e-mail address" for cell in self.header)
        if hyphenated and keys >= _OUTLOOK_BASICS and keys & _OUTLOOK_EXTRAS:
            return FileFormat.OUTLOOK
        return FileFormat.TABLE
