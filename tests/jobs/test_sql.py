from datetime import UTC, date, datetime

import pytest

from jobs.sql import fetch_column


@pytest.mark.parametrize(
    ("column_type", "values"),
    [
        ("text", ["", "NULL", None, 'a"b', "c\\", "{x,y}", "'; --", "%s", " é\n"]),
        ("timestamptz", [datetime(2026, 1, 2, 3, 4, 5, 6, UTC), None]),
        ("date", [date(999, 1, 2)]),
        ("bool", [True, False]),
        ("bigint", []),
    ],
)
def test_lists_arrive_as_they_were_sent(db, column_type, values):
    assert fetch_column(f"SELECT unnest(%s::{column_type}[])", [values]) == values
