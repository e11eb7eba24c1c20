from django.db import connection

from connections.models import ContactConnection
from contacts.models import Collection, Member
from jobs.models import PendingWork
from jobs.pending import mark_whole_scope
from jobs.runner import settle
from jobs.stages import Phase, all_stages
from reachability.models import ContactRelationshipRollup
from strength.models import UserContactCollection

_BOOKKEEPING = {"id", "computed_at", "created_at", "updated_at", "strength_computed_at"}
DERIVED = [ContactConnection, UserContactCollection, ContactRelationshipRollup]


def snapshot():
    """Everything that the pipeline has stored, without ids and times of writing."""
    return {
        model.__name__: sorted(
            model.objects.values(*(f.attname for f in model._meta.fields if f.attname not in _BOOKKEEPING)), key=repr
        )
        for model in DERIVED
    }


def row_versions(*models):
    """Changes whenever a row is written, even with the same values."""
    with connection.cursor() as cursor:
        cursor.execute(" UNION ALL ".join(f"SELECT tableoid, ctid::text FROM {m._meta.db_table}" for m in models))
        return sorted(cursor.fetchall())


def settle_all():
    for workspace_id in set(PendingWork.objects.values_list("workspace_id", flat=True)):
        settle(workspace_id)
    assert not list(PendingWork.objects.values())


def recompute_everything():
    for stage in all_stages():
        for scope in (Collection if stage.phase == Phase.ROLLUP else Member).objects.all():
            mark_whole_scope(stage.name, scope.workspace_id, scope.pk)
    settle_all()


def rebuild_from_nothing():
    """Only overrides stay, since they are members' own input."""
    ContactConnection.objects.all().delete()
    ContactRelationshipRollup.objects.all().delete()
    UserContactCollection.objects.filter(strength_override=None).delete()
    blank = dict.fromkeys(["strength_tier", "strength_score", "last_signal_at", "last_interaction_at"])
    UserContactCollection.objects.update(reasons=[], shared=True, **blank)
    recompute_everything()
