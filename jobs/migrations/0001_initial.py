import django.db.models.functions.datetime
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="ScoringClock",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("aged_to", models.DateTimeField()),
                ("pinned", models.BooleanField(help_text="Whether that moment came from NETWORK_INTEL_AS_OF.")),
            ],
            options={
                "db_table": "scoring_clock",
            },
        ),
        migrations.CreateModel(
            name="PendingWork",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("stage", models.CharField(max_length=40)),
                ("workspace_id", models.BigIntegerField()),
                ("scope_id", models.BigIntegerField()),
                ("subject_id", models.BigIntegerField()),
                ("priority", models.SmallIntegerField(choices=[(0, "Edit"), (1, "Bulk")])),
                ("attempts", models.SmallIntegerField(db_default=0)),
                ("retry_at", models.DateTimeField(null=True)),
                ("set_aside_at", models.DateTimeField(null=True)),
                ("last_error", models.CharField(db_default="", max_length=200)),
                ("created_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
            ],
            options={
                "db_table": "pending_work",
                "indexes": [
                    models.Index(fields=["stage", "priority", "id"], name="idx_pending_next"),
                    models.Index(fields=["stage", "scope_id", "priority", "subject_id"], name="idx_pending_key"),
                ],
            },
        ),
    ]
