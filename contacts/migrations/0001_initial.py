import django.contrib.postgres.indexes
import django.contrib.postgres.search
import django.db.models.deletion
import django.db.models.functions.datetime
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                ("email", models.CharField(max_length=254, unique=True)),
                ("name", models.CharField(blank=True, max_length=255)),
                ("created_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
            ],
            options={
                "db_table": "users",
            },
        ),
        migrations.CreateModel(
            name="Collection",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("slug", models.SlugField(unique=True)),
                ("name", models.CharField(max_length=255)),
                ("created_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
            ],
            options={
                "db_table": "collections",
            },
        ),
        migrations.CreateModel(
            name="Organization",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255)),
                ("name_key", models.CharField(max_length=255)),
                ("domain", models.CharField(db_default="", max_length=254)),
                ("size", models.PositiveIntegerField(null=True)),
                ("stage", models.CharField(db_default="", max_length=255)),
                ("stage_key", models.CharField(db_default="", max_length=255)),
            ],
            options={
                "db_table": "organizations",
            },
        ),
        migrations.CreateModel(
            name="Workspace",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("slug", models.SlugField(unique=True)),
                ("is_demo", models.BooleanField(default=False)),
                ("created_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
            ],
            options={
                "db_table": "workspaces",
            },
        ),
        migrations.CreateModel(
            name="ApiToken",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(blank=True, max_length=255)),
                ("digest", models.CharField(max_length=64, unique=True)),
                (
                    "prefix",
                    models.CharField(help_text="The token's first characters, to tell it from others.", max_length=12),
                ),
                ("created_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="tokens", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "db_table": "api_tokens",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Contact",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "link_precedence",
                    models.GeneratedField(
                        db_persist=True,
                        expression=models.Case(
                            models.When(linked=None, then=models.Value("primary")), default=models.Value("secondary")
                        ),
                        output_field=models.CharField(max_length=9),
                    ),
                ),
                ("name", models.CharField(db_default="", default="", max_length=255)),
                ("created_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                ("deleted_at", models.DateTimeField(null=True)),
                ("display_name", models.CharField(db_default="", max_length=255)),
                ("sort_name", models.CharField(db_collation="C", db_default="", max_length=255)),
                ("name_key", models.CharField(db_default="", max_length=255)),
                ("emails", models.JSONField(db_default=[])),
                ("phones", models.JSONField(db_default=[])),
                ("linkedin_url", models.CharField(db_default="", max_length=500)),
                ("title", models.CharField(db_default="", max_length=255)),
                ("title_key", models.TextField(db_default="")),
                ("search_text", models.TextField(db_default="")),
                (
                    "search_vector",
                    models.GeneratedField(
                        db_persist=True,
                        expression=models.Func(
                            models.Func("search_text", models.Value(" "), function="string_to_array"),
                            function="array_to_tsvector",
                        ),
                        output_field=django.contrib.postgres.search.SearchVectorField(),
                    ),
                ),
                (
                    "linked",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="secondaries",
                        to="contacts.contact",
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="contacts.organization",
                    ),
                ),
                (
                    "workspace",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        to="contacts.workspace",
                    ),
                ),
            ],
            options={
                "db_table": "contacts",
            },
        ),
        migrations.CreateModel(
            name="ContactMerge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("identify", "an identify request"),
                            ("import", "an import"),
                            ("api", "adding a contact"),
                            ("manual", "a manual merge"),
                            ("member", "a member's addresses"),
                            ("restore", "restoring a contact"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "evidence",
                    models.JSONField(help_text="The values that tied them together, as a list of {kind, value}."),
                ),
                ("merged_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                ("undone_at", models.DateTimeField(null=True)),
                (
                    "merged_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "other_record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="contacts.contact"
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="contacts.contact"
                    ),
                ),
                (
                    "undone_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "db_table": "contact_merges",
            },
        ),
        migrations.CreateModel(
            name="Member",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "record_id",
                    models.BigIntegerField(help_text="The record that stays theirs if their contact is split."),
                ),
                (
                    "contact",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.RESTRICT, related_name="member", to="contacts.contact"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="members", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "workspace",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="members", to="contacts.workspace"
                    ),
                ),
            ],
            options={
                "db_table": "members",
            },
        ),
        migrations.CreateModel(
            name="Investment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("record_id", models.BigIntegerField()),
                ("round", models.CharField(db_default="", default="", max_length=255)),
                ("role", models.CharField(db_default="", default="", max_length=255)),
                (
                    "contact",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="contacts.contact"
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, related_name="+", to="contacts.organization"
                    ),
                ),
            ],
            options={
                "db_table": "contact_investments",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="ContactWorkExperience",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("record_id", models.BigIntegerField()),
                ("started", models.CharField(db_default="", default="", max_length=10)),
                ("ended", models.CharField(db_default="", default="", max_length=10)),
                ("date_from", models.DateField(null=True)),
                ("date_to", models.DateField(null=True)),
                ("title", models.CharField(db_default="", default="", max_length=255)),
                ("department", models.CharField(db_default="", default="", max_length=255)),
                (
                    "current_only",
                    models.BooleanField(
                        db_default=False,
                        default=False,
                        help_text="From a source that names the current employer and nothing else.",
                    ),
                ),
                (
                    "ended_by",
                    models.BigIntegerField(help_text="The record whose new employer ended this stint.", null=True),
                ),
                (
                    "contact",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="contacts.contact"
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="contacts.organization",
                    ),
                ),
            ],
            options={
                "db_table": "contact_work_experiences",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="ContactEducation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("record_id", models.BigIntegerField()),
                ("started", models.CharField(db_default="", default="", max_length=10)),
                ("ended", models.CharField(db_default="", default="", max_length=10)),
                ("date_from", models.DateField(null=True)),
                ("date_to", models.DateField(null=True)),
                ("degree", models.CharField(db_default="", default="", max_length=255)),
                ("major", models.CharField(db_default="", default="", max_length=255)),
                (
                    "contact",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="contacts.contact"
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, related_name="+", to="contacts.organization"
                    ),
                ),
            ],
            options={
                "db_table": "contact_educations",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="BoardSeat",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("record_id", models.BigIntegerField()),
                ("started", models.CharField(db_default="", default="", max_length=10)),
                ("ended", models.CharField(db_default="", default="", max_length=10)),
                ("date_from", models.DateField(null=True)),
                ("date_to", models.DateField(null=True)),
                ("role", models.CharField(db_default="", default="", max_length=255)),
                (
                    "contact",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="contacts.contact"
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, related_name="+", to="contacts.organization"
                    ),
                ),
            ],
            options={
                "db_table": "contact_board_seats",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="RemovedContact",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("record_id", models.BigIntegerField()),
                ("removed_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                (
                    "collection",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to="contacts.collection"),
                ),
                (
                    "contact",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="contacts.contact"
                    ),
                ),
                (
                    "removed_by",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.SET_NULL, to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "db_table": "removed_contacts",
            },
        ),
        migrations.CreateModel(
            name="SignInLink",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("expires_at", models.DateTimeField()),
                ("user", models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to=settings.AUTH_USER_MODEL)),
            ],
            options={
                "db_table": "sign_in_links",
            },
        ),
        migrations.AddField(
            model_name="organization",
            name="workspace",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.CASCADE, to="contacts.workspace"
            ),
        ),
        migrations.CreateModel(
            name="MemberAddress",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("address", models.CharField(max_length=254)),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="addresses", to="contacts.member"
                    ),
                ),
                (
                    "workspace",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.CASCADE, to="contacts.workspace"
                    ),
                ),
            ],
            options={
                "db_table": "member_addresses",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="ContactPhone",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("record_id", models.BigIntegerField()),
                ("value", models.CharField(help_text="As it was typed.", max_length=500)),
                ("key", models.CharField(db_collation="C", help_text="As it is matched.", max_length=254)),
                (
                    "contact",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="contacts.contact"
                    ),
                ),
                (
                    "workspace",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="contacts.workspace",
                    ),
                ),
            ],
            options={
                "db_table": "contact_phones",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ContactLinkedIn",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("record_id", models.BigIntegerField()),
                ("value", models.CharField(help_text="As it was typed.", max_length=500)),
                ("key", models.CharField(db_collation="C", help_text="As it is matched.", max_length=254)),
                (
                    "contact",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="contacts.contact"
                    ),
                ),
                (
                    "workspace",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="contacts.workspace",
                    ),
                ),
            ],
            options={
                "db_table": "contact_linkedin_profiles",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ContactFingerprint",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("record_id", models.BigIntegerField()),
                ("value", models.CharField(help_text="As it was typed.", max_length=500)),
                ("key", models.CharField(db_collation="C", help_text="As it is matched.", max_length=254)),
                (
                    "contact",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="contacts.contact"
                    ),
                ),
                (
                    "workspace",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="contacts.workspace",
                    ),
                ),
            ],
            options={
                "db_table": "contact_fingerprints",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ContactEmail",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("record_id", models.BigIntegerField()),
                ("value", models.CharField(help_text="As it was typed.", max_length=500)),
                ("key", models.CharField(db_collation="C", help_text="As it is matched.", max_length=254)),
                (
                    "contact",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="contacts.contact"
                    ),
                ),
                (
                    "workspace",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="contacts.workspace",
                    ),
                ),
            ],
            options={
                "db_table": "contact_emails",
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="collection",
            name="workspace",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="collections", to="contacts.workspace"
            ),
        ),
        migrations.CreateModel(
            name="CollectionContact",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("created_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                (
                    "collection",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="listings",
                        to="contacts.collection",
                    ),
                ),
                (
                    "contact",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="listings", to="contacts.contact"
                    ),
                ),
            ],
            options={
                "db_table": "collection_contacts",
                "constraints": [
                    models.UniqueConstraint(fields=("collection", "contact"), name="uniq_collection_contact")
                ],
            },
        ),
        migrations.CreateModel(
            name="RecordListing",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "collection",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.CASCADE, to="contacts.collection"
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="contacts.contact",
                    ),
                ),
            ],
            options={
                "db_table": "record_listings",
                "constraints": [models.UniqueConstraint(fields=("record", "collection"), name="uniq_record_listing")],
            },
        ),
        migrations.CreateModel(
            name="UserCollection",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "role",
                    models.CharField(
                        choices=[("admin", "Admin"), ("member", "Member")], default="member", max_length=10
                    ),
                ),
                ("created_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                (
                    "collection",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="seats", to="contacts.collection"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="seats", to="contacts.member"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="seats", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "db_table": "user_collections",
                "constraints": [models.UniqueConstraint(fields=("user", "collection"), name="uniq_user_collection")],
            },
        ),
        migrations.CreateModel(
            name="RecordPair",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kept_apart",
                    models.BooleanField(
                        help_text="Somebody said that these are two people. If false, a source took them for one but could not merge."
                    ),
                ),
                (
                    "other_record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="contacts.contact"
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="contacts.contact",
                    ),
                ),
                ("workspace", models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to="contacts.workspace")),
            ],
            options={
                "db_table": "record_pairs",
                "constraints": [
                    models.UniqueConstraint(fields=("record", "other_record", "kept_apart"), name="uniq_record_pair")
                ],
            },
        ),
        migrations.AddIndex(
            model_name="organization",
            index=models.Index(fields=["name_key", "workspace"], name="idx_org_name"),
        ),
        migrations.AddIndex(
            model_name="organization",
            index=models.Index(
                condition=models.Q(("domain", ""), _negated=True), fields=["domain", "workspace"], name="idx_org_domain"
            ),
        ),
        migrations.AddConstraint(
            model_name="memberaddress",
            constraint=models.UniqueConstraint(fields=("workspace", "address"), name="uniq_member_address"),
        ),
        migrations.AddConstraint(
            model_name="member",
            constraint=models.UniqueConstraint(fields=("workspace", "user"), name="uniq_member"),
        ),
        migrations.AddIndex(
            model_name="contactphone",
            index=models.Index(fields=["key", "workspace"], name="idx_contactphone"),
        ),
        migrations.AddIndex(
            model_name="contactlinkedin",
            index=models.Index(fields=["key", "workspace"], name="idx_contactlinkedin"),
        ),
        migrations.AddIndex(
            model_name="contactfingerprint",
            index=models.Index(fields=["key", "workspace"], name="idx_contactfingerprint"),
        ),
        migrations.AddIndex(
            model_name="contactemail",
            index=models.Index(fields=["key", "workspace"], name="idx_contactemail"),
        ),
        migrations.AddIndex(
            model_name="contact",
            index=django.contrib.postgres.indexes.GinIndex(fields=["search_vector"], name="idx_contact_search"),
        ),
        migrations.AddIndex(
            model_name="contact",
            index=models.Index(
                condition=models.Q(("linked__isnull", False)), fields=["linked"], name="idx_contact_linked"
            ),
        ),
    ]
