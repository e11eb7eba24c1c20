"""When a commit waits for the disk."""

from contextlib import closing

from django.db import connection

from jobs.sql import execute


def commit_without_waiting() -> None:
    """For a transaction whose work would be done again if a crash undid it."""
    execute("SET LOCAL synchronous_commit = off")


def flush_log() -> None:
    """Return once no crash of Postgres can undo a commit that has been seen, or hand out a number that was taken.

    For a stage that is about to tell the outside world what it has read.
    Batches commit without waiting for the disk, and `nextval` does not wait for it either.
    """
    if connection.pg_version >= 170000:  # type: ignore[attr-defined]
        execute("SELECT pg_logical_emit_message(false, 'network-intel', '', flush => true)")
        return
    # Before 17 only a commit flushes the log, and this connection's transaction has to stay open.
    with closing(connection.copy()) as other, other.cursor() as cursor:
        cursor.execute("SELECT pg_logical_emit_message(true, 'network-intel', '')")
