"""Work, education, board and investment histories. Whoever writes them holds the workspace's lock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from contacts.models import BoardSeat, ContactEducation, ContactWorkExperience, Investment, Stint
from contacts.organizations import resolve_places
from contacts.profiles import HistoryEntry, period_bounds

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
    places = [entry.place for entries in history.values() for entry in entries if entry.place]
    organizations = resolve_places(workspace_id, places)
    for name, entries in history.items():
        model = SECTIONS[name].model
        stored = model.objects.filter(contact_id=contact_id)
        # An entry that is only edited still belongs to the record that brought it.
        records = dict(stored.values_list("organization_id", "record_id"))
        rows = []
        for entry in entries:
            place_id = organizations[entry.place].id if entry.place else None
            row = model(contact_id=contact_id, organization_id=place_id, **entry.details)
            row.record_id = records.get(place_id, contact_id)
            if isinstance(row, Stint):
                row.started, row.ended = entry.started, entry.ended
                row.date_from = period_bounds(entry.started)[0] if entry.started else None
                row.date_to = period_bounds(entry.ended)[1] if entry.ended else None
            rows.append(row)
        stored.delete()
        model.objects.bulk_create(rows)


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
