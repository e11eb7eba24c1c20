"""What a reader hands to the importer."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from contacts.profiles import Profile
from integrations.models import FileFormat
from integrations.records import Mail, Meeting, Skipped


@dataclass
class ContactRow:
    profile: Profile
    connected_on: str | None = None


@dataclass(frozen=True)
class Note:
    """A value that was left out of a record which is otherwise imported."""

    reason: str
    line: int
    detail: str


Record = ContactRow | Mail | Meeting
Item = Record | Skipped | Note


@dataclass
class Reading:
    format: FileFormat
    items: Iterator[Item]
    # Readers may add to these until their items run out.
    warnings: list[str] = field(default_factory=list)
