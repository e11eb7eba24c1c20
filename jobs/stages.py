"""The registry of pipeline stages. Each package registers its own when Django starts."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, IntEnum


class Phase(IntEnum):
    """A stage only ever marks stages of a later phase, so one pass in this order finishes all work."""

    NOTIFY = 5
    IMPORT = 10
    # Asking an enrichment provider: about addresses, then people, then the companies that those name.
    ADDRESS_LOOKUP = 12
    PROFILE_LOOKUP = 14
    COMPANY_LOOKUP = 16
    EDGES = 20
    STRENGTH = 30
    INFERENCE = 35
    ROLLUP = 40
    TALLY = 42
    LISTS = 44
    SUMMARIES = 46
    MIRROR = 50


class Scope(Enum):
    """What the first half of a stage's keys is the id of."""

    MEMBER = "member"
    COLLECTION = "collection"
    WORKSPACE = "workspace"


Recompute = Callable[[int, list[int]], Iterable[int] | None]


@dataclass(frozen=True)
class Pass:
    """A backfill's walk over every subject of a scope, which can leave out what the rest of the backfill will do."""

    name: str
    run: Recompute
    in_parallel: bool = True
    # If not the stage's batch size.
    chunk_size: int | None = None


@dataclass(frozen=True)
class Stage:
    """A key is a scope (such as a member) and a subject (such as a contact). One worker at a time holds a scope."""

    name: str
    phase: Phase
    # Brings the stored rows of these subjects in line with their sources, and announces those that changed.
    # A stage that keeps a cache also returns them.
    recompute: Recompute
    # Every subject of a scope that has a source or a stored row.
    subjects: Callable[[int], Iterable[int]]
    scope: Scope = Scope.MEMBER
    batch_size: int = 2000
    # Told of each subject that keeps failing.
    on_set_aside: Callable[[int], object] | None = None
    # The subjects that differ, for a stage whose writes a rollback would not undo, or that can tell more cheaply.
    compare: Callable[[int, list[int]], Iterable[int]] | None = None
    # False while this process cannot do the stage's work, which then stays in the queue.
    is_ready: Callable[[], bool] = lambda: True
    # Whether no two subjects share a row, so that a backfill can work on two chunks at once.
    in_parallel: bool = False
    # For backfills, in place of `recompute`.
    passes: tuple[Pass, ...] = ()

    @property
    def task_name(self) -> str:
        return f"stage.{self.name}"


_stages: dict[str, Stage] = {}


def register(stage: Stage) -> None:
    _stages[stage.name] = stage


def get_stage(name: str) -> Stage:
    return _stages[name]


def all_stages() -> list[Stage]:
    return sorted(_stages.values(), key=lambda stage: stage.phase)
