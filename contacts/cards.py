"""The columns of Contact that are derived from its other rows, for lists to show, sort and search by."""

from collections.abc import Collection

from contacts.models import Contact
from contacts.signals import contacts_changed
from contacts.text import MAX_TEXT_LENGTH, fold, search_words, word_key
from jobs import clock
from jobs.sql import fetch_rows, update_objects

_CARD_FIELDS = ["display_name", "sort_name", "organization_id", "title", "title_key", "search_text"]

# Of several current jobs, a newly named employer comes first, then the latest start, then the first listed.
_SOURCES = """
    SELECT c.id, c.name, c.linkedin_handle, job.organization_id, coalesce(job.name, ''), coalesce(job.title, ''),
           ARRAY(SELECT value FROM contact_emails WHERE contact_id = c.id ORDER BY id),
           (SELECT value FROM contact_phones WHERE contact_id = c.id ORDER BY id LIMIT 1)
    FROM contacts c
    LEFT JOIN LATERAL (
        SELECT w.organization_id, w.title, (SELECT name FROM organizations WHERE id = w.organization_id)
        FROM contact_work_experiences w
        WHERE w.contact_id = c.id AND w.date_to IS NULL
        ORDER BY w.date_from > %(today)s IS TRUE, w.current_only DESC, w.date_from DESC NULLS LAST, w.id
        LIMIT 1
    ) job ON true
    WHERE c.id = ANY(%(ids)s::bigint[])
"""


def refresh_cards(workspace_id: int, contact_ids: Collection[int]) -> None:
    """Call after any change to these contacts' details. It also announces the change."""
    if not contact_ids:
        return
    cards = []
    for row in fetch_rows(_SOURCES, {"ids": list(contact_ids), "today": clock.today()}):
        pk, name, handle, organization_id, organization, title, emails, phone = row
        shown = name or next(iter(emails), "") or handle or phone or ""
        cards.append(
            Contact(
                id=pk,
                display_name=shown,
                sort_name=fold(shown)[:MAX_TEXT_LENGTH],
                organization_id=organization_id,
                title=title,
                # The leading space lets a filter match at the start of any word.
                title_key=f" {word_key(title)}",
                search_text=search_words(shown, organization, title, *emails),
            )
        )
    update_objects(cards, _CARD_FIELDS)
    contacts_changed.send(Contact, workspace_id=workspace_id, contact_ids=list(contact_ids))
