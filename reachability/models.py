from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models.functions import Now

from contacts.models import Collection, Contact, User


class Level(models.IntegerChoices):
    @property
    def key(self) -> str:
        """The spelling in the API, in URLs and in exports."""
        return self.name.lower()


class Reachability(Level):
    HIGH = 3
    MEDIUM = 2
    LOW = 1
    NONE = 0


class StrongestConnection(Level):
    WARM = 4
    KNOWN = 3
    COLD = 2
    INFERRED = 1
    UNKNOWN = 0


_BAND = ["collection", "reachability", "strongest_connection"]


class ContactRelationshipRollup(models.Model):
    """What a collection's current members, together, have with one contact. Private ties are in none of it."""

    # The migration adds these two foreign keys itself, with ON DELETE CASCADE.
    collection = models.ForeignKey(Collection, models.DO_NOTHING, db_index=False, db_constraint=False)
    contact = models.ForeignKey(Contact, models.DO_NOTHING, db_constraint=False, related_name="rollups")
    reachability = models.SmallIntegerField(choices=Reachability, db_default=0)
    strongest_connection = models.SmallIntegerField(choices=StrongestConnection, db_default=0)
    warm_count = models.IntegerField(db_default=0)
    known_count = models.IntegerField(db_default=0)
    cold_count = models.IntegerField(db_default=0)
    inferred_count = models.IntegerField(db_default=0)
    key_user = models.ForeignKey(User, models.SET_NULL, null=True, db_index=False, db_constraint=False)
    known_by = ArrayField(models.BigIntegerField(), db_default=[], help_text="Users whose tie has a tier.")
    last_interaction_at = models.DateTimeField(null=True)
    # Copies of the contact's and their employer's, so that sorting and counting need no other table.
    sort_name = models.CharField(max_length=255, db_default="", db_collation="C")
    stage = models.CharField(max_length=255, db_default="", db_collation="C")
    stage_key = models.CharField(max_length=255, db_default="", db_collation="C")
    computed_at = models.DateTimeField(db_default=Now())
    created_at = models.DateTimeField(db_default=Now())
    updated_at = models.DateTimeField(db_default=Now())

    class Meta:
        db_table = "contact_relationship_rollups"
        constraints = [models.UniqueConstraint(fields=["collection", "contact"], name="uniq_rollup")]
        # Both levels come first, so a page is a merge of a few ranges however they are filtered or sorted.
        indexes = [
            models.Index(fields=[*_BAND, "sort_name", "contact"], name="idx_rollup_reachability"),
            models.Index(fields=[*_BAND, "last_interaction_at", "sort_name", "contact"], name="idx_rollup_recent"),
            models.Index(fields=["collection", "strongest_connection"], name="idx_rollup_strongest"),
            models.Index(fields=["collection", "key_user", "stage_key"], name="idx_rollup_key_user"),
        ]

    @property
    def reachability_level(self) -> Reachability:
        return Reachability(self.reachability)

    @property
    def strongest_level(self) -> StrongestConnection:
        return StrongestConnection(self.strongest_connection)


class GoBetween(models.Model):
    """A contact whom some member of the collection holds Warm or Known, and shares that."""

    collection = models.ForeignKey(Collection, models.CASCADE, db_index=False, db_constraint=False)
    contact = models.ForeignKey(Contact, models.CASCADE, db_index=False, db_constraint=False, related_name="+")

    class Meta:
        db_table = "go_betweens"
        constraints = [models.UniqueConstraint(fields=["contact", "collection"], name="uniq_go_between")]
