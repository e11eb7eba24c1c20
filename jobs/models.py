from django.db import models
from django.db.models.functions import Now


class Priority(models.IntegerChoices):
    EDIT = 0
    BULK = 1


class PendingWork(models.Model):
    """One request to recompute one key of one stage.

    Writers only ever append, so they never wait for a worker, and a change that commits while its
    key is being computed leaves a row that the worker has not claimed. Workers fold repeats together.
    """

    stage = models.CharField(max_length=40)
    workspace_id = models.BigIntegerField()
    scope_id = models.BigIntegerField()
    subject_id = models.BigIntegerField()
    priority = models.SmallIntegerField(choices=Priority)
    attempts = models.SmallIntegerField(db_default=0)
    retry_at = models.DateTimeField(null=True)
    set_aside_at = models.DateTimeField(null=True)
    last_error = models.CharField(max_length=200, db_default="")
    created_at = models.DateTimeField(db_default=Now())

    class Meta:
        db_table = "pending_work"
        indexes = [
            models.Index(fields=["stage", "priority", "id"], name="idx_pending_next"),
            models.Index(fields=["stage", "scope_id", "priority", "subject_id"], name="idx_pending_key"),
        ]


class ScoringClock(models.Model):
    """A single row: the moment up to which stored answers have been aged."""

    aged_to = models.DateTimeField()
    pinned = models.BooleanField(help_text="Whether that moment came from NETWORK_INTEL_AS_OF.")

    class Meta:
        db_table = "scoring_clock"
