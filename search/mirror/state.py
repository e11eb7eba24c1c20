"""Whether the mirror can be trusted at this moment."""

from datetime import timedelta
from typing import NamedTuple

from django.conf import settings
from django.db.models import Q, QuerySet
from django.db.models.functions import Now

from jobs.models import PendingWork, Priority
from jobs.sql import fetch_column
from search.mirror import indexes
from search.mirror.client import MirrorUnavailable, is_worth_trying, require_opensearch
from search.mirror.documents import MAPPING_VERSION
from search.mirror.updates import STAGE

# Further behind than this, a slower list is better than a wrong one.
MAX_LAG = timedelta(seconds=30)

# SQL and not the ORM, since every list page asks.
_READABLE = f"""
    SELECT name FROM search_indexes WHERE is_live AND mapping_version = %(version)s AND NOT EXISTS (
        SELECT FROM pending_work WHERE stage = %(stage)s AND scope_id = %(workspace)s
        AND (priority = {Priority.WITHDRAWAL.value} OR created_at < statement_timestamp() - %(lag)s OR last_error <> '')
    ) ORDER BY id DESC LIMIT 1
"""


class State(NamedTuple):
    # ok, down, rebuilding or behind. Anything but ok means that Postgres serves some lists, or all.
    word: str
    detail: str = ""


def readable_index(workspace_id: int) -> str | None:
    """None while the index would still show a tie that became private or a contact who left, even in a count."""
    if not is_worth_trying():
        return None
    params = {"version": MAPPING_VERSION, "stage": STAGE.name, "workspace": workspace_id, "lag": MAX_LAG}
    names = fetch_column(_READABLE, params)
    return names[0] if names else None


def mirror_state() -> State | None:
    """None if there is no mirror."""
    if not settings.OPENSEARCH_URL:
        return None
    index = indexes.live_index()
    try:
        require_opensearch()
        if index is None or not indexes.exists(index):
            return State("rebuilding", "The index is missing, or is being filled.")
    except MirrorUnavailable as error:
        return State("down", str(error))
    return State("behind", "Some changes have waited over 30 seconds.") if _overdue().exists() else State("ok")


def _overdue() -> QuerySet[PendingWork]:
    return PendingWork.objects.filter(Q(created_at__lt=Now() - MAX_LAG) | ~Q(last_error=""), stage=STAGE.name)
