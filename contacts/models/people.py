"""Who people are."""

from django.contrib.postgres.indexes import GinIndex
from django.contrib.postgres.search import SearchVectorField
from django.db import models
from django.db.models import Func, Q, Value
from django.db.models.functions import Now

from contacts.models.teams import Collection, Workspace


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
    workspace = models.ForeignKey(Workspace, models.CASCADE)
    name = models.CharField(max_length=255, default="", db_default="")
    linkedin_url = models.CharField(max_length=500, default="", db_default="")
    linkedin_handle = models.CharField(max_length=200, default="", db_default="")
    # Recognises a row with no address and no LinkedIn profile when it is imported again.
    fingerprint = models.CharField(max_length=32, default="", db_default="")
    created_at = models.DateTimeField(db_default=Now())

    # What lists show, sort and search by, kept up to date by contacts.cards.
    display_name = models.CharField(max_length=255, db_default="")
    sort_name = models.CharField(max_length=255, db_default="", db_collation="C")
    organization = models.ForeignKey(Organization, models.SET_NULL, null=True, related_name="+")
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
            models.Index(
                fields=["linkedin_handle", "workspace"], name="idx_contact_handle", condition=~Q(linkedin_handle="")
            ),
            models.Index(
                fields=["fingerprint", "workspace"], name="idx_contact_fingerprint", condition=~Q(fingerprint="")
            ),
        ]


class ContactEmail(models.Model):
    workspace = models.ForeignKey(Workspace, models.CASCADE, db_index=False)
    contact = models.ForeignKey(Contact, models.CASCADE, related_name="emails")
    value = models.CharField(max_length=254, help_text="As it was typed.")
    key = models.CharField(max_length=254, help_text="As it is matched.")

    class Meta:
        db_table = "contact_emails"
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["key", "workspace"], name="uniq_contact_email")]


class ContactPhone(models.Model):
    workspace = models.ForeignKey(Workspace, models.CASCADE, db_index=False)
    contact = models.ForeignKey(Contact, models.CASCADE, related_name="phones")
    value = models.CharField(max_length=64, help_text="As it was typed.")
    key = models.CharField(max_length=64, help_text="As it is matched.")

    class Meta:
        db_table = "contact_phones"
        ordering = ["id"]
        indexes = [models.Index(fields=["key", "workspace"], name="idx_contact_phone")]


class CollectionContact(models.Model):
    """A contact's membership of a collection."""

    collection = models.ForeignKey(Collection, models.CASCADE, db_index=False, related_name="listings")
    contact = models.ForeignKey(Contact, models.CASCADE, related_name="listings")
    created_at = models.DateTimeField(db_default=Now())

    class Meta:
        db_table = "collection_contacts"
        constraints = [models.UniqueConstraint(fields=["collection", "contact"], name="uniq_collection_contact")]
