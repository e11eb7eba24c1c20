from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("contacts", "0003_invitations_and_set_up"),
        ("reachability", "0002_go_betweens"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="contactrelationshiprollup",
            name="idx_rollup_reachability",
        ),
        migrations.RemoveIndex(
            model_name="contactrelationshiprollup",
            name="idx_rollup_name",
        ),
        migrations.RemoveIndex(
            model_name="contactrelationshiprollup",
            name="idx_rollup_recent",
        ),
        migrations.AddField(
            model_name="contactrelationshiprollup",
            name="stage",
            field=models.CharField(db_collation="C", db_default="", max_length=255),
        ),
        migrations.AddField(
            model_name="contactrelationshiprollup",
            name="stage_key",
            field=models.CharField(db_collation="C", db_default="", max_length=255),
        ),
        migrations.RunSQL(
            """UPDATE contact_relationship_rollups r SET stage = o.stage, stage_key = o.stage_key
               FROM contacts c JOIN organizations o ON o.id = c.organization_id
               WHERE c.id = r.contact_id AND o.stage_key <> ''""",
            migrations.RunSQL.noop,
        ),
        migrations.AddIndex(
            model_name="contactrelationshiprollup",
            index=models.Index(fields=["collection", "key_user", "stage_key"], name="idx_rollup_key_user"),
        ),
        migrations.AddIndex(
            model_name="contactrelationshiprollup",
            index=models.Index(
                fields=["collection", "reachability", "strongest_connection", "sort_name", "contact"],
                name="idx_rollup_reachability",
            ),
        ),
        migrations.AddIndex(
            model_name="contactrelationshiprollup",
            index=models.Index(
                fields=[
                    "collection",
                    "reachability",
                    "strongest_connection",
                    "last_interaction_at",
                    "sort_name",
                    "contact",
                ],
                name="idx_rollup_recent",
            ),
        ),
    ]
