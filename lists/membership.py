"""The list stage: who is on which list, and at which target company. Its keys are (collection, contact).

Rules are only ever put to Postgres, so the state of the search mirror cannot touch a list.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db.models import QuerySet

from contacts.models import Collection
from jobs import locks
from jobs.sql import fetch_column, fetch_ids
from jobs.stages import Phase, Scope, Stage
from lists.companies import summaries
from lists.companies.staff import companies_near, refresh_staff
from lists.models import CompanyStaff, ContactList, ListCompany, ListPick
from lists.rules import in_order, rule_query
from search.postgres import matching_ids
from search.rows import rollups_in

_APPLY = """
    WITH fresh (contact_id) AS MATERIALIZED ({fresh}), stored AS MATERIALIZED (
        SELECT contact_id FROM list_memberships WHERE list_id = %s {among}
    ), joined AS (
        INSERT INTO list_memberships (list_id, contact_id)
        SELECT %s, contact_id FROM (SELECT * FROM fresh EXCEPT SELECT * FROM stored) new RETURNING contact_id
    ), gone AS (
        DELETE FROM list_memberships
        WHERE list_id = %s AND contact_id = ANY(ARRAY(SELECT * FROM stored EXCEPT SELECT * FROM fresh))
        RETURNING contact_id
    )
    INSERT INTO list_changes (list_id, contact_id, change)
    SELECT %s, * FROM (
        SELECT contact_id, CASE WHEN (SELECT linked_id FROM contacts WHERE id = contact_id) IS NULL
                                THEN 'left' ELSE 'merged' END
        FROM gone WHERE (SELECT true FROM contacts WHERE id = contact_id)
        UNION ALL SELECT contact_id, 'joined' FROM joined
    ) changes RETURNING contact_id
"""


def recompute_lists(collection_id: int, contact_ids: list[int], *, at_once: bool = False) -> set[int]:
    """Return the contacts whose rows changed."""
    collection = Collection.objects.filter(pk=collection_id).first()
    if collection is None:
        return set()
    changed: set[int] = set()
    if ListCompany.objects.filter(list__collection=collection).exists():
        moves = refresh_staff(collection_id, contact_ids=contact_ids)
        changed = {contact_id for _, contact_id in moves}
        affected = {company_id for company_id, _ in moves} | companies_near(collection_id, contact_ids)
        summaries.refresh(collection, affected, naming=contact_ids if at_once else None)
    return changed | apply_lists(collection, in_order(collection.lists.all()), contact_ids)


def recompute_at_once(collection_id: int, contact_ids: list[int]) -> None:
    """For what must leave the team's view now, even if no worker is running."""
    locks.hold(STAGE.name, collection_id)
    recompute_lists(collection_id, contact_ids, at_once=True)


def apply_lists(collection: Collection, lists: Iterable[ContactList], contact_ids: list[int] | None) -> set[int]:
    """For these contacts, or for all. The caller holds the stage's lock."""
    changed = set()
    for one in lists:
        fresh, params = _belonging(collection, one).query.sql_with_params()
        among, subjects = "", []
        if contact_ids is not None:
            among, subjects = "AND contact_id = ANY(%s::bigint[])", [contact_ids]
            fresh = f"SELECT * FROM ({fresh}) matches (contact_id) WHERE true {among}"
        statement = _APPLY.format(fresh=fresh, among=among)
        changed.update(fetch_column(statement, [*params, *subjects, one.pk, *subjects, one.pk, one.pk, one.pk]))
    return changed


def _belonging(collection: Collection, one: ContactList) -> QuerySet[Any, int]:
    if one.rule is not None:
        return matching_ids(rule_query(collection, one.rule))
    picked = ListPick.objects.filter(list=one).values("contact_id")
    staff = CompanyStaff.objects.filter(company__list=one).values("contact_id")
    return rollups_in(collection.pk).filter(contact_id__in=picked.union(staff)).values_list("contact_id", flat=True)


def _subjects(collection_id: int) -> Sequence[int]:
    return fetch_ids(
        """WITH own AS (SELECT id FROM lists WHERE collection_id = %(collection)s)
           SELECT contact_id FROM contact_relationship_rollups
           WHERE collection_id = %(collection)s AND EXISTS (SELECT FROM own)
           UNION SELECT contact_id FROM list_memberships WHERE list_id IN (SELECT id FROM own)
           UNION SELECT contact_id FROM company_staff
           WHERE company_id IN (SELECT id FROM list_companies WHERE list_id IN (SELECT id FROM own))""",
        {"collection": collection_id},
    )


STAGE = Stage("lists", Phase.LISTS, recompute_lists, _subjects, Scope.COLLECTION)
