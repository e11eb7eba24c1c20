"""The stages of the four structural kinds. Their keys are (workspace, contact)."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from connections import tenures
from connections.models import BridgeType, ContactConnection, EdgeKind
from connections.signals import edges_changed, overlaps_changed
from connections.structural_sql import REPLACE, REPLACE_FROM_LOWER_END
from connections.tenures import TenureSource
from contacts.models import Member
from jobs import clock, locks
from jobs.pending import mark
from jobs.sql import fetch_column, fetch_rows
from jobs.stages import Pass, Phase, Scope, Stage

_OF_THESE = "= ANY(%(contacts)s::bigint[]) AND kind = %(kind)s"
# Counted, since looking for a first row would tempt Postgres to scan the table.
_HAS_ROWS = f"""SELECT (SELECT count(*) FROM tenures WHERE contact_id {_OF_THESE}) > 0
                    OR (SELECT count(*) FROM contact_connections WHERE contact_a_id {_OF_THESE}) > 0
                    OR (SELECT count(*) FROM contact_connections WHERE contact_b_id {_OF_THESE}) > 0"""


@dataclass(frozen=True)
class StructuralKind:
    kind: EdgeKind
    section: str
    bridge: BridgeType
    # Only orders edges of one tier: the smaller the room that two people shared, the more.
    score: float
    unit: str = ""
    unit_score: float = 0

    @property
    def source(self) -> TenureSource:
        return TenureSource(self.kind.value, self.section, self.unit or "''")

    @property
    def params(self) -> dict[str, object]:
        scores = {"score": self.score, "unit_score": self.unit_score}
        return {"kind": self.kind.value, "bridge": self.bridge.value, "unit_key": self.unit, **scores}

    def recompute(self, workspace_id: int, contact_ids: list[int], leaving: Collection[int] = ()) -> list[int]:
        """Return the contacts, of these, whose rows changed. Those in `leaving` are taken to have no history."""
        changed, affected = self.source.refresh(contact_ids, leaving)
        subjects = {*contact_ids, *affected}
        # Most people have no history of most kinds, and planning the statement below costs more than asking.
        if not fetch_column(_HAS_ROWS, {"kind": self.kind.value, "contacts": list(subjects)})[0]:
            return list(changed.intersection(contact_ids))
        touched = self._replace_edges(workspace_id, subjects, REPLACE)
        return [contact_id for contact_id in contact_ids if contact_id in changed or contact_id in touched]

    def _refresh_tenures(self, workspace_id: int, contact_ids: list[int]) -> set[int]:
        """A backfill's first pass. Edges wait, or a large employer would get its first 150 people's and lose them."""
        changed, affected = self.source.refresh(contact_ids, only_if_queued=True)
        # A worker with one of these keys can no longer tell that a group crossed the limit, and the backfill may stop.
        mark(self.kind.value, workspace_id, workspace_id, affected)
        return changed

    def _replace_own_edges(self, workspace_id: int, contact_ids: list[int]) -> set[int]:
        """Its second pass, which comes to both ends of every edge, and so leaves each to the lower one."""
        return self._replace_edges(workspace_id, set(contact_ids), REPLACE_FROM_LOWER_END).intersection(contact_ids)

    def _replace_edges(self, workspace_id: int, subjects: set[int], statement: str) -> set[int]:
        """Return the ends of the edges that changed."""
        members = dict(Member.objects.filter(workspace_id=workspace_id).values_list("contact_id", "id"))
        params = self.params | {"contacts": list(subjects), "members": list(members), "today": clock.today()}
        gained, lost, touched = set(), set(), set()
        by_member = defaultdict(list)
        for one, other, is_new, is_gone in fetch_rows(statement, params | {"crowd": tenures.CROWD}):
            for end, far_end in ((one, other), (other, one)):
                touched.add(end)
                if is_new and end in subjects:
                    gained.add(end)
                elif is_gone:
                    lost.add(end)
                if end in members:
                    by_member[members[end]].append(far_end)
        for member_id, others in by_member.items():
            edges_changed.send(ContactConnection, workspace_id=workspace_id, member_id=member_id, contact_ids=others)
        if touched:
            ends = {"gained": gained, "lost": lost, "touched": touched}
            overlaps_changed.send(ContactConnection, workspace_id=workspace_id, **ends)
        return touched

    @property
    def stage(self) -> Stage:
        tenures_pass = Pass(f"{self.kind.value} tenures", self._refresh_tenures)
        passes = (tenures_pass, Pass(self.kind.value, self._replace_own_edges))
        # A contact can have hundreds of edges, and an edit waits for the batch in hand.
        return Stage(
            self.kind.value, Phase.EDGES, self.recompute, self.source.subjects, Scope.WORKSPACE, 500, passes=passes
        )


STRUCTURAL = [
    StructuralKind(EdgeKind.WORK_OVERLAP, "work", BridgeType.ORGANIZATION, 0.5, "department", 0.3),
    StructuralKind(EdgeKind.EDUCATION_OVERLAP, "education", BridgeType.SCHOOL, 0.2, "major", 0.2),
    StructuralKind(EdgeKind.INVESTMENT_OVERLAP, "investments", BridgeType.COMPANY, 0.4),
    StructuralKind(EdgeKind.BOARD_PEER, "boards", BridgeType.COMPANY, 0.9),
]
STAGE_BY_SECTION = {structural.section: structural.kind.value for structural in STRUCTURAL}


def hold_structural_stages(workspace_id: int) -> None:
    """Wait out the workers, and keep them waiting until this transaction ends."""
    for stage in STAGE_BY_SECTION.values():
        locks.hold(stage, workspace_id)
