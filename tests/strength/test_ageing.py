from datetime import timedelta
from itertools import permutations

import pytest
import time_machine

from connections.windows import BOUNDARIES
from jobs.clock import age_if_due
from jobs.models import PendingWork
from tests.strength.test_clauses import ADA, overlap
from tests.support.files import MIDNIGHT, TODAY, ago, mail, mbox
from tests.support.pipeline import rebuild_from_nothing, snapshot


@pytest.fixture
def move_to(settings, sam):
    def move(days):
        settings.NETWORK_INTEL_AS_OF = TODAY + timedelta(days=days)
        age_if_due()
        sam.settle()

    move(0)
    return move


def test_a_tie_cools_without_any_new_event(sam, ada, move_to):
    sam.meet(180, ADA)
    ratings = []
    for days in (0, 1, 550, 551):
        move_to(days)
        ratings.append(sam.row(ada)["reachability"])
    assert ratings == ["high", "medium", "medium", "low"]


def test_only_pairs_that_cross_a_boundary_are_revisited(sam, ada, move_to, settings):
    sam.add_contact("bob@beta.example")
    sam.exchange(ADA, received=[365])
    sam.exchange("bob@beta.example", received=[366])
    settings.NETWORK_INTEL_AS_OF = TODAY + timedelta(days=1)
    assert age_if_due()
    assert list(PendingWork.objects.values_list("stage", "subject_id")) == [("email_exchange", ada)]
    assert not age_if_due()


def test_an_event_counts_once_it_has_happened_and_not_if_time_is_set_back(sam, ada, move_to):
    sam.meet(-3, ADA)
    ratings = []
    for days in (3, 4, 0):
        move_to(days)
        ratings.append(sam.row(ada)["reachability"])
    assert ratings == ["none", "high", "none"]


def test_overlaps_age_too(sam, ada, move_to):
    overlap(days=179, size=20)(sam, ada)
    assert sam.tie(ada).tier == "cold"
    move_to(1)
    assert sam.tie(ada).tier == "warm"


def test_a_former_colleague_cools_after_five_years(sam, ada, move_to):
    overlap(size=20, ended=1825)(sam, ada)
    move_to(1)
    assert sam.tie(ada).tier == "known"


def test_on_the_real_clock_todays_mail_counts_and_answers_move_at_midnight(sam, ada, settings):
    settings.NETWORK_INTEL_AS_OF = None
    with time_machine.travel(MIDNIGHT + timedelta(hours=23), tick=False):
        age_if_due()
        sam.upload(mail(ADA, sam.email, ago(0)))
        sam.exchange(ADA, sent=[730])
        assert sam.tie(ada).tier == "known"
    with time_machine.travel(MIDNIGHT + timedelta(hours=24), tick=False):
        age_if_due()
        sam.settle()
        assert sam.tie(ada).tier == "cold"


def test_ageing_by_one_day_equals_a_rebuild_at_every_boundary(sam, move_to):
    ages = sorted({boundary + step for boundary in BOUNDARIES for step in (-1, 0, 1)})
    sam.upload("Email\n" + "".join(f"p{age}@x.example\n" for age in ages))
    ends = [(pair, age) for age in ages for pair in permutations([sam.email, f"p{age}@x.example"])]
    sam.upload(mbox(*(mail(*pair, ago(age)) for pair, age in ends)))
    before = snapshot()
    move_to(1)
    aged = snapshot()
    rebuild_from_nothing()
    assert before != aged == snapshot()
