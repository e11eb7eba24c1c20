from django.db import models
from django.db.models.functions import Now


class SearchIndex(models.Model):
    """An OpenSearch index that is kept in step: the one that is read, or the one that is being filled.

    This table, not the cluster, says which. An index that another or a restored database filled is never trusted.
    """

    name = models.CharField(max_length=255, unique=True)
    mapping_version = models.PositiveIntegerField()
    is_live = models.BooleanField(default=False)
    created_at = models.DateTimeField(db_default=Now())

    class Meta:
        db_table = "search_indexes"
        ordering = ["id"]

    @property
    def write_alias(self) -> str:
        """Writing by the index's own name would create it anew, without its mapping, after it was deleted."""
        return f"{self.name}-write"


class RollupTally(models.Model):
    """How many of a collection's rollups have these values. Triggers keep it, in the transaction that changes them.

    A writer never waits for another: it adds a row if the one that it would update is locked. So readers take sums.
    """

    collection_id = models.BigIntegerField()
    known_by = models.BigIntegerField(help_text="Only the rollups that this user has a tie to, or 0 for all.")
    key_user_id = models.BigIntegerField(help_text="0 for none, or -1 for all of them together.")
    reachability = models.SmallIntegerField()
    strongest_connection = models.SmallIntegerField()
    stage = models.CharField(max_length=255, db_collation="C")
    stage_key = models.CharField(max_length=255, db_collation="C")
    contacts = models.IntegerField()

    class Meta:
        db_table = "rollup_tallies"
        indexes = [
            models.Index(
                fields=["collection_id", "known_by", "key_user_id", "reachability", "strongest_connection", "stage"],
                name="idx_tally",
            )
        ]
