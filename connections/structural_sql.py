"""From tenures to the edges of some contacts.

Takes `kind`, `contacts`, `members` (their own contacts), `today`, `crowd`, and what a StructuralKind holds.
"""

_SO_FAR = "datemultirange(daterange(NULL, %(today)s::date, '[]'))"


def _present(tenure: str) -> str:
    """The days on which they were certainly there. Of a stint with no start, that is only its last day so far."""
    day = f"least({tenure}.undated_until, %(today)s::date)"
    return f"""CASE WHEN {tenure}.undated_until IS NULL THEN {tenure}.dated * {_SO_FAR}
               ELSE {tenure}.dated * {_SO_FAR} + datemultirange(daterange({day}, {day}, '[]')) END"""


def _listed(periods: str) -> str:
    """Nearly always there is one, which is spared the subquery."""
    return f"""CASE WHEN {periods} = multirange(range_merge({periods})) AND {periods} && {_SO_FAR}
               THEN jsonb_build_array(jsonb_build_array(lower({periods}), upper({periods}) - 1))
               ELSE (SELECT jsonb_agg(jsonb_build_array(lower(period), upper(period) - 1) ORDER BY period)
                     FROM unnest({periods}) AS period WHERE period && {_SO_FAR}) END"""


def _tenures(alias: str, condition: str) -> str:
    """OFFSET 0 keeps this an index probe, however stale the table's statistics."""
    return f"""LATERAL (SELECT *, {_present("tenures")} AS present FROM tenures
                        WHERE kind = %(kind)s AND {condition} OFFSET 0) {alias}"""


_PAIR = """least(own.contact_id, other.contact_id) AS a, greatest(own.contact_id, other.contact_id) AS b,
           own.organization_id, own.dated * other.dated AS dated, own.present * other.present AS present,
           own.has_units AND other.has_units AS has_units"""
# Those with whom `own` may have a pair to compute. <partners> leaves out the lower ends that compute it themselves.
_PARTNERS = "<partners> AND (undated_until IS NOT NULL OR dated && own.present)"
_TOGETHER = "own.present && other.present"
_PLACE = "organization_id = own.organization_id AND unit = ''"

_PAIRS = f"""
    tenure AS MATERIALIZED (
        SELECT *, {_present("tenures")} AS present, contact_id = ANY(%(members)s::bigint[]) AS is_member
        FROM tenures WHERE contact_id = ANY(%(contacts)s::bigint[]) AND kind = %(kind)s
    ), sized AS MATERIALIZED (
        SELECT organization_id, unit, NOT EXISTS (
            SELECT FROM tenures t WHERE t.organization_id = g.organization_id AND t.kind = %(kind)s AND t.unit = g.unit
            OFFSET %(crowd)s) AS is_small
        FROM tenure g GROUP BY organization_id, unit
    ), own AS MATERIALIZED (
        SELECT tenure.*, is_small FROM tenure FULL JOIN sized USING (organization_id, unit) WHERE unit = ''
    ), in_small_units AS MATERIALIZED (
        SELECT DISTINCT own.contact_id, own.organization_id, other.contact_id AS other_id
        FROM (SELECT *, bool_or(is_small AND unit = '') OVER (PARTITION BY organization_id) AS in_small_place
              FROM tenure FULL JOIN sized USING (organization_id, unit)) own,
             {_tenures("other", f"organization_id = own.organization_id AND unit = own.unit AND {_PARTNERS}")}
        WHERE is_small AND NOT in_small_place AND NOT is_member AND other.contact_id <> ALL(%(members)s::bigint[])
          AND {_TOGETHER}
    ), pairs AS (
        SELECT {_PAIR} FROM own, {_tenures("other", f"{_PLACE} AND {_PARTNERS}")}
        WHERE (is_small OR is_member) AND {_TOGETHER}
        UNION ALL
        SELECT {_PAIR}
        FROM own, {_tenures("other", f"{_PLACE} AND contact_id = ANY(%(members)s::bigint[]) AND {_PARTNERS}")}
        WHERE NOT (is_small OR is_member) AND {_TOGETHER}
        UNION ALL
        SELECT {_PAIR} FROM in_small_units near,
            {_tenures("own", "contact_id = near.contact_id AND organization_id = near.organization_id AND unit = ''")},
            {_tenures("other", f"contact_id = near.other_id AND {_PLACE}")}
    )
"""

_IN_ONE_UNIT = f"""
    SELECT count(*) > 0 AS is_shared, range_agg(period) AS dated
    FROM {_tenures("one", "contact_id = a AND organization_id = pairs.organization_id AND unit <> ''")},
         {_tenures("other", "contact_id = b AND organization_id = pairs.organization_id AND unit = one.unit")}
         LEFT JOIN unnest(one.dated * other.dated) AS period ON true
    WHERE pairs.has_units AND one.present && other.present
"""

_FRESH = f"""
    SELECT a, b, organization_id,
           (periods -> -1 ->> 0)::date AS date_from,
           CASE WHEN periods IS NULL THEN nullif(upper(present) - 1, %(today)s::date)
                ELSE (periods -> -1 ->> 1)::date END AS date_to,
           %(score)s::numeric + CASE WHEN is_shared THEN %(unit_score)s::numeric ELSE 0 END AS strength_score,
           CASE WHEN %(unit_key)s = '' THEN '{{}}' ELSE jsonb_build_object(%(unit_key)s || '_overlap', is_shared) END
           || CASE WHEN periods -> 1 IS NULL THEN '{{}}' ELSE jsonb_build_object('periods', periods) END
           || CASE WHEN is_shared AND unit_periods IS DISTINCT FROM periods
                   THEN jsonb_build_object(%(unit_key)s || '_periods', coalesce(unit_periods, '[]'))
                   ELSE '{{}}' END AS metadata
    FROM (
        SELECT a, b, organization_id, present, is_shared,
               CASE WHEN NOT isempty(pairs.dated) THEN {_listed("pairs.dated")} END AS periods,
               CASE WHEN is_shared THEN {_listed("unit.dated")} END AS unit_periods
        FROM pairs, LATERAL ({_IN_ONE_UNIT}) unit OFFSET 0
    ) described
"""

_HIGHER = "contact_id > own.contact_id"
_HIGHER_OR_OUTSIDE = f"({_HIGHER} OR contact_id <> ALL(%(contacts)s::bigint[]))"
FRESH = f"WITH {_PAIRS} {_FRESH}".replace("<partners>", _HIGHER_OR_OUTSIDE)

_VALUES = "date_from, date_to, strength_score, metadata"

# Returns each edge that differed: its ends, and whether it is new or gone.
_REPLACE = f"""
    WITH {_PAIRS}, fresh AS ({_FRESH}), stored AS (
        SELECT * FROM contact_connections WHERE contact_a_id = ANY(%(contacts)s::bigint[]) AND kind = %(kind)s
        UNION ALL
        SELECT * FROM contact_connections WHERE contact_b_id = ANY(%(contacts)s::bigint[]) AND kind = %(kind)s
        AND <stored>
    ), differing AS MATERIALIZED (
        -- Postgres cannot run a full join as a nested loop, which would be quadratic.
        SELECT fresh.*, stored.id, contact_a_id, contact_b_id
        FROM fresh FULL JOIN stored ON (a, b, organization_id) = (contact_a_id, contact_b_id, bridge_entity_id)
        WHERE (a, fresh.date_from, fresh.date_to, fresh.strength_score, fresh.metadata)
              IS DISTINCT FROM (contact_a_id, stored.date_from, stored.date_to, stored.strength_score, stored.metadata)
           OR bridge_entity_type IS DISTINCT FROM %(bridge)s
    ), removed AS (
        DELETE FROM contact_connections WHERE id = ANY(ARRAY(SELECT id FROM differing WHERE a IS NULL))
    ), written AS (
        INSERT INTO contact_connections
            (contact_a_id, contact_b_id, kind, bridge_entity_type, bridge_entity_id, {_VALUES})
        SELECT a, b, %(kind)s, %(bridge)s, organization_id, {_VALUES} FROM differing WHERE a IS NOT NULL AND id IS NULL
        -- So that a contact's edges lie together on disk.
        ORDER BY a, b
    ), rewritten AS (
        UPDATE contact_connections edge SET ({_VALUES}, bridge_entity_type, computed_at) = (
            new.date_from, new.date_to, new.strength_score, new.metadata, %(bridge)s, now())
        FROM differing new WHERE edge.id = new.id AND new.a IS NOT NULL
    )
    SELECT coalesce(a, contact_a_id), coalesce(b, contact_b_id), id IS NULL, a IS NULL FROM differing
"""
REPLACE = _REPLACE.replace("<partners>", _HIGHER_OR_OUTSIDE).replace(
    "<stored>", "contact_a_id <> ALL(%(contacts)s::bigint[])"
)
REPLACE_FROM_LOWER_END = _REPLACE.replace("<partners>", _HIGHER).replace("<stored>", "false")
