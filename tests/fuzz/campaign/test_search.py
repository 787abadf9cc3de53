from fractions import Fraction

import pytest

from examples.algorithms import round_robin
from fuzz.campaign.examiner import crash, stall
from fuzz.campaign.plan import Outcome, Plan, Scope, read_plan
from fuzz.campaign.search import Campaign, settle
from fuzz.campaign.workers import Examiners
from fuzz.harness.findings import Case
from fuzz.mutants import without_reindexing
from oracle import Oracle
from oracle.domains import DOMAINS
from tests.fuzz.seeded import failure_of, first_failure


def settled(plan, failure):
    settle(campaign := Campaign(plan, seen=Outcome(failure=failure)), seconds=600)
    return campaign


def test_a_rare_fault_shows_in_the_output_alone_and_shrinks_to_the_least_size_known():
    plan = Plan(without_reindexing, "po,efx", scope=Scope(k=Fraction(2)))
    failure = settled(plan, first_failure(plan, rounds=10, only="large")).seen.failure
    assert failure.case.n <= 5
    assert failure.case.m <= 15
    assert not failure.smallest


def test_a_smaller_failure_that_no_cut_reaches_is_found_by_trying_every_smaller_instance():
    def picky(costs):
        assert len(costs) != 3
        assert costs != [[1, 3]]
        return [0] * len(costs[0])

    plan = Plan(picky, scope=Scope(k=Fraction(3)))
    failure = settled(plan, failure_of(plan, Case([[1], [3], [3]]))).seen.failure
    assert (failure.case.costs, failure.smallest) == ([[1, 3]], True)


def test_a_finding_stays_inside_the_domain():
    plan = Plan(lambda _: None, scope=Scope(DOMAINS["positive"], agents=range(3, 6), chores=range(2, 9)))
    failure = settled(plan, failure_of(plan, Case([[10**9, 7, 5, 3]] * 5))).seen.failure
    assert (failure.case.costs, failure.smallest) == ([[1, 1]] * 3, True)


def test_a_failure_that_does_not_come_again_is_kept_and_marked():
    campaign = settled(Plan(lambda _: [[0, 1]]), crash(Case([[1, 2]]), "", "AssertionError"))
    assert (campaign.holds, campaign.repeatable) == (False, False)


@pytest.mark.parametrize(("hangs", "holds", "name"), [(True, False, "terminates"), (False, None, None)])
def test_a_stall_of_one_of_our_algorithms_is_never_reported_as_a_crash(hangs, holds, name, monkeypatch):
    def examine(_examiners, case, patience=None):
        """Three agents are too many for a short wait, and for a long one too if it `hangs`."""
        if case.algorithm and case.n >= 3 and (hangs or patience):
            return Outcome(cases=1, failure=stall(case, 1))
        return Outcome(cases=1, failure=failure_of(plan, case))

    monkeypatch.setattr(Examiners, "examine", examine)
    plan = read_plan("market", "", None, costs=None, k=None, agents=10, chores=50)
    campaign = settled(plan, stall(Case([[1, 2]] * 4, suite="solve", algorithm="market"), 1))
    assert (campaign.holds, campaign.seen.failure and campaign.seen.failure.name) == (holds, name)


@pytest.mark.parametrize(("claim", "chores"), [("mms(3/2)", 9), ("mms(<5/3)", "7..7")])
def test_the_walk_climbs_to_round_robins_tight_example(claim, chores):
    plan = read_plan(round_robin, claim, None, costs="any", k=None, agents="3..3", chores=chores)
    costs = first_failure(plan, 3).case.costs
    assert Oracle(costs).check(round_robin(costs), claim).value
