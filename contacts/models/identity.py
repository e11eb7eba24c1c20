"""Why records are linked, and which must not be."""

from django.db import models
from django.db.models.functions import Now

from contacts.models.people import Contact
from contacts.models.teams import Collection, User, Workspace


class MergeSource(models.TextChoices):
    IDENTIFY = "identify", "an identify request"
    IMPORT = "import", "an import"
    API = "api", "adding a contact"
    MANUAL = "manual", "a manual merge"
    MEMBER = "member", "a member's addresses"
    RESTORE = "restore", "restoring a contact"


class ContactMerge(models.Model):
    """A link between two records. Those not undone form a tree over each group, so undoing any one splits it in two."""

    record = models.ForeignKey(Contact, models.CASCADE, related_name="+")
    other_record = models.ForeignKey(Contact, models.CASCADE, related_name="+")
    source = models.CharField(max_length=10, choices=MergeSource)
    evidence = models.JSONField(help_text="The values that tied them together, as a list of {kind, value}.")
    merged_by = models.ForeignKey(User, models.SET_NULL, null=True, db_index=False, related_name="+")
    merged_at = models.DateTimeField(db_default=Now())
    undone_by = models.ForeignKey(User, models.SET_NULL, null=True, db_index=False, related_name="+")
    undone_at = models.DateTimeField(null=True)

    class Meta:
        db_table = "contact_merges"


class RecordPair(models.Model):
    """What is known of two records that are not linked."""

    workspace = models.ForeignKey(Workspace, models.CASCADE)
    record = models.ForeignKey(Contact, models.CASCADE, db_index=False, related_name="+")
    other_record = models.ForeignKey(Contact, models.CASCADE, related_name="+")
    kept_apart = models.BooleanField(
        help_text="Somebody said that these are two people. If false, a source took them for one but could not merge."
    )

    class Meta:
        db_table = "record_pairs"
        constraints = [
            models.UniqueConstraint(fields=["record", "other_record", "kept_apart"], name="uniq_record_pair")
        ]


class RecordListing(models.Model):
    """A collection held this record's side before a merge, and so holds that side again if it is undone."""

    collection = models.ForeignKey(Collection, models.CASCADE, db_index=False)
    record = models.ForeignKey(Contact, models.CASCADE, db_index=False, related_name="+")

    class Meta:
        db_table = "record_listings"
        constraints = [models.UniqueConstraint(fields=["record", "collection"], name="uniq_record_listing")]
