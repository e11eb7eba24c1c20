"""Writing work, education, board and investment histories. The caller holds the workspace's lock."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from contacts.models import BoardSeat, ContactEducation, ContactWorkExperience, Investment, Stint
from contacts.organizations import resolve_places
from contacts.profiles import HistoryEntry, Place, Profile, period_bounds
from jobs import clock
from jobs.sql import copy_objects, update_objects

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
_JOB_FIELDS = ["organization_id", "title", "department", "ended", "date_to"]


def replace_history(workspace_id: int, contact_id: int, history: History) -> None:
    """Each section that is given replaces the stored one."""
    places = [entry.place for entries in history.values() for entry in entries if entry.place]
    organizations = resolve_places(workspace_id, places)
    for name, entries in history.items():
        model = SECTIONS[name].model
        rows = []
        for entry in entries:
            row = model(contact_id=contact_id, organization=entry.place and organizations[entry.place], **entry.details)
            if isinstance(row, Stint):
                row.started, row.ended = entry.started, entry.ended
                row.date_from = period_bounds(entry.started)[0] if entry.started else None
                row.date_to = period_bounds(entry.ended)[1] if entry.ended else None
            rows.append(row)
        model.objects.filter(contact_id=contact_id).delete()
        model.objects.bulk_create(rows)


def record_current_jobs(workspace_id: int, jobs: Sequence[tuple[int, Profile]], *, is_news: bool) -> set[int]:
    """Take in what sources say of where contacts work now, and return the contacts whose history changed.

    `is_news` is off for a file that was read before: it must not undo what has been learnt since.
    """
    jobs = [(contact_id, job) for contact_id, job in jobs if job.organization or job.title]
    if not jobs:
        return set()
    organizations = resolve_places(workspace_id, [Place(job.organization) for _, job in jobs if job.organization])
    stints: dict[int, list[ContactWorkExperience]] = defaultdict(list)
    for stint in ContactWorkExperience.objects.filter(contact_id__in={contact_id for contact_id, _ in jobs}):
        stints[stint.contact_id].append(stint)
    before = {stint.pk: _job_values(stint) for own in stints.values() for stint in own}

    for contact_id, job in jobs:
        organization_id = organizations[Place(job.organization)].pk if job.organization else None
        _take_in_job(stints[contact_id], contact_id, organization_id, job, is_news=is_news)

    everything = [stint for own in stints.values() for stint in own]
    added = [stint for stint in everything if stint.pk is None]
    changed = [stint for stint in everything if stint.pk and _job_values(stint) != before[stint.pk]]
    copy_objects(added, ["contact_id", "current_only", *_JOB_FIELDS])
    update_objects(changed, _JOB_FIELDS)
    return {stint.contact_id for stint in added + changed}


def _take_in_job(
    stints: list[ContactWorkExperience], contact_id: int, organization_id: int | None, job: Profile, *, is_news: bool
) -> None:
    current = [stint for stint in stints if not stint.ended]
    here = [stint for stint in current if organization_id is None or stint.organization_id in (None, organization_id)]
    if here:
        stint = here[-1]
        # A bare title may belong to some other job, and a full history is a better source than a contact file.
        replace = is_news and stint.current_only and stint.organization_id == organization_id
        stint.organization_id = stint.organization_id or organization_id
        stint.title = (job.title or stint.title) if replace else (stint.title or job.title)
        stint.department = (job.department or stint.department) if replace else (stint.department or job.department)
        return
    # Address books go stale: one that names a former employer is behind, not ahead.
    if any(stint.organization_id == organization_id for stint in stints) or (stints and not is_news):
        return
    for stint in current:
        if stint.current_only:
            stint.date_to = clock.today()
            stint.ended = stint.date_to.isoformat()
    stints.append(
        ContactWorkExperience(
            contact_id=contact_id,
            organization_id=organization_id,
            title=job.title,
            department=job.department,
            current_only=True,
        )
    )


def _job_values(stint: ContactWorkExperience) -> list[object]:
    return [getattr(stint, name) for name in _JOB_FIELDS]
