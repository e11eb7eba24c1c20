"""Raw SQL helpers for the set-based statements that the ORM cannot express, or runs too slowly."""

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from operator import attrgetter
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, models
from django.db.models.base import ModelState

T = TypeVar("T")
M = TypeVar("M", bound=models.Model)
Params = Sequence[Any] | Mapping[str, Any]


def execute(sql: str, params: Params = ()) -> int:
    with connection.cursor() as cursor:
        cursor.execute(sql, _with_array_literals(params))
        return int(cursor.rowcount)


def fetch_rows(sql: str, params: Params = ()) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, _with_array_literals(params))
        return list(cursor.fetchall())


def fetch_column(sql: str, params: Params = ()) -> list[Any]:
    return [row[0] for row in fetch_rows(sql, params)]


def fetch_ids(sql: str, params: Params = ()) -> "array[int]":
    """A query's one column, ascending and without repeats, in eight bytes each however many there are."""
    statement = f"COPY (SELECT DISTINCT id FROM ({sql}) ids (id) ORDER BY id) TO STDOUT"
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(statement, _with_array_literals(params)) as rows,
    ):
        return array("q", map(int, map(bytes, rows)))


def fetch_joined(kinds: Sequence[type[models.Model]], source: str, params: Params) -> list[Any] | None:
    """An instance of each model from the first row. `source` follows FROM, and gives their tables no alias.

    For what every request reads: the ORM takes several times longer to write such a query than Postgres to answer it.
    Values are not converted, so the models must have no JSON field.
    """
    names = [[field.attname for field in kind._meta.concrete_fields] for kind in kinds]
    columns = (f'{kind._meta.db_table}."{name}"' for kind, own in zip(kinds, names, strict=True) for name in own)
    if not (rows := fetch_rows(f"SELECT {', '.join(columns)} FROM {source} LIMIT 1", params)):
        return None
    values = iter(rows[0])
    return [
        kind.from_db(connection.alias, own, list(islice(values, len(own))))
        for kind, own in zip(kinds, names, strict=True)
    ]


def loaded(kind: type[M], values: dict[str, Any], **related: models.Model | None) -> M:
    """A stored instance with these attributes, made as unpickling does: several times faster than its constructor."""
    instance = kind.__new__(kind)
    instance.__dict__.update(values)
    state = instance._state = ModelState()
    state.adding, state.db, state.fields_cache = False, DEFAULT_DB_ALIAS, related
    return instance


def chunks(items: Iterable[T], size: int) -> Iterator[list[T]]:
    iterator = iter(items)
    while chunk := list(islice(iterator, size)):
        yield chunk


def reserve_ids(model: type[models.Model], count: int) -> list[int]:
    """Ascending primary keys, so that rows can refer to each other before they are copied in."""
    if not count:
        return []
    sequence = "SELECT pg_get_serial_sequence(%s, 'id')::regclass"
    return sorted(
        fetch_column(f"SELECT nextval(({sequence})) FROM generate_series(1, %s)", [model._meta.db_table, count])
    )


def copy_objects(model: type[models.Model], objects: Sequence[object], fields: Sequence[str]) -> None:
    """Insert these attributes of any objects with COPY, several times faster than bulk_create."""
    if not objects:
        return
    values = attrgetter(*fields)
    statement = f"COPY {model._meta.db_table} ({', '.join(fields)}) FROM STDIN"
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.copy(statement) as copy:
        for item in objects:
            copy.write_row(values(item))


def update_objects(model: type[models.Model], objects: Sequence[object], fields: Sequence[str]) -> None:
    """Write these attributes, by `id`, in one statement; bulk_update builds a CASE that grows with every row."""
    if not objects:
        return
    columns = ["id", *fields]
    types = {field.attname: field.cast_db_type(connection) for field in model._meta.concrete_fields}
    arrays = ", ".join(f"%s::{types[column]}[]" for column in columns)
    execute(
        f"""UPDATE {model._meta.db_table} AS stored SET {", ".join(f"{field} = new.{field}" for field in fields)}
            FROM unnest({arrays}) AS new ({", ".join(columns)}) WHERE stored.id = new.id""",
        [[getattr(item, column) for item in objects] for column in columns],
    )


def _with_array_literals(params: Params) -> Params:
    """psycopg adapts a list item by item in Python, which takes longer than Postgres needs for the statement."""
    if isinstance(params, Mapping):
        return {name: _array_literal(value) if isinstance(value, list) else value for name, value in params.items()}
    return [_array_literal(value) if isinstance(value, list) else value for value in params]


def _array_literal(values: list[Any]) -> str:
    """Still passed as a parameter, so only the array's own syntax needs escaping."""
    items = (
        '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
        if isinstance(value, str)
        else "NULL"
        if value is None
        else str(value)
        for value in values
    )
    return "{" + ",".join(items) + "}"
