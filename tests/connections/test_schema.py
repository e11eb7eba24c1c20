import pytest
from django.core.management import call_command
from django.db import IntegrityError, connection

from jobs.sql import execute, fetch_column
from reachability.models import ContactRelationshipRollup
from tests.factories import OverlapFactory

DOCUMENTED = {
    "contact_connections": "id contact_a_id contact_b_id kind bridge_entity_type bridge_entity_id date_from date_to "
    "last_signal_at strength_score metadata computed_at",
    "interaction_events": "user_id provider kind direction occurred_at thread_id contact_email contact_id raw_headers",
    "user_contact_collections": "strength_tier strength_score strength_override strength_computed_at shared",
    "contact_relationship_rollups": "id collection_id contact_id reachability strongest_connection warm_count "
    "known_count cold_count inferred_count key_user_id computed_at created_at updated_at",
}


@pytest.mark.parametrize("table", DOCUMENTED)
def test_tables_have_the_columns_that_sql_users_rely_on(db, table):
    columns = fetch_column("SELECT column_name::text FROM information_schema.columns WHERE table_name = %s", [table])
    assert set(DOCUMENTED[table].split()) <= set(columns)


def test_edges_have_their_indexes(db):
    indexes = fetch_column("SELECT indexname::text FROM pg_indexes WHERE tablename = 'contact_connections'")
    assert {"idx_cc_a_kind", "idx_cc_b_kind", "idx_cc_recent", "idx_cc_bridge"} <= set(indexes)


def test_there_are_no_self_edges(ada):
    with pytest.raises(IntegrityError, match="cc_no_self_edge"):
        OverlapFactory(contact_a_id=ada, contact_b_id=ada)


@pytest.mark.parametrize("bridge", [None, 5])
def test_there_is_one_edge_per_pair_kind_and_bridge(sam, ada, bridge):
    pair = {"contact_a_id": sam.member.contact_id, "contact_b_id": ada}
    OverlapFactory(**pair, bridge_entity_id=bridge)
    OverlapFactory(**pair, bridge_entity_id=6)
    with pytest.raises(IntegrityError, match="uniq_cc_edge"):
        OverlapFactory(**pair, bridge_entity_id=bridge)


def test_the_database_deletes_a_contacts_rollups_with_it(ada):
    for table in ("collection_contacts", "contact_emails"):
        execute(f"DELETE FROM {table} WHERE contact_id = %s", [ada])
    execute("DELETE FROM contacts WHERE id = %s", [ada])
    connection.check_constraints()
    assert not ContactRelationshipRollup.objects.exists()


def test_the_migrations_match_the_models(db, capsys):
    call_command("makemigrations", check=True, dry_run=True)
    assert "No changes detected" in capsys.readouterr().out
