from jobs.sql import execute, fetch_column

_OUTGROWN = """
    SELECT oid::regclass::text FROM pg_class
    WHERE relkind = 'r' AND relnamespace = current_schema()::regnamespace
      AND pg_relation_size(oid) / 8192 > CASE WHEN reltuples > 0 THEN 3 * relpages + 10 ELSE 10 END
"""


def analyze_outgrown_tables() -> None:
    """Autovacuum can be a minute behind a bulk import, and a plan made for an empty table is then quadratic."""
    if tables := fetch_column(_OUTGROWN):
        execute(f"ANALYZE (SKIP_LOCKED) {', '.join(tables)}")
