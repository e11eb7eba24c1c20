import django.db.models.deletion
import django.db.models.functions.datetime
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("contacts", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Source",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(help_text="For a file, a digest of its bytes.", max_length=100)),
                (
                    "member",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.CASCADE, to="contacts.member"
                    ),
                ),
            ],
            options={
                "db_table": "sources",
            },
        ),
        migrations.CreateModel(
            name="InteractionEvent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "provider",
                    models.CharField(
                        choices=[
                            ("gmail", "Gmail"),
                            ("outlook", "Outlook"),
                            ("gcal", "Gcal"),
                            ("ocal", "Ocal"),
                            ("file", "File"),
                        ],
                        max_length=10,
                    ),
                ),
                ("kind", models.CharField(choices=[("email", "Email"), ("meeting", "Meeting")], max_length=10)),
                (
                    "direction",
                    models.CharField(
                        choices=[("inbound", "Inbound"), ("outbound", "Outbound"), ("attended", "Attended")],
                        max_length=10,
                    ),
                ),
                ("occurred_at", models.DateTimeField()),
                ("contact_email", models.CharField(db_collation="C", max_length=254)),
                ("message_id", models.CharField(db_collation="C", db_default="", max_length=32)),
                ("thread_id", models.CharField(db_default="", max_length=32)),
                ("is_bulk", models.BooleanField()),
                (
                    "participant_count",
                    models.PositiveIntegerField(help_text="A mail's recipients, or the people at a meeting."),
                ),
                (
                    "raw_headers",
                    models.JSONField(
                        help_text="For bulk mail, which headers marked it, without their text.", null=True
                    ),
                ),
                (
                    "contact",
                    models.ForeignKey(
                        db_index=False, null=True, on_delete=django.db.models.deletion.SET_NULL, to="contacts.contact"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        to="contacts.member",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        db_constraint=False, on_delete=django.db.models.deletion.CASCADE, to="integrations.source"
                    ),
                ),
            ],
            options={
                "db_table": "interaction_events",
            },
        ),
        migrations.CreateModel(
            name="FileImport",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("filename", models.CharField(max_length=255)),
                (
                    "format",
                    models.CharField(
                        choices=[
                            ("linkedin_csv", "LinkedIn connections"),
                            ("google_csv", "Google contacts"),
                            ("outlook_csv", "Outlook contacts"),
                            ("csv", "Contact list"),
                            ("mbox", "Mailbox"),
                            ("eml", "Mail"),
                            ("ics", "Calendar"),
                        ],
                        max_length=20,
                    ),
                ),
                ("is_repeat", models.BooleanField(help_text="The member has imported these very bytes before.")),
                (
                    "status",
                    models.CharField(
                        choices=[("running", "Running"), ("done", "Done"), ("failed", "Failed")],
                        default="running",
                        max_length=10,
                    ),
                ),
                ("error", models.TextField(default="")),
                ("total", models.PositiveIntegerField(default=0)),
                ("added", models.PositiveIntegerField(default=0)),
                ("matched", models.PositiveIntegerField(default=0)),
                ("skipped", models.PositiveIntegerField(default=0)),
                ("events", models.PositiveIntegerField(default=0)),
                ("unmatched_events", models.PositiveIntegerField(default=0)),
                ("skip_reasons", models.JSONField(default=dict)),
                ("problems", models.JSONField(default=list)),
                ("warnings", models.JSONField(default=list)),
                ("created_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                ("finished_at", models.DateTimeField(null=True)),
                (
                    "collection",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to="contacts.collection"),
                ),
                ("member", models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to="contacts.member")),
                (
                    "source",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="imports", to="integrations.source"
                    ),
                ),
            ],
            options={
                "db_table": "file_imports",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="ContactEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("record_id", models.BigIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[("linkedin_connection", "Linkedin"), ("address_book", "Address Book")], max_length=20
                    ),
                ),
                ("connected_on", models.DateField(null=True)),
                (
                    "contact",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="contacts.contact"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        to="contacts.member",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        db_constraint=False, on_delete=django.db.models.deletion.CASCADE, to="integrations.source"
                    ),
                ),
            ],
            options={
                "db_table": "contact_entries",
            },
        ),
        migrations.CreateModel(
            name="StagedBatch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("records", models.TextField(help_text="A JSON array.")),
                (
                    "file_import",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="batches",
                        to="integrations.fileimport",
                    ),
                ),
            ],
            options={
                "db_table": "staged_batches",
            },
        ),
        migrations.CreateModel(
            name="Exclusion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("value", models.CharField(max_length=254)),
                (
                    "member",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="exclusions",
                        to="contacts.member",
                    ),
                ),
            ],
            options={
                "db_table": "exclusions",
                "ordering": ["value"],
                "constraints": [models.UniqueConstraint(fields=("member", "value"), name="uniq_exclusion")],
            },
        ),
        migrations.AddConstraint(
            model_name="source",
            constraint=models.UniqueConstraint(fields=("member", "key"), name="uniq_source"),
        ),
        migrations.AddIndex(
            model_name="interactionevent",
            index=models.Index(
                condition=models.Q(("contact__isnull", False)), fields=["contact", "member"], name="idx_event_pair"
            ),
        ),
        migrations.AddConstraint(
            model_name="interactionevent",
            constraint=models.UniqueConstraint(
                fields=("member", "contact_email", "occurred_at", "direction", "message_id", "source"),
                name="uniq_event",
            ),
        ),
        migrations.AddConstraint(
            model_name="contactentry",
            constraint=models.UniqueConstraint(fields=("member", "kind", "record_id", "source"), name="uniq_entry"),
        ),
    ]
