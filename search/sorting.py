"""Sort orders, and cursors into them.

Every order ends in name and id, so it is total. A cursor holds the last row's place in it, not an offset:
rows that come and go elsewhere never make a page repeat or skip one.
"""

import base64
import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from contacts.errors import InvalidInput


@dataclass(frozen=True)
class SortKey:
    column: str
    descending: bool = False


_BY_NAME = (SortKey("sort_name"), SortKey("contact_id"))
LEVELS = ["reachability", "strongest_connection"]
SORTS = {
    "name": _BY_NAME,
    "-name": (SortKey("sort_name", descending=True), SortKey("contact_id", descending=True)),
    **{
        f"{sign}{column}": (SortKey(column, descending=bool(sign)), *_BY_NAME)
        for column in (*LEVELS, "last_interaction_at")
        for sign in ("", "-")
    },
}
DEFAULT_SORT = "-reachability"
# Contacts without one come last in both directions.
NULLABLE_COLUMN = "last_interaction_at"


def order_sql(sort: str, table: str = "") -> str:
    return ", ".join(
        f"{table}{key.column}{' DESC' * key.descending}{' NULLS LAST' * (key.column == NULLABLE_COLUMN)}"
        for key in SORTS[sort]
    )


def make_cursor(sort: str, values: list[Any]) -> str:
    text = json.dumps([sort, *values], default=datetime.isoformat, ensure_ascii=False, separators=(",", ":"))
    return base64.urlsafe_b64encode(text.encode()).decode().rstrip("=")


def read_cursor(sort: str, cursor: str) -> list[Any]:
    try:
        made_for, *values = json.loads(base64.urlsafe_b64decode(cursor + "=="))
        if made_for != sort:
            raise ValueError(made_for)
        return read_place(sort, values)
    except (ValueError, TypeError, RecursionError):
        raise InvalidInput("cursor", "This is not a cursor of this sort order. Start from the first page.") from None


def read_place(sort: str, values: list[Any]) -> list[Any]:
    """A row's values of the sort's keys, from JSON."""
    return [_read_value(key.column, value) for key, value in zip(SORTS[sort], values, strict=True)]


def _read_value(column: str, value: Any) -> object:
    if column == NULLABLE_COLUMN:
        if value is None:
            return None
        if (moment := datetime.fromisoformat(value)).tzinfo:
            return moment
    elif column == "sort_name":
        if isinstance(value, str) and b"\x00" not in value.encode():
            return value
    elif isinstance(value, int) and 0 <= value < (2**63 if column == "contact_id" else 100):
        return int(value)
    raise ValueError(column)
