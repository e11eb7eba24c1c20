"""SQL for those who read structural edges. The lengths take `today`."""

from connections.models import STRUCTURAL_KINDS

IS_STRUCTURAL = f"""kind IN ({", ".join(f"'{kind}'" for kind in STRUCTURAL_KINDS)})"""


def edges_of(contact: str, columns: str = "") -> str:
    """A subquery for a contact's structural edges, whichever end they are at. `other_id` is the far end."""
    extra = f", {columns}" if columns else ""
    return f"""(
        SELECT contact_b_id AS other_id{extra} FROM contact_connections
        WHERE contact_a_id = {contact} AND {IS_STRUCTURAL}
        UNION ALL
        SELECT contact_a_id{extra} FROM contact_connections WHERE contact_b_id = {contact} AND {IS_STRUCTURAL})"""


def edges_among(contacts: str) -> str:
    """As `edges_of`, for an array of contacts. `own_id` is the near end."""
    return f"""(
        SELECT contact_a_id AS own_id, contact_b_id AS other_id FROM contact_connections
        WHERE contact_a_id = ANY({contacts}) AND {IS_STRUCTURAL}
        UNION ALL
        SELECT contact_b_id, contact_a_id FROM contact_connections
        WHERE contact_b_id = ANY({contacts}) AND {IS_STRUCTURAL})"""


def days_together(ending_within: int | None = None) -> str:
    """Over all of an edge's periods, or those that ended so few days ago. Null if a start is unknown."""
    return _days("periods", _length("date_from", "date_to", ending_within), ending_within)


def days_in_department() -> str:
    whole_time = f"CASE WHEN metadata -> 'department_overlap' = 'true' THEN {days_together()} END"
    return _days("department_periods", whole_time)


def _days(key: str, otherwise: str, ending_within: int | None = None) -> str:
    length = _length("(period ->> 0)::date", "(period ->> 1)::date", ending_within)
    return f"""CASE WHEN metadata ? '{key}'
               THEN (SELECT sum({length}) FROM jsonb_array_elements(metadata -> '{key}') AS period)
               ELSE {otherwise} END"""


def _length(start: str, end: str, ending_within: int | None) -> str:
    until = f"least({end}, %(today)s::date)"
    if ending_within is None:
        return f"{until} - {start}"
    return f"CASE WHEN {until} >= %(today)s::date - {ending_within} THEN {until} - {start} END"
