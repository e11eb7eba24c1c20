"""Who people are."""

from django.contrib.postgres.indexes import GinIndex
from django.contrib.postgres.search import SearchVectorField
from django.db import models
from django.db.models import Case, Func, Q, Value, When
from django.db.models.functions import Now

from contacts.models.teams import Collection, User, Workspace


class Organization(models.Model):
    """A company or school."""

    workspace = models.ForeignKey(Workspace, models.CASCADE, db_index=False)
    name = models.CharField(max_length=255)
    name_key = models.CharField(max_length=255)
    domain = models.CharField(max_length=254, db_default="")
    size = models.PositiveIntegerField(null=True)
    stage = models.CharField(max_length=255, db_default="")
    stage_key = models.CharField(max_length=255, db_default="")

    class Meta:
        db_table = "organizations"
        indexes = [
            models.Index(fields=["name_key", "workspace"], name="idx_org_name"),
            models.Index(fields=["domain", "workspace"], name="idx_org_domain", condition=~Q(domain="")),
        ]


class Contact(models.Model):
    """A record of a person. Linked records form a group, whose oldest is the primary and stands for the person."""

    workspace = models.ForeignKey(Workspace, models.CASCADE, db_constraint=False, db_index=False)
    # A secondary points straight at its primary.
    linked = models.ForeignKey("self", models.CASCADE, null=True, db_index=False, related_name="secondaries")
    link_precedence = models.GeneratedField(
        expression=Case(When(linked=None, then=Value("primary")), default=Value("secondary")),
        output_field=models.CharField(max_length=9),
        db_persist=True,
    )
    name = models.CharField(max_length=255, default="", db_default="")
    created_at = models.DateTimeField(db_default=Now())
    deleted_at = models.DateTimeField(null=True)

    # On a primary, what lists show, sort and search the whole group by. contacts.cards keeps these up to date.
    display_name = models.CharField(max_length=255, db_default="")
    sort_name = models.CharField(max_length=255, db_default="", db_collation="C")
    name_key = models.CharField(max_length=255, db_default="")
    emails = models.JSONField(db_default=[])
    phones = models.JSONField(db_default=[])
    linkedin_url = models.CharField(max_length=500, db_default="")
    organization = models.ForeignKey(Organization, models.SET_NULL, null=True, db_constraint=False, related_name="+")
    title = models.CharField(max_length=255, db_default="")
    title_key = models.TextField(db_default="")
    search_text = models.TextField(db_default="")
    search_vector = models.GeneratedField(
        expression=Func(Func("search_text", Value(" "), function="string_to_array"), function="array_to_tsvector"),
        output_field=SearchVectorField(),
        db_persist=True,
    )

    class Meta:
        db_table = "contacts"
        indexes = [
            GinIndex(fields=["search_vector"], name="idx_contact_search"),
            models.Index(fields=["linked"], name="idx_contact_linked", condition=Q(linked__isnull=False)),
        ]

    @property
    def primary_id(self) -> int:
        return self.linked_id or self.pk


class FollowsPrimary(models.Model):
    """A row about a person. It is read by `contact`, the primary; `record_id` says where it goes if they are split."""

    contact = models.ForeignKey(Contact, models.CASCADE, related_name="+")
    record_id = models.BigIntegerField()

    class Meta:
        abstract = True


class Identifier(FollowsPrimary):
    workspace = models.ForeignKey(Workspace, models.CASCADE, db_constraint=False, db_index=False, related_name="+")
    value = models.CharField(max_length=500, help_text="As it was typed.")
    key = models.CharField(max_length=254, db_collation="C", help_text="As it is matched.")

    class Meta:
        abstract = True
        indexes = [models.Index(fields=["key", "workspace"], name="idx_%(class)s")]


class ContactEmail(Identifier):
    class Meta(Identifier.Meta):
        db_table = "contact_emails"


class ContactPhone(Identifier):
    class Meta(Identifier.Meta):
        db_table = "contact_phones"


class ContactLinkedIn(Identifier):
    class Meta(Identifier.Meta):
        db_table = "contact_linkedin_profiles"


class ContactFingerprint(Identifier):
    """Recognises a row with no personal address or LinkedIn profile when it is imported again."""

    class Meta(Identifier.Meta):
        db_table = "contact_fingerprints"


class CollectionContact(models.Model):
    """A primary's membership of a collection."""

    collection = models.ForeignKey(
        Collection, models.CASCADE, db_constraint=False, db_index=False, related_name="listings"
    )
    contact = models.ForeignKey(Contact, models.CASCADE, related_name="listings")
    created_at = models.DateTimeField(db_default=Now())

    class Meta:
        db_table = "collection_contacts"
        constraints = [models.UniqueConstraint(fields=["collection", "contact"], name="uniq_collection_contact")]


class RemovedContact(FollowsPrimary):
    """A contact that a collection has deleted and can restore."""

    collection = models.ForeignKey(Collection, models.CASCADE)
    removed_by = models.ForeignKey(User, models.SET_NULL, null=True)
    removed_at = models.DateTimeField(db_default=Now())

    class Meta:
        db_table = "removed_contacts"
