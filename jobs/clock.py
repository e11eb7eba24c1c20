"""The time by which ties are scored, and the daily step that ages them."""

from datetime import UTC, date, datetime, time

from django.conf import settings
from django.db import transaction
from django.dispatch import Signal
from django.utils import timezone

from jobs import locks
from jobs.models import Priority, ScoringClock
from jobs.pending import at_priority, retry_set_aside

# since: the moment that stored answers are good for, or None if any of them may be out of date.
time_passed = Signal()


def now() -> datetime:
    return midnight(settings.NETWORK_INTEL_AS_OF) if settings.NETWORK_INTEL_AS_OF else timezone.now()


def today() -> date:
    return now().date()


def midnight(day: date) -> datetime:
    return datetime.combine(day, time.min, UTC)


def latest_past_moment() -> datetime:
    """How far files are read. Events after NETWORK_INTEL_AS_OF are kept, so that they count once it moves."""
    return max(now(), timezone.now())


@transaction.atomic
def age_if_due() -> bool:
    """Mark what time has changed since the last call. Does nothing twice in a day, and makes up for missed days."""
    locks.hold("clock", 0)
    moment, pinned = now(), bool(settings.NETWORK_INTEL_AS_OF)
    last = ScoringClock.objects.first()
    if last and (last.aged_to.date(), last.pinned) == (moment.date(), pinned):
        return False
    since = last.aged_to if last and last.pinned == pinned and last.aged_to < moment else None
    with at_priority(Priority.BULK):
        time_passed.send(ScoringClock, since=since)
    retry_set_aside()
    ScoringClock.objects.update_or_create(pk=1, defaults={"aged_to": moment, "pinned": pinned})
    return True
