"""Having a database for the length of a command, whether or not `up` is running."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.management import call_command
from django.db import connection, connections
from django.db.migrations.executor import MigrationExecutor

from jobs.sql import execute
from network_intel.local.postgres import EmbeddedPostgres

_MIGRATION_LOCK = "hashtextextended('migrate', 0)"


@contextmanager
def database_running() -> Iterator[None]:
    """Commands share the embedded server, and the last one to finish stops it."""
    if not settings.EMBEDDED_POSTGRES:
        yield
        return
    postgres = EmbeddedPostgres(settings.HOME)
    try:
        with settings.HOME.lock("postgres-users", shared=True):
            postgres.start()
            yield
    finally:
        connections.close_all()
        postgres.stop_if_unused()


def migrate_if_needed() -> None:
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        execute(f"SELECT pg_advisory_lock({_MIGRATION_LOCK})")
        try:
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
        finally:
            execute(f"SELECT pg_advisory_unlock({_MIGRATION_LOCK})")
