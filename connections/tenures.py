"""Who was where and when: histories reduced to what overlaps are computed from."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from connections.models import Tenure
from contacts.history import SECTIONS
from contacts.organizations import is_place
from contacts.text import word_key
from jobs.sql import copy_objects, execute, fetch_column, fetch_ids, fetch_rows

# A gap this short is a change of role or a summer off, not a departure.
GAP_DAYS = 90
# Up to this many on record, people at one place plausibly know each other. Beyond it, pairs are many and mean little.
CROWD = 150

Period = tuple[date | None, date | None]


class Group(NamedTuple):
    organization_id: int
    unit: str


class Refreshed(NamedTuple):
    changed: set[int]
    # The others in groups that have crossed the limit.
    affected: list[int]


class _Row(NamedTuple):
    kind: str
    contact_id: int
    organization_id: int
    unit: str
    dated: str
    undated_until: date | None
    has_units: bool


@dataclass(frozen=True)
class TenureSource:
    kind: str
    section: str
    # The column that divides a place: a department or a major.
    unit_column: str = "''"

    def refresh(
        self, contact_ids: list[int], leaving: Collection[int] = (), *, only_if_queued: bool = False
    ) -> Refreshed:
        """Bring these contacts' tenures up to date. `only_if_queued` says when to look for the others affected."""
        fresh = self._fresh([pk for pk in contact_ids if pk not in leaving])
        rows = fetch_rows(
            """SELECT id, kind, contact_id, organization_id, unit, dated::text, undated_until, has_units
               FROM tenures WHERE contact_id = ANY(%s::bigint[]) AND kind = %s""",
            [contact_ids, self.kind],
        )
        stored = {_Row(*values): pk for pk, *values in rows}
        dropped, added = [row for row in stored if row not in fresh], [row for row in fresh if row not in stored]
        growth: dict[Group, int] = defaultdict(int)
        for step, changed in ((-1, dropped), (1, added)):
            for row in changed:
                growth[Group(row.organization_id, row.unit)] += step

        if dropped:
            execute("DELETE FROM tenures WHERE id = ANY(%s::bigint[])", [[stored[row] for row in dropped]])
        changed_ids = {row.contact_id for row in dropped + added}
        if only_if_queued and not self._is_queued(changed_ids):
            growth.clear()
        # Asked between the delete and the insert, so that a group which crosses lists at most CROWD people.
        staying = self._crossing({group: step for group, step in growth.items() if step}, added)
        copy_objects(Tenure, added, _Row._fields)
        return Refreshed(changed_ids, staying)

    def _is_queued(self, contact_ids: set[int]) -> bool:
        marks = "SELECT 1 FROM pending_work WHERE stage = %s AND subject_id = ANY(%s::bigint[]) LIMIT 1"
        return bool(fetch_column(marks, [self.kind, list(contact_ids)]))

    def _crossing(self, growth: dict[Group, int], added: list[_Row]) -> list[int]:
        if not growth:
            return []
        arriving: dict[Group, int] = defaultdict(int)
        for row in added:
            arriving[Group(row.organization_id, row.unit)] += 1
        after = [arriving[group] for group in growth]
        before = [arriving[group] - step for group, step in growth.items()]
        return fetch_column(
            f"""SELECT DISTINCT unnest(people)
                FROM unnest(%s::bigint[], %s::text[], %s::int[], %s::int[]) AS g (place, name, before, after), LATERAL (
                    SELECT ARRAY(SELECT contact_id FROM tenures
                                 WHERE organization_id = place AND kind = %s AND unit = name LIMIT {CROWD + 1})
                    OFFSET 0
                ) AS staying (people)
                WHERE (cardinality(people) + before > {CROWD}) <> (cardinality(people) + after > {CROWD})""",
            [[g.organization_id for g in growth], [g.unit for g in growth], before, after, self.kind],
        )

    def _fresh(self, contact_ids: list[int]) -> dict[_Row, None]:
        section = SECTIONS[self.section]
        # A job that a later file ended was over by the day that file came.
        end = "date_to - (ended_by IS NOT NULL)::int" if self.section == "work" else "date_to"
        stints = fetch_rows(
            f"""SELECT contact_id, organization_id, (SELECT name_key FROM organizations WHERE id = organization_id),
                       {self.unit_column}, {f"date_from, {end}" if section.is_dated else "NULL, NULL"}
                FROM {section.table} WHERE contact_id = ANY(%s::bigint[]) AND organization_id IS NOT NULL
                AND (SELECT deleted_at FROM contacts WHERE id = contact_id) IS NULL""",
            [contact_ids],
        )
        places: dict[tuple[int, int], dict[str, list[Period]]] = defaultdict(lambda: defaultdict(list))
        for contact_id, organization_id, name_key, unit, first_day, last_day in stints:
            if is_place(name_key):
                for name in {"", word_key(unit) if unit else ""}:
                    places[contact_id, organization_id][name].append((first_day, last_day))
        return dict.fromkeys(
            _Row(self.kind, *place, unit, *(_when(periods) if section.is_dated else ("{(,)}", None)), len(units) > 1)
            for place, units in places.items()
            for unit, periods in units.items()
        )

    def subjects(self, workspace_id: int) -> Sequence[int]:
        return fetch_ids(
            f"""SELECT id FROM contacts WHERE workspace_id = %(workspace)s AND id IN (
                    SELECT contact_id FROM {SECTIONS[self.section].table} WHERE organization_id IS NOT NULL
                    UNION SELECT contact_id FROM tenures WHERE kind = %(kind)s
                    UNION SELECT contact_a_id FROM contact_connections WHERE kind = %(kind)s)""",
            {"workspace": workspace_id, "kind": self.kind},
        )


def _when(periods: Collection[Period]) -> tuple[str, date | None]:
    """The stints with a start, as Postgres prints a multirange, and the last day of those without."""
    joined: list[list[date]] = []
    for first_day, last_day in sorted((start, end or date.max) for start, end in periods if start):
        if joined and (first_day - joined[-1][1]).days - 1 <= GAP_DAYS:
            joined[-1][1] = max(joined[-1][1], last_day)
        elif first_day <= last_day:
            joined.append([first_day, last_day])
    ranges = (f"[{start},{'' if end == date.max else end + timedelta(days=1)})" for start, end in joined)
    return "{" + ",".join(ranges) + "}", max((end or date.max for start, end in periods if not start), default=None)
