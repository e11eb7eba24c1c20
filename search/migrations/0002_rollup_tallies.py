from django.db import migrations, models

CELL = "collection_id, known_by, key_user_id, reachability, strongest_connection, stage, stage_key"
ADDED, REMOVED = f"SELECT {CELL}, 1 AS step FROM added", f"SELECT {CELL}, -1 AS step FROM removed"


def apply(changes: str) -> str:
    return f"""
        WITH steps AS (
            SELECT collection_id, unnest(known_by || 0::bigint) AS known_by, key_id AS key_user_id, reachability,
                   strongest_connection, stage, stage_key, step
            FROM (SELECT {CELL}, sum(step) AS step FROM ({changes}) change GROUP BY {CELL} HAVING sum(step) <> 0) net,
                 unnest(ARRAY[coalesce(key_user_id, 0), -1]) AS key_id
        ), placed AS MATERIALIZED (
            SELECT cell.*, free.id, coalesce(free.contacts, 0) + step AS contacts
            FROM (SELECT {CELL}, sum(step) AS step FROM steps GROUP BY {CELL} HAVING sum(step) <> 0) cell
            LEFT JOIN LATERAL (
                SELECT id, contacts FROM rollup_tallies
                WHERE ({CELL}) = ({", ".join(f"cell.{name}" for name in CELL.split(", "))})
                LIMIT 1 FOR UPDATE SKIP LOCKED
            ) free ON true
        ), emptied AS (
            DELETE FROM rollup_tallies WHERE id = ANY(ARRAY(SELECT id FROM placed WHERE contacts = 0))
        ), changed AS (
            UPDATE rollup_tallies t SET contacts = placed.contacts FROM placed
            WHERE t.id = placed.id AND placed.contacts <> 0
        )
        INSERT INTO rollup_tallies ({CELL}, contacts) SELECT {CELL}, contacts FROM placed WHERE id IS NULL"""


# Its plans are kept, so they must not depend on how small the tables were at first.
FUNCTION = f"""
    CREATE FUNCTION tally_rollups() RETURNS trigger LANGUAGE plpgsql
    SET enable_seqscan = off SET enable_hashjoin = off SET enable_mergejoin = off SET jit = off AS $$
    BEGIN
        CASE TG_OP
            WHEN 'INSERT' THEN {apply(ADDED)};
            WHEN 'UPDATE' THEN {apply(f"{ADDED} UNION ALL {REMOVED}")};
            WHEN 'DELETE' THEN {apply(REMOVED)};
            ELSE DELETE FROM rollup_tallies;
        END CASE;
        RETURN NULL;
    END $$"""
TRIGGERS = [
    f"CREATE TRIGGER tally_{event} AFTER {event} ON contact_relationship_rollups {rows} EXECUTE FUNCTION tally_rollups()"
    for event, rows in {
        "insert": "REFERENCING NEW TABLE AS added",
        "update": "REFERENCING NEW TABLE AS added OLD TABLE AS removed",
        "delete": "REFERENCING OLD TABLE AS removed",
        "truncate": "",
    }.items()
]


class Migration(migrations.Migration):
    dependencies = [
        ("search", "0001_initial"),
        ("reachability", "0003_stages_and_bands"),
    ]

    operations = [
        migrations.CreateModel(
            name="RollupTally",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("collection_id", models.BigIntegerField()),
                (
                    "known_by",
                    models.BigIntegerField(help_text="Only the rollups that this user has a tie to, or 0 for all."),
                ),
                ("key_user_id", models.BigIntegerField(help_text="0 for none, or -1 for all of them together.")),
                ("reachability", models.SmallIntegerField()),
                ("strongest_connection", models.SmallIntegerField()),
                ("stage", models.CharField(db_collation="C", max_length=255)),
                ("stage_key", models.CharField(db_collation="C", max_length=255)),
                ("contacts", models.IntegerField()),
            ],
            options={
                "db_table": "rollup_tallies",
                "indexes": [
                    models.Index(
                        fields=[
                            "collection_id",
                            "known_by",
                            "key_user_id",
                            "reachability",
                            "strongest_connection",
                            "stage",
                        ],
                        name="idx_tally",
                    )
                ],
            },
        ),
        migrations.RunSQL(
            [
                # Room for a count to be rewritten within its page, which needs no vacuum.
                "ALTER TABLE rollup_tallies SET (fillfactor = 50)",
                FUNCTION,
                *TRIGGERS,
                apply(f"SELECT {CELL}, 1 AS step FROM contact_relationship_rollups"),
            ],
            "DROP FUNCTION tally_rollups CASCADE",
        ),
    ]
