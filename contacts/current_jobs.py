"""What sources that give no history say of where people work now. The caller holds the workspace's lock."""

from collections import defaultdict
from collections.abc import Sequence, Set
from dataclasses import astuple, dataclass, fields
from datetime import date
from itertools import starmap

from contacts.models import ContactWorkExperience
from jobs import clock
from jobs.sql import copy_objects, execute, fetch_rows, update_objects


@dataclass(slots=True)
class CurrentJob:
    """A row of ContactWorkExperience, with no id until it is stored."""

    contact_id: int
    record_id: int
    organization_id: int | None
    title: str
    department: str
    current_only: bool = True
    ended: str = ""
    date_to: date | None = None
    ended_by: int | None = None
    id: int | None = None


_COLUMNS = [field.name for field in fields(CurrentJob)]


def record_current_jobs(jobs: Sequence[CurrentJob], new_contact_ids: Set[int], *, is_news: bool) -> set[int]:
    """Return the contacts whose history changed.

    `is_news` is off for a file that was read before: it must not undo what has been learnt since.
    """
    if not jobs:
        return set()
    rows = fetch_rows(
        f"SELECT {', '.join(_COLUMNS)} FROM contact_work_experiences WHERE contact_id = ANY(%s::bigint[]) ORDER BY id",
        [list({job.contact_id for job in jobs} - new_contact_ids)],
    )
    stored = list(starmap(CurrentJob, rows))
    stints: dict[int, list[CurrentJob]] = defaultdict(list)
    for stint in stored:
        stints[stint.contact_id].append(stint)
    for job in jobs:
        _take_in(stints[job.contact_id], job, is_news=is_news)

    added = [stint for own in stints.values() for stint in own if stint.id is None]
    changed = [stint for stint, before in zip(stored, rows, strict=True) if astuple(stint) != before]
    copy_objects(ContactWorkExperience, added, _COLUMNS[:-1])
    update_objects(ContactWorkExperience, changed, _COLUMNS[:-1])
    return {stint.contact_id for stint in added + changed}


def resume_jobs(contact_ids: Set[int], leaving: Set[int]) -> None:
    """After a split, a stint is no longer ended by the other side's new employer."""
    execute(
        """UPDATE contact_work_experiences SET ended = '', date_to = NULL, ended_by = NULL
           WHERE contact_id = ANY(%(contacts)s) AND (record_id = ANY(%(leaving)s)) <> (ended_by = ANY(%(leaving)s))""",
        {"contacts": list(contact_ids), "leaving": list(leaving)},
    )


def _take_in(stints: list[CurrentJob], job: CurrentJob, *, is_news: bool) -> None:
    current = [stint for stint in stints if not stint.ended]
    here = [s for s in current if job.organization_id is None or s.organization_id in (None, job.organization_id)]
    # Another record's stint is left as it is, since the two may yet be split.
    if own := [stint for stint in here if stint.record_id == job.record_id]:
        _update(own[-1], job, is_news=is_news)
    elif stints and not is_news:
        return
    elif here:
        if job.organization_id and all(stint.current_only for stint in here):
            stints.append(job)
    # Address books go stale: one that names a former employer is behind, not ahead.
    elif not any(stint.organization_id == job.organization_id for stint in stints):
        for stint in current:
            if stint.current_only:
                stint.date_to, stint.ended_by = clock.today(), job.record_id
                stint.ended = stint.date_to.isoformat()
        stints.append(job)


def _update(stint: CurrentJob, job: CurrentJob, *, is_news: bool) -> None:
    # A bare title may belong to some other job, and a full history is a better source than a contact file.
    replace = is_news and stint.current_only and stint.organization_id == job.organization_id
    stint.organization_id = stint.organization_id or job.organization_id
    stint.title = (job.title or stint.title) if replace else (stint.title or job.title)
    stint.department = (job.department or stint.department) if replace else (stint.department or job.department)
