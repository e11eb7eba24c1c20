"""The columns of a primary that are derived from its group's rows, for lists to show, sort and search by."""

import json
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from contacts.identity.keys import EMAIL, LINKEDIN, PHONE, SHOWN_KINDS, Kind, table_of
from contacts.models import Contact
from contacts.signals import contacts_changed
from contacts.text import MAX_TEXT_LENGTH, fold, name_key, search_words, word_key
from jobs import clock
from jobs.sql import fetch_rows, update_objects

# Far more than a person has, and keeps a runaway group inside what Postgres can index.
MAX_SEARCHED_VALUES = 200


class Job(NamedTuple):
    organization_id: int | None = None
    organization: str = ""
    title: str = ""


class Card(NamedTuple):
    id: int
    display_name: str = ""
    sort_name: str = ""
    name_key: str = ""
    emails: str = "[]"
    phones: str = "[]"
    linkedin_url: str = ""
    organization_id: int | None = None
    title: str = ""
    title_key: str = ""
    search_text: str = ""


# Of several current jobs, the one that a file named last comes first, then the latest start, then the first listed.
_NAMES_AND_JOBS = """
    SELECT c.id, c.name || ARRAY(SELECT name FROM contacts WHERE linked_id = c.id AND name <> '' ORDER BY id),
           job.organization_id, coalesce(job.name, ''), coalesce(job.title, '')
    FROM contacts c
    LEFT JOIN LATERAL (
        SELECT w.organization_id, w.title, (SELECT name FROM organizations WHERE id = w.organization_id)
        FROM contact_work_experiences w
        WHERE w.contact_id = c.id AND w.date_to IS NULL
        ORDER BY w.date_from > %(today)s IS TRUE, w.organization_id IS NULL, w.current_only DESC,
                 w.date_from DESC NULLS LAST, w.title = '', CASE WHEN w.current_only THEN -w.id ELSE w.id END
        LIMIT 1
    ) job ON true
    WHERE c.id = ANY(%(ids)s::bigint[])
"""
# Each value once, the primary's first and the rest oldest first.
_VALUES = " UNION ALL ".join(
    f"""SELECT contact_id, '{kind}', json_agg(value ORDER BY record_id, id) FROM (
            SELECT DISTINCT ON (contact_id, key) * FROM {table_of(kind)}
            WHERE contact_id = ANY(%(ids)s::bigint[]) ORDER BY contact_id, key, record_id, id
        ) once GROUP BY contact_id"""
    for kind in SHOWN_KINDS
)


def make_card(contact_id: int, names: Sequence[str], values: Mapping[Kind, Sequence[str]], job: Job) -> Card:
    emails, phones, links = (values.get(kind, []) for kind in (EMAIL, PHONE, LINKEDIN))
    # A real name, wherever it is in the group, comes before an address that was given as one.
    name = min(filter(None, names), key=lambda name: "@" in name, default="")
    shown = (name or next(iter([*emails[:1], *links[:1], *phones[:1]]), ""))[:MAX_TEXT_LENGTH]
    return Card(
        id=contact_id,
        display_name=shown,
        sort_name=fold(shown)[:MAX_TEXT_LENGTH],
        name_key=name_key(name),
        emails=json.dumps(emails),
        phones=json.dumps(phones),
        linkedin_url=links[0] if links else "",
        organization_id=job.organization_id,
        title=job.title,
        # The leading space lets a filter match at the start of any word.
        title_key=f" {word_key(job.title)}",
        search_text=search_words(
            shown, job.organization, job.title, *names[1:MAX_SEARCHED_VALUES], *emails[:MAX_SEARCHED_VALUES]
        ),
    )


def refresh_cards(workspace_id: int, contact_ids: Collection[int]) -> None:
    """Call after any change to these primaries' details. It also announces the change."""
    if not contact_ids:
        return
    params = {"ids": list(contact_ids), "today": clock.today()}
    values: dict[int, dict[Kind, list[str]]] = defaultdict(dict)
    for contact_id, kind, found in fetch_rows(_VALUES, params):
        values[contact_id][kind] = found
    cards = [make_card(pk, names, values[pk], Job(*job)) for pk, names, *job in fetch_rows(_NAMES_AND_JOBS, params)]
    update_objects(Contact, cards, Card._fields[1:])
    contacts_changed.send(Contact, workspace_id=workspace_id, contact_ids=list(contact_ids))
