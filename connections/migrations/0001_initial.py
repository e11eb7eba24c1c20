import django.db.models.deletion
import django.db.models.functions.comparison
import django.db.models.functions.datetime
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("contacts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="ContactConnection",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("work_overlap", "Work Overlap"),
                            ("education_overlap", "Education Overlap"),
                            ("investment_overlap", "Investment Overlap"),
                            ("board_peer", "Board Peer"),
                            ("email_exchange", "Email Exchange"),
                            ("meeting", "Meeting"),
                            ("linkedin_connection", "Linkedin Connection"),
                            ("address_book", "Address Book"),
                        ],
                        max_length=30,
                    ),
                ),
                (
                    "bridge_entity_type",
                    models.CharField(
                        choices=[("organization", "Organization"), ("school", "School"), ("company", "Company")],
                        max_length=20,
                        null=True,
                    ),
                ),
                (
                    "bridge_entity_id",
                    models.BigIntegerField(help_text="An Organization, whatever the type.", null=True),
                ),
                ("date_from", models.DateField(null=True)),
                ("date_to", models.DateField(null=True)),
                ("last_signal_at", models.DateTimeField(null=True)),
                ("strength_score", models.DecimalField(decimal_places=4, max_digits=8)),
                ("metadata", models.JSONField(db_default={})),
                ("computed_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                (
                    "contact_a",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="contacts.contact",
                    ),
                ),
                (
                    "contact_b",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="contacts.contact",
                    ),
                ),
            ],
            options={
                "db_table": "contact_connections",
                "indexes": [
                    models.Index(fields=["contact_a", "kind"], name="idx_cc_a_kind"),
                    models.Index(fields=["contact_b", "kind"], name="idx_cc_b_kind"),
                    models.Index(
                        models.OrderBy(models.F("last_signal_at"), descending=True, nulls_last=True),
                        name="idx_cc_recent",
                    ),
                    models.Index(
                        condition=models.Q(("bridge_entity_id__isnull", False)),
                        fields=["bridge_entity_type", "bridge_entity_id"],
                        name="idx_cc_bridge",
                    ),
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("contact_a", models.F("contact_b")), _negated=True), name="cc_no_self_edge"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            (
                                "kind__in",
                                [
                                    "work_overlap",
                                    "education_overlap",
                                    "investment_overlap",
                                    "board_peer",
                                    "email_exchange",
                                    "meeting",
                                    "linkedin_connection",
                                    "address_book",
                                ],
                            )
                        ),
                        name="cc_known_kind",
                    ),
                    models.UniqueConstraint(
                        models.F("contact_a"),
                        models.F("contact_b"),
                        models.F("kind"),
                        django.db.models.functions.comparison.Coalesce(
                            "bridge_entity_id", 0, output_field=models.BigIntegerField()
                        ),
                        name="uniq_cc_edge",
                    ),
                ],
            },
        ),
    ]
