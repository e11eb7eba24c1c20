import django.contrib.postgres.fields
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
            name="ContactRelationshipRollup",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "reachability",
                    models.SmallIntegerField(
                        choices=[(3, "High"), (2, "Medium"), (1, "Low"), (0, "None")], db_default=0
                    ),
                ),
                (
                    "strongest_connection",
                    models.SmallIntegerField(
                        choices=[(4, "Warm"), (3, "Known"), (2, "Cold"), (1, "Inferred"), (0, "Unknown")], db_default=0
                    ),
                ),
                ("warm_count", models.IntegerField(db_default=0)),
                ("known_count", models.IntegerField(db_default=0)),
                ("cold_count", models.IntegerField(db_default=0)),
                ("inferred_count", models.IntegerField(db_default=0)),
                (
                    "known_by",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(),
                        db_default=[],
                        help_text="Users whose tie has a tier.",
                        size=None,
                    ),
                ),
                ("last_interaction_at", models.DateTimeField(null=True)),
                ("sort_name", models.CharField(db_collation="C", db_default="", max_length=255)),
                ("computed_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                ("created_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                ("updated_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                (
                    "collection",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        to="contacts.collection",
                    ),
                ),
                (
                    "contact",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="rollups",
                        to="contacts.contact",
                    ),
                ),
                (
                    "key_user",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "db_table": "contact_relationship_rollups",
                "indexes": [
                    models.Index(
                        fields=["collection", "-reachability", "sort_name", "contact"], name="idx_rollup_reachability"
                    ),
                    models.Index(fields=["collection", "strongest_connection"], name="idx_rollup_strongest"),
                    models.Index(fields=["collection", "sort_name", "contact"], name="idx_rollup_name"),
                    models.Index(
                        models.F("collection"),
                        models.OrderBy(models.F("last_interaction_at"), descending=True, nulls_last=True),
                        name="idx_rollup_recent",
                    ),
                ],
                "constraints": [models.UniqueConstraint(fields=("collection", "contact"), name="uniq_rollup")],
            },
        ),
        migrations.RunSQL(
            """ALTER TABLE contact_relationship_rollups
               ADD CONSTRAINT fk_rollup_collection FOREIGN KEY (collection_id) REFERENCES collections ON DELETE CASCADE,
               ADD CONSTRAINT fk_rollup_contact FOREIGN KEY (contact_id) REFERENCES contacts ON DELETE CASCADE""",
            migrations.RunSQL.noop,
        ),
    ]
