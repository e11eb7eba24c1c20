"""Doing now what autovacuum would do a minute into some bulk work."""

from jobs.sql import execute, fetch_column

_OUTGROWN = """
    SELECT oid::regclass::text FROM pg_class
    WHERE relkind = 'r' AND relnamespace = current_schema()::regnamespace
      AND pg_relation_size(oid) / 8192 > CASE WHEN reltuples > 0 THEN 3 * relpages + 10 ELSE 10 END
"""
_FILLED = """
    SELECT relid::regclass::text FROM pg_stat_user_tables
    WHERE schemaname = current_schema() AND n_ins_since_vacuum > 50000 + n_live_tup / 5
"""


def analyze_outgrown_tables() -> None:
    """A plan that was made for an empty table is quadratic on a full one."""
    if tables := fetch_column(_OUTGROWN):
        execute(f"ANALYZE (SKIP_LOCKED) {', '.join(tables)}")


def vacuum_filled_tables() -> None:
    """Until then, an index alone cannot answer for their new rows. Not inside a transaction."""
    if tables := fetch_column(_FILLED):
        execute(f"VACUUM (SKIP_LOCKED, INDEX_CLEANUP OFF, TRUNCATE OFF) {', '.join(tables)}")
