import django.db.models.deletion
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
            name="TieOverride",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("record_id", models.BigIntegerField()),
                (
                    "tier",
                    models.CharField(
                        choices=[("warm", "Warm"), ("known", "Known"), ("cold", "Cold")],
                        help_text="Null sets aside other records' choices.",
                        max_length=5,
                        null=True,
                    ),
                ),
                (
                    "collection",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.CASCADE, to="contacts.collection"
                    ),
                ),
                (
                    "contact",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="contacts.contact"
                    ),
                ),
                ("member", models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to="contacts.member")),
            ],
            options={
                "db_table": "tie_overrides",
            },
        ),
        migrations.CreateModel(
            name="PrivateKey",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=20)),
                ("key", models.CharField(max_length=254)),
                (
                    "member",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.CASCADE, to="contacts.member"
                    ),
                ),
            ],
            options={
                "db_table": "private_keys",
                "constraints": [models.UniqueConstraint(fields=("member", "kind", "key"), name="uniq_private_key")],
            },
        ),
        migrations.CreateModel(
            name="PrivateTie",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("record_id", models.BigIntegerField()),
                (
                    "contact",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="contacts.contact"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.CASCADE, to="contacts.member"
                    ),
                ),
            ],
            options={
                "db_table": "private_ties",
                "constraints": [models.UniqueConstraint(fields=("member", "record_id"), name="uniq_private_tie")],
            },
        ),
        migrations.CreateModel(
            name="UserContactCollection",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "strength_tier",
                    models.CharField(
                        choices=[("warm", "Warm"), ("known", "Known"), ("cold", "Cold")], max_length=5, null=True
                    ),
                ),
                ("strength_score", models.FloatField(null=True)),
                (
                    "strength_override",
                    models.CharField(
                        choices=[("warm", "Warm"), ("known", "Known"), ("cold", "Cold")], max_length=5, null=True
                    ),
                ),
                ("strength_computed_at", models.DateTimeField(null=True)),
                ("reasons", models.JSONField(db_default=[])),
                ("shared", models.BooleanField(db_default=True)),
                ("last_signal_at", models.DateTimeField(null=True)),
                (
                    "last_interaction_at",
                    models.DateTimeField(help_text="The latest personal mail or meeting.", null=True),
                ),
                (
                    "collection",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        to="contacts.collection",
                    ),
                ),
                (
                    "contact",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.CASCADE, to="contacts.contact"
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
            ],
            options={
                "db_table": "user_contact_collections",
                "indexes": [models.Index(fields=["user"], name="idx_ucc_user")],
                "constraints": [
                    models.UniqueConstraint(fields=("contact", "collection", "user"), name="uniq_ucc"),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("strength_tier__in", ["warm", "known", "cold"]),
                            ("strength_override__in", ["warm", "known", "cold"]),
                        ),
                        name="ucc_tiers",
                    ),
                ],
            },
        ),
    ]
