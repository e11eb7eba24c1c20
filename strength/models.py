from django.db import models
from django.db.models import Q

from contacts.models import Collection, Contact, Member, User


class Tier(models.TextChoices):
    WARM = "warm"
    KNOWN = "known"
    COLD = "cold"


TIER_RANK: dict[str | None, int] = {Tier.WARM: 3, Tier.KNOWN: 2, Tier.COLD: 1, None: 0}


class UserContactCollection(models.Model):
    """One member's tie to one contact in one collection. All of it is computed, except the override."""

    user = models.ForeignKey(User, models.CASCADE, db_index=False)
    contact = models.ForeignKey(Contact, models.CASCADE, db_index=False)
    collection = models.ForeignKey(Collection, models.CASCADE, db_index=False)
    strength_tier = models.CharField(max_length=5, choices=Tier, null=True)
    strength_score = models.FloatField(null=True)
    strength_override = models.CharField(max_length=5, choices=Tier, null=True)
    strength_computed_at = models.DateTimeField(null=True)
    reasons = models.JSONField(db_default=[])
    shared = models.BooleanField(db_default=True)
    last_signal_at = models.DateTimeField(null=True)
    last_interaction_at = models.DateTimeField(null=True, help_text="The latest personal mail or meeting.")

    class Meta:
        db_table = "user_contact_collections"
        constraints = [
            models.UniqueConstraint(fields=["contact", "collection", "user"], name="uniq_ucc"),
            models.CheckConstraint(
                condition=Q(strength_tier__in=Tier.values) & Q(strength_override__in=Tier.values), name="ucc_tiers"
            ),
        ]
        indexes = [models.Index(fields=["user", "collection"], name="idx_ucc_user")]

    @property
    def tier(self) -> str | None:
        return self.strength_override or self.strength_tier


class PrivateTie(models.Model):
    """A member's choice to hide a tie. Kept apart, so it holds in collections that the pair has yet to join."""

    member = models.ForeignKey(Member, models.CASCADE, db_index=False)
    contact = models.ForeignKey(Contact, models.CASCADE)

    class Meta:
        db_table = "private_ties"
        constraints = [models.UniqueConstraint(fields=["member", "contact"], name="uniq_private_tie")]
