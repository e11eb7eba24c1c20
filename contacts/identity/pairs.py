"""Pairs of records that are kept apart, or that a source took for one person."""

from collections.abc import Iterable

from jobs.sql import execute, fetch_rows

# A workspace's pairs as they stand today, between primaries, with the lower id first.
PAIRS_OF_PRIMARIES = """
    SELECT least(one, other) AS one, greatest(one, other) AS other, kept_apart FROM (
        SELECT (SELECT coalesce(linked_id, id) FROM contacts WHERE id = record_id) AS one,
               (SELECT coalesce(linked_id, id) FROM contacts WHERE id = other_record_id) AS other, kept_apart
        FROM record_pairs WHERE workspace_id = %(workspace)s
    ) pairs WHERE one <> other
"""


def note_pairs(workspace_id: int, pairs: Iterable[tuple[int, int]], *, apart: bool) -> None:
    if ordered := sorted({(min(pair), max(pair)) for pair in pairs}):
        execute(
            """INSERT INTO record_pairs (workspace_id, kept_apart, record_id, other_record_id)
               SELECT %s, %s, * FROM unnest(%s::bigint[], %s::bigint[]) ON CONFLICT DO NOTHING""",
            [workspace_id, apart, *map(list, zip(*ordered, strict=True))],
        )


def kept_apart(workspace_id: int, contact_ids: list[int]) -> list[tuple[int, ...]]:
    """The pairs among these primaries that somebody has said are two people."""
    return fetch_rows(
        f"""SELECT one, other FROM ({PAIRS_OF_PRIMARIES}) pairs
            WHERE kept_apart AND one = ANY(%(ids)s::bigint[]) AND other = ANY(%(ids)s::bigint[])""",
        {"workspace": workspace_id, "ids": contact_ids},
    )
