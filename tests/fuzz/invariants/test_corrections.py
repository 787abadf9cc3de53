"""The smallest known instances that show why the paper's text needs care."""

from bichores import check, solve
from fuzz.harness.findings import Case
from fuzz.invariants.runs import PriceList, State
from fuzz.mutants import without_reindexing


def state(costs, prices, bundles):
    easy = [{e for e, cost in enumerate(row) if cost == 1} for row in costs]
    priced = PriceList(easy, 1, dict(enumerate(prices)))
    return State(Case(costs), list(map(frozenset, bundles)), priced, frozenset())


def test_lemma_3_3_fails_for_an_agent_without_chores():
    costs = [[3, 1], [1, 3]]
    now = state(costs, prices=[3, 1], bundles=[{0, 1}, set()])
    assert now.bundles[0] <= now.prices.mpb[0]
    assert now.low_group == [1]
    assert now.prices.powers[1] == -1, "Alpha is 1/k."
    assert now.prices.high_chores == {0}
    assert costs[1][0] == 1


def test_paths_as_written_leave_a_group_that_is_not_pef1():
    now = state([[1, 1], [1, 1]], prices=[1, 1], bundles=[{0, 1}, set()])
    paths = [(i, j) for j in now.agents for i in now.reaching(j, now.agents) if i != j]
    assert paths == [(1, 0)]
    assert not now.but_dearest[1] > now.earnings[0], "The text's condition."
    assert now.but_dearest[0] > now.earnings[1], "The corrected one."
    assert not now.is_pef1([0, 1])


def test_without_reindexing_the_result_can_be_dominated():
    easy = [range(4), [4], range(5, 10), [4], range(10, 15)]
    costs = [[1 if chore in own else 2 for chore in range(15)] for own in easy]
    assert check(costs, without_reindexing(costs)).pareto_optimal is False
    assert check(costs, solve(costs, "lwz").bundles).pareto_optimal
