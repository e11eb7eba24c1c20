"""The inference stage: who can lead the team on to their own colleagues. Its keys are (collection, contact).

It stands between ties and rollups so that a go-between's neighbours are looked up only after the change that made
them one has committed. An edge and a tie that arrive at the same moment would otherwise each miss the other.
"""

from collections.abc import Sequence
from typing import Any

from connections.overlaps import edges_among
from contacts.models import Collection
from jobs import locks
from jobs.pending import mark_found
from jobs.recomputing import take_bulk_marks
from jobs.sql import fetch_ids, fetch_rows
from jobs.stages import Pass, Phase, Scope, Stage
from reachability import rollups

_CLOSE = "shared AND coalesce(strength_override, strength_tier) IN ('warm', 'known')"

_NEIGHBOURS = f"SELECT other_id FROM {edges_among('%(contacts)s::bigint[]')} edge"

# Each contact who is a go-between, with null, and again with true if they became one; each who ceased, with false.
_RECOMPUTE = f"""
    WITH fresh AS MATERIALIZED (
        SELECT DISTINCT contact_id FROM user_contact_collections tie
        WHERE contact_id = ANY(%(contacts)s::bigint[]) AND collection_id = %(collection)s AND {_CLOSE}
          AND (SELECT true FROM collection_contacts
               WHERE collection_id = %(collection)s AND contact_id = tie.contact_id)
    ), added AS (
        INSERT INTO go_betweens (collection_id, contact_id) SELECT %(collection)s, contact_id FROM fresh
        ON CONFLICT DO NOTHING RETURNING contact_id
    ), removed AS (
        DELETE FROM go_betweens WHERE collection_id = %(collection)s AND contact_id = ANY(ARRAY(
            SELECT unnest(%(contacts)s::bigint[]) EXCEPT SELECT contact_id FROM fresh))
        RETURNING contact_id
    )
    SELECT contact_id, NULL FROM fresh
    UNION ALL SELECT contact_id, true FROM added UNION ALL SELECT contact_id, false FROM removed
"""


def recompute_go_betweens(collection_id: int, contact_ids: list[int], *, at_once: bool = False) -> list[int]:
    """Return the contacts who became one or ceased to be. One who stays may have new neighbours."""
    rows = fetch_rows(_RECOMPUTE, {"collection": collection_id, "contacts": contact_ids})
    involved = list({contact_id for contact_id, _ in rows})
    if involved and at_once:
        # Before the neighbours are read, or a worker could still count this go-between over a newer edge.
        locks.hold(rollups.STAGE.name, collection_id)
        rollups.recompute_at_once(collection_id, list(fetch_ids(_NEIGHBOURS, {"contacts": involved})))
    else:
        _mark_neighbours(collection_id, involved)
    return _changed(rows)


def _backfill(collection_id: int, contact_ids: list[int]) -> list[int]:
    """It goes on to every rollup, so it marks only the neighbours that nobody else would if it stopped short.

    A worker with a new go-between's key still finds theirs, but not a former one's.
    """
    taken = take_bulk_marks(STAGE.name, collection_id, contact_ids)
    rows = fetch_rows(_RECOMPUTE, {"collection": collection_id, "contacts": contact_ids})
    _mark_neighbours(collection_id, list({pk for pk, became in rows if became is False or pk in taken}))
    return _changed(rows)


def _differing(collection_id: int, contact_ids: list[int]) -> list[int]:
    return _changed(fetch_rows(_RECOMPUTE, {"collection": collection_id, "contacts": contact_ids}))


def _changed(rows: list[tuple[Any, ...]]) -> list[int]:
    return [contact_id for contact_id, became in rows if became is not None]


def _mark_neighbours(collection_id: int, contact_ids: list[int]) -> None:
    if contact_ids:
        workspace_id = Collection.objects.get(pk=collection_id).workspace_id
        mark_found(rollups.STAGE.name, workspace_id, collection_id, _NEIGHBOURS, {"contacts": contact_ids})


def withdraw(collection_id: int, contact_ids: list[int], *, with_neighbours: bool) -> None:
    """Recompute these contacts in this transaction, even if no worker is running."""
    locks.hold(STAGE.name, collection_id)
    recompute_go_betweens(collection_id, contact_ids, at_once=with_neighbours)
    rollups.recompute_at_once(collection_id, contact_ids)


def _subjects(collection_id: int) -> Sequence[int]:
    return fetch_ids(
        f"""SELECT contact_id FROM user_contact_collections WHERE collection_id = %(collection)s AND {_CLOSE}
            UNION SELECT contact_id FROM go_betweens WHERE collection_id = %(collection)s""",
        {"collection": collection_id},
    )


STAGE = Stage(
    "inference",
    Phase.INFERENCE,
    recompute_go_betweens,
    _subjects,
    Scope.COLLECTION,
    1000,
    compare=_differing,
    # Go-betweens share neighbours, and each chunk looks for a neighbour's mark only once.
    passes=(Pass("inference", _backfill, in_parallel=False, chunk_size=15_000),),
)
