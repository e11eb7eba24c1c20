"""The backfills that operators run, by their commands' names."""

from contacts.models import Collection
from jobs.backfills import Backfill, Step
from jobs.recomputing import backfill_steps
from jobs.stages import Phase
from network_intel.operations.caches import cache_stages, scopes_of
from search.mirror import indexes, rebuild

_PHASES = {
    "backfill_connections": [Phase.EDGES],
    "backfill_strength": [Phase.STRENGTH],
    "backfill_rollups": [Phase.INFERENCE, Phase.ROLLUP, Phase.TALLY, Phase.LISTS, Phase.SUMMARIES],
}
SEARCH_MAPPING = "update_search_mapping"
NEED_OPENSEARCH = [SEARCH_MAPPING, rebuild.NAME]
# Each reads what the one before it wrote.
IN_ORDER = [*_PHASES, *NEED_OPENSEARCH]
_PHASES["backfill_ratings"] = [phase for phases in _PHASES.values() for phase in phases]


def get_backfill(name: str, collection: Collection | None) -> Backfill:
    if name == SEARCH_MAPPING:
        return Backfill(name, None, list, lambda run: indexes.update_mapping())
    if name == rebuild.NAME:
        indexes.forget_lost_indexes()
        live = indexes.live_index()
        # An index is only ever made live with every collection in it.
        return (
            rebuild.refill(live, collection.pk, collection.workspace_id)
            if live and collection
            else rebuild.full_rebuild()
        )

    def plan() -> list[Step]:
        stages = cache_stages(*_PHASES[name])
        scoped = ((stage, scope) for stage in stages for scope in scopes_of(stage, collection))
        return [step for stage, scope in scoped for step in backfill_steps(stage, *scope)]

    return Backfill(name, collection.pk if collection else None, plan)
