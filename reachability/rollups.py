"""The rollup stage. Its keys are (collection, contact)."""

from collections.abc import Sequence

from connections.overlaps import edges_among
from jobs import locks
from jobs.sql import execute, fetch_column, fetch_ids
from jobs.stages import Phase, Scope, Stage
from reachability.levels import STRONGEST_CONNECTION, level_sql, reachability_thresholds
from reachability.signals import rollups_changed
from strength.queries import is_private_edge
from strength.rules import rules_of

_COMPUTED = [
    "reachability",
    "strongest_connection",
    "warm_count",
    "known_count",
    "cold_count",
    "inferred_count",
    "key_user_id",
    "known_by",
    "last_interaction_at",
    "sort_name",
    "stage",
    "stage_key",
]
_STORED = ", ".join(f"rollup.{column}" for column in _COMPUTED)
_FRESH = ", ".join(f"excluded.{column}" for column in _COMPUTED)

_COPIED = """
    SELECT c.id AS contact_id, sort_name, coalesce(o.stage, '') AS stage, coalesce(o.stage_key, '') AS stage_key
    FROM contacts c LEFT JOIN LATERAL (
        SELECT stage, stage_key FROM organizations WHERE id = c.organization_id AND stage_key <> '' OFFSET 0
    ) o ON true
"""

_INFERRED = f"""
    SELECT own_id AS contact_id, count(DISTINCT other_id) AS inferred
    FROM {edges_among("%(contacts)s::bigint[]")} edge
    WHERE other_id IN (SELECT contact_id FROM go_betweens WHERE collection_id = %(collection)s)
      AND NOT {is_private_edge("own_id", "other_id")}
    GROUP BY own_id
"""

_RECOMPUTE = f"""
    WITH tied AS (
        SELECT copied.*, counts.*
        FROM collection_contacts listed, LATERAL ({_COPIED} WHERE c.id = listed.contact_id OFFSET 0) copied, LATERAL (
            SELECT count(*) FILTER (WHERE tier = 'warm') AS warm_count,
                   count(*) FILTER (WHERE tier = 'known') AS known_count,
                   count(*) FILTER (WHERE tier = 'cold') AS cold_count,
                   (array_agg(user_id ORDER BY array_position(ARRAY['warm', 'known', 'cold'], tier),
                              strength_score DESC NULLS LAST, last_signal_at DESC NULLS LAST, user_id))[1]
                       AS key_user_id,
                   coalesce(array_agg(user_id ORDER BY user_id), '{{}}') AS known_by,
                   max(last_interaction_at) AS last_interaction_at
            FROM user_contact_collections, LATERAL (SELECT coalesce(strength_override, strength_tier)::text AS tier) t
            WHERE contact_id = listed.contact_id AND collection_id = listed.collection_id
              AND shared AND tier IS NOT NULL
        ) counts
        WHERE listed.collection_id = %(collection)s AND listed.contact_id = ANY(%(contacts)s::bigint[])
    ), fresh AS MATERIALIZED (
        -- Postgres cannot run a full join as a nested loop, which would be quadratic.
        SELECT tied.*, coalesce(inferred, 0) AS inferred_count FROM tied FULL JOIN ({_INFERRED}) i USING (contact_id)
    ), written AS (
        INSERT INTO contact_relationship_rollups AS rollup (collection_id, contact_id, {", ".join(_COMPUTED)})
        SELECT %(collection)s, contact_id, <reachability>, {level_sql(STRONGEST_CONNECTION)},
               {", ".join(_COMPUTED[2:])}
        FROM fresh WHERE contact_id IS NOT NULL
        ON CONFLICT (collection_id, contact_id) DO UPDATE
        SET ({", ".join(_COMPUTED)}, computed_at, updated_at) = ({_FRESH}, now(), now())
        WHERE ({_STORED}) IS DISTINCT FROM ({_FRESH})
        RETURNING contact_id
    ), removed AS (
        DELETE FROM contact_relationship_rollups
        WHERE collection_id = %(collection)s AND contact_id = ANY(ARRAY(
            SELECT unnest(%(contacts)s::bigint[]) EXCEPT SELECT contact_id FROM fresh))
        RETURNING contact_id
    )
    SELECT * FROM written UNION ALL SELECT * FROM removed
"""


def recompute_rollups(collection_id: int, contact_ids: list[int], *, at_once: bool = False) -> list[int]:
    """Return the contacts whose row changed."""
    statement = _RECOMPUTE.replace("<reachability>", level_sql(reachability_thresholds(rules_of(collection_id))))
    changed = fetch_column(statement, {"collection": collection_id, "contacts": contact_ids})
    # All of them if it is urgent: an earlier change to a row may still be on its way to those who copy it.
    _announce(collection_id, contact_ids if at_once else changed, at_once=at_once)
    return changed


def recompute_at_once(collection_id: int, contact_ids: list[int]) -> None:
    """For what must leave the team's view now, even if no worker is running."""
    locks.hold(STAGE.name, collection_id)
    recompute_rollups(collection_id, contact_ids, at_once=True)


def add_blank_rollups(collection_id: int, contact_ids: list[int]) -> None:
    """Lists read this table, so a contact is in them from the moment it is added. Its rating follows."""
    execute(
        f"""INSERT INTO contact_relationship_rollups (collection_id, contact_id, sort_name, stage, stage_key)
            SELECT %s, * FROM ({_COPIED} WHERE c.id = ANY(%s::bigint[])) copied ON CONFLICT DO NOTHING""",
        [collection_id, contact_ids],
    )
    _announce(collection_id, contact_ids, at_once=False)


def _announce(collection_id: int, contact_ids: list[int], *, at_once: bool) -> None:
    if contact_ids:
        rollups_changed.send(Stage, collection_id=collection_id, contact_ids=contact_ids, at_once=at_once)


def _subjects(collection_id: int) -> Sequence[int]:
    return fetch_ids(
        """SELECT contact_id FROM collection_contacts WHERE collection_id = %(collection)s
           UNION SELECT contact_id FROM contact_relationship_rollups WHERE collection_id = %(collection)s""",
        {"collection": collection_id},
    )


STAGE = Stage("rollup", Phase.ROLLUP, recompute_rollups, _subjects, Scope.COLLECTION, in_parallel=True)
