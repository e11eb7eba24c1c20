from dataclasses import dataclass

from strength.clauses import CLAUSES
from strength.evidence import Evidence
from strength.models import TIER_RANK


@dataclass(frozen=True)
class Strength:
    # None when no clause is met, which is not Cold.
    tier: str | None
    score: float | None
    reasons: list[dict[str, str]]


def score(evidence: Evidence) -> Strength:
    met = [clause for clause in CLAUSES if clause.condition(evidence)]
    if not met:
        return Strength(None, None, [])
    return Strength(
        tier=max((clause.tier.value for clause in met), key=TIER_RANK.__getitem__),
        score=round(sum(clause.weight for clause in met) + evidence.activity, 4),
        reasons=[{"code": clause.code, "detail": clause.sentence(evidence)} for clause in met],
    )
