import pytest

from jobs import stages


@pytest.fixture
def make_stage(monkeypatch):
    """Register a stage for one test."""
    monkeypatch.setattr(stages, "_stages", dict(stages._stages))

    def make(recompute, name="test", subjects=lambda scope_id: [], phase=stages.Phase.EDGES, **options):
        stages.register(stage := stages.Stage(name, phase, recompute, subjects, **options))
        return stage

    return make
