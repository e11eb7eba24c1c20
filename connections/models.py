from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Coalesce, Now

from contacts.models import Contact


class EdgeKind(models.TextChoices):
    WORK_OVERLAP = "work_overlap"
    EDUCATION_OVERLAP = "education_overlap"
    INVESTMENT_OVERLAP = "investment_overlap"
    BOARD_PEER = "board_peer"
    EMAIL_EXCHANGE = "email_exchange"
    MEETING = "meeting"
    LINKEDIN_CONNECTION = "linkedin_connection"
    ADDRESS_BOOK = "address_book"


# These hold for both ends. The other, direct kinds belong to the member whose own contact is contact_a.
STRUCTURAL_KINDS = [
    EdgeKind.WORK_OVERLAP.value,
    EdgeKind.EDUCATION_OVERLAP.value,
    EdgeKind.INVESTMENT_OVERLAP.value,
    EdgeKind.BOARD_PEER.value,
]


class BridgeType(models.TextChoices):
    ORGANIZATION = "organization"
    SCHOOL = "school"
    COMPANY = "company"


class ContactConnection(models.Model):
    """An edge between two contacts. docs/architecture.md lists what each kind keeps in `metadata`."""

    # Checking these took a third of the time that overlaps do. An erasure holds the stages' locks instead.
    contact_a = models.ForeignKey(Contact, models.CASCADE, db_index=False, db_constraint=False, related_name="+")
    contact_b = models.ForeignKey(Contact, models.CASCADE, db_index=False, db_constraint=False, related_name="+")
    kind = models.CharField(max_length=30, choices=EdgeKind)
    bridge_entity_type = models.CharField(max_length=20, choices=BridgeType, null=True)
    bridge_entity_id = models.BigIntegerField(null=True, help_text="An Organization, whatever the type.")
    date_from = models.DateField(null=True)
    date_to = models.DateField(null=True)
    last_signal_at = models.DateTimeField(null=True)
    strength_score = models.DecimalField(max_digits=8, decimal_places=4)
    metadata = models.JSONField(db_default={})
    computed_at = models.DateTimeField(db_default=Now())

    class Meta:
        db_table = "contact_connections"
        constraints = [
            models.CheckConstraint(condition=~Q(contact_a=F("contact_b")), name="cc_no_self_edge"),
            models.CheckConstraint(condition=Q(kind__in=EdgeKind.values), name="cc_known_kind"),
            models.UniqueConstraint(
                "contact_a",
                "contact_b",
                "kind",
                Coalesce("bridge_entity_id", 0, output_field=models.BigIntegerField()),
                name="uniq_cc_edge",
            ),
        ]
        indexes = [
            models.Index(fields=["contact_a", "kind"], name="idx_cc_a_kind"),
            # With the far end, since a contact's edges from lower ids lie all over the table.
            models.Index(fields=["contact_b", "kind"], include=["contact_a"], name="idx_cc_b_kind"),
            models.Index(
                F("last_signal_at").desc(nulls_last=True),
                name="idx_cc_recent",
                condition=Q(last_signal_at__isnull=False),
            ),
            models.Index(
                fields=["bridge_entity_type", "bridge_entity_id"],
                name="idx_cc_bridge",
                condition=Q(bridge_entity_id__isnull=False),
            ),
        ]


class DateMultirangeField(models.Field):
    def db_type(self, connection: object) -> str:
        return "datemultirange"


class Tenure(models.Model):
    """All of one contact's time at one place, or in one department or major of it, for one structural kind."""

    kind = models.CharField(max_length=30, choices=EdgeKind, db_collation="C")
    contact = models.ForeignKey(Contact, models.CASCADE, db_constraint=False, db_index=False, related_name="+")
    organization_id = models.BigIntegerField()
    unit = models.CharField(max_length=255, db_collation="C", help_text="Folded. Empty for the place as a whole.")
    dated = DateMultirangeField(help_text="The stints that have a start, with short gaps closed.")
    undated_until = models.DateField(null=True, help_text="The end of the stints that have none; 9999 while there.")
    has_units = models.BooleanField()

    class Meta:
        db_table = "tenures"
        constraints = [
            models.UniqueConstraint(fields=["organization_id", "kind", "unit", "contact"], name="uniq_tenure")
        ]
        indexes = [models.Index(fields=["contact", "kind", "organization_id"], name="idx_tenure_contact")]
