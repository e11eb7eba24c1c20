"""OpenSearch must hold nothing that a crash of Postgres could take back."""

import pytest
from django.db import connection

from jobs.sql import execute, fetch_column
from search.mirror import writing
from tests.support import at_full_size
from tests.support.files import jsonl, people

_EDIT_AND_MIRROR = """
import os, psutil
from django.db import transaction
from contacts.editing import change_contact
from contacts.models import Contact, UserCollection
from contacts.profiles import Profile
from jobs.runner import run_batch
from jobs.stages import Phase, all_stages, get_stage

change_contact(UserCollection.objects.get(), Contact.objects.latest("id").pk, Profile(name={name!r}), {{"name"}})
for stage in all_stages():
    while stage.phase < Phase.MIRROR and run_batch(stage):
        pass
with transaction.atomic():
    assert run_batch(get_stage("search"))
    if {postmaster}:
        for process in [psutil.Process({postmaster}), *psutil.Process({postmaster}).children()]:
            process.kill()
        os._exit(0)
"""


@pytest.mark.parametrize("version", [140000, 180000])
def test_what_documents_are_made_from_is_on_disk_before_they_are_sent(ada, monkeypatch, version):
    monkeypatch.setattr(connection, "pg_version", version)
    execute("UPDATE contacts SET title = 'Not yet on disk'")
    [written] = fetch_column("SELECT pg_current_wal_insert_lsn()::text")
    writing.prepare([ada])
    assert fetch_column("SELECT pg_current_wal_flush_lsn() >= %s::pg_lsn", [written]) == [True]


@at_full_size
def test_an_edit_after_a_crash_amid_a_mirror_batch_reaches_the_index(product, cluster):
    product.env["OPENSEARCH_URL"] = cluster.url
    product.keep_postgres_running()
    product.run("add_member", "sam@fund.example", "--collection", "fund")
    (product.folder / "people").write_text(jsonl(*people(1)))
    product.run("import_file", "people", "--collection", "fund", "--member", "sam@fund.example")
    product.run("backfill_search")
    product.sql("ALTER SYSTEM SET wal_writer_delay = '10s'")
    product.sql("SELECT pg_reload_conf()")
    # The first version after this is not covered by an earlier entry in the log.
    product.sql("CHECKPOINT")
    postmaster = int((product.home / "postgres/postmaster.pid").read_text().split()[0])
    product.run("shell", "-c", _EDIT_AND_MIRROR.format(name="Before", postmaster=postmaster))
    product.run("shell", "-c", _EDIT_AND_MIRROR.format(name="After", postmaster=0))
    assert "search: 1 checked, 0 drifted" in product.run("reconcile", "--check")
