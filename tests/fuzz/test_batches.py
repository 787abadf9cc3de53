from collections import Counter
from fractions import Fraction

from fuzz.batches import round_of, run_batch
from fuzz.branches import BRANCHES
from fuzz.findings import Finding, Outcome
from fuzz.invariants import OUR_RULEBOOKS
from fuzz.plan import Plan
from tests.fuzz.seeded import batches_run


def test_the_quick_profile_is_clean_and_reaches_every_branch_and_invariant():
    goals = {*BRANCHES, *(rule.name for rulebook in OUR_RULEBOOKS for rule in rulebook.invariants)}
    tally = Counter()
    for number, outcomes in enumerate(batches_run(Plan(), rounds=6), start=1):
        for outcome in outcomes:
            assert outcome.finding is None
            tally += outcome.tally
        if number >= len(round_of(Plan())) and goals <= set(tally):
            break
    assert goals - set(tally) == set()


def cases_of(plan, seed, fails=lambda _: False, *, reuse=False):
    cases = []

    def examine(case):
        cases.append(case)
        return Outcome(case, finding=Finding.crash(case, "", "") if fails(case) else None)

    run_batch(round_of(plan)[0], seed, plan, examine, reuse=reuse)
    return cases


def test_a_target_gets_positive_costs_with_the_ratio_and_sizes_asked_for():
    cases = cases_of(Plan("mine:divide", k=Fraction(5, 2), max_agents=2, max_chores=4), "0")
    assert cases
    for case in cases:
        assert {cost for row in case.costs for cost in row} == {2, 5}
        assert case.n <= 2
        assert case.m <= 4


def test_the_seed_decides_the_cases():
    plan = Plan("mine:divide")
    assert cases_of(plan, "1") == cases_of(plan, "1") != cases_of(plan, "2")


def test_the_database_puts_an_earlier_failure_first(tmp_path):
    plan = Plan("mine:divide", database=tmp_path)
    failure = cases_of(plan, "1", lambda case: case.m >= 5)[-1]
    assert failure.m >= 5
    assert cases_of(plan, "2", reuse=True)[0] == failure
