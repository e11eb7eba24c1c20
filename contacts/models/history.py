"""Where people have worked, studied, sat on boards and invested."""

from django.db import models

from contacts.models.people import FollowsPrimary, Organization


class Stint(FollowsPrimary):
    # As given: a year, a month or a day. No end means still there.
    started = models.CharField(max_length=10, default="", db_default="")
    ended = models.CharField(max_length=10, default="", db_default="")
    # The first day of `started` and the last day of `ended`.
    date_from = models.DateField(null=True)
    date_to = models.DateField(null=True)

    class Meta:
        abstract = True


class ContactWorkExperience(Stint):
    organization = models.ForeignKey(Organization, models.RESTRICT, null=True, related_name="+")
    title = models.CharField(max_length=255, default="", db_default="")
    department = models.CharField(max_length=255, default="", db_default="")
    current_only = models.BooleanField(
        default=False, db_default=False, help_text="From a source that names the current employer and nothing else."
    )
    ended_by = models.BigIntegerField(null=True, help_text="The record whose new employer ended this stint.")

    class Meta:
        db_table = "contact_work_experiences"
        ordering = ["id"]


class ContactEducation(Stint):
    organization = models.ForeignKey(Organization, models.RESTRICT, related_name="+")
    degree = models.CharField(max_length=255, default="", db_default="")
    major = models.CharField(max_length=255, default="", db_default="")

    class Meta:
        db_table = "contact_educations"
        ordering = ["id"]


class BoardSeat(Stint):
    organization = models.ForeignKey(Organization, models.RESTRICT, related_name="+")
    role = models.CharField(max_length=255, default="", db_default="")

    class Meta:
        db_table = "contact_board_seats"
        ordering = ["id"]


class Investment(FollowsPrimary):
    organization = models.ForeignKey(Organization, models.RESTRICT, related_name="+")
    round = models.CharField(max_length=255, default="", db_default="")
    role = models.CharField(max_length=255, default="", db_default="")

    class Meta:
        db_table = "contact_investments"
        ordering = ["id"]
