"""Work, education, board and investment histories. Whoever writes them holds the workspace's lock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from contacts.models import BoardSeat, ContactEducation, ContactWorkExperience, Investment, Stint
from contacts.organizations import resolve_places
from contacts.profiles import HistoryEntry, period_bounds
from jobs import clock

# A profile's sections, by the name they have in the API and on Contact.
History = Mapping[str, Sequence[HistoryEntry]]


@dataclass(frozen=True)
class Section:
    model: Any
    details: tuple[str, ...]


SECTIONS = {
    "work": Section(ContactWorkExperience, ("title", "department")),
    "education": Section(ContactEducation, ("degree", "major")),
    "boards": Section(BoardSeat, ("role",)),
    "investments": Section(Investment, ("round", "role")),
}


def replace_history(workspace_id: int, contact_id: int, history: History) -> None:
    """Each section that is given replaces the stored one."""
    for name, rows in _rows(workspace_id, contact_id, contact_id, history).items():
        _replace(name, SECTIONS[name].model.objects.filter(contact_id=contact_id), rows)


def extend_history(workspace_id: int, contact_id: int, record_id: int, history: History) -> None:
    """Replace what the record has at the places that are named. The rest may be from others, and stays."""
    for name, rows in _rows(workspace_id, contact_id, record_id, history).items():
        places = {row.organization_id for row in rows}
        stored = SECTIONS[name].model.objects.filter(contact_id=contact_id)
        named = [row.pk for row in stored.filter(record_id=record_id) if row.organization_id in places]
        _replace(name, stored.filter(pk__in=named), rows)
        if name == "work" and any(not row.ended for row in rows):
            today = clock.today()
            left = stored.filter(current_only=True, date_to=None).exclude(organization_id__in=places - {None})
            left.update(ended=today.isoformat(), date_to=today, ended_by=record_id)


def _rows(workspace_id: int, contact_id: int, record_id: int, history: History) -> dict[str, list[Any]]:
    places = [entry.place for entries in history.values() for entry in entries if entry.place]
    organizations = resolve_places(workspace_id, places)
    rows: dict[str, list[Any]] = {name: [] for name in history}
    for name, entries in history.items():
        for entry in entries:
            row = SECTIONS[name].model(contact_id=contact_id, record_id=record_id, **entry.details)
            row.organization_id = organizations[entry.place].id if entry.place else None
            if isinstance(row, Stint):
                row.started, row.ended = entry.started, entry.ended
                row.date_from = period_bounds(entry.started)[0] if entry.started else None
                row.date_to = period_bounds(entry.ended)[1] if entry.ended else None
            rows[name].append(row)
    return rows


def _replace(section: str, stored: QuerySet[Any], rows: list[Any]) -> None:
    """An entry that is unchanged keeps its row, and one that is edited stays with the record that brought it."""

    def content(row: Any) -> tuple[object, ...]:
        return tuple(
            getattr(row, name, "") for name in ("organization_id", "started", "ended", *SECTIONS[section].details)
        )

    wanted, kept = {content(row) for row in rows}, {content(row) for row in stored}
    dropped = [row for row in stored if content(row) not in wanted]
    stored.filter(pk__in=[row.pk for row in dropped]).delete()
    added = [row for row in rows if content(row) not in kept]
    for row in added:
        if before := next((old for old in dropped if old.organization_id == row.organization_id), None):
            row.record_id = before.record_id
            dropped.remove(before)
    stored.model.objects.bulk_create(added)


def history_of(contact_id: int) -> dict[str, list[dict[str, Any]]]:
    """The sections as a profile has them. An entry that two merged records both brought is given once."""
    history: dict[str, list[dict[str, Any]]] = {name: [] for name in SECTIONS}
    for name, section in SECTIONS.items():
        for row in section.model.objects.filter(contact_id=contact_id).select_related("organization"):
            if (entry := _entry(name, row)) not in history[name]:
                history[name].append(entry)
    return history


def _entry(section: str, row: Any) -> dict[str, Any]:
    if section == "education":
        entry = {"school": row.organization.name}
    else:
        entry = {"organization": getattr(row.organization, "name", None)}
        entry |= {fact: getattr(row.organization, fact, None) for fact in ("domain", "size", "stage")}
    entry |= {detail: getattr(row, detail) for detail in SECTIONS[section].details}
    if isinstance(row, Stint):
        entry |= {"from": row.started, "to": row.ended}
    return {name: value or None for name, value in entry.items()}
