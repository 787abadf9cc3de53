"""Every notion of the registry, through `check`, against the oracle's definitions and a plain brute force."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

import oracle
from bichores import InputError, Instance, check, generate, solve
from bichores.checks import assignment
from bichores.checks.fairness import has_fast_path
from oracle.engines import deadline, symmetry
from oracle.kernel.claims import ThereIs
from oracle.notions import NOTIONS, All, Claim, Demand, Fairness, Notion
from tests.bichores.checks.cases import cases

FAIRNESS = [notion for notion in NOTIONS.values() if isinstance(notion, Fairness)]
OTHERS = [name for name, notion in NOTIONS.items() if notion not in FAIRNESS and name != "fpo"]
CASES = list(cases(250, seed=0))
ROTA = {
    "Ana": {"Bins": 1, "Oven": 4, "Lawn": 3, "Post": 0},
    "Bo": {"Bins": 2, "Oven": 2, "Lawn": 2, "Post": 1},
}


def judge(case):
    return oracle.Oracle(case.costs, weights=case.weights, constraints=case.constraints)


@pytest.mark.parametrize("notion", FAIRNESS, ids=lambda notion: notion.name)
def test_each_factor_is_that_of_the_definition_and_of_the_brute_force(notion):
    outcomes = set()
    for case in CASES if has_fast_path(notion) else CASES[:80]:
        report = check(case.instance, case.bundles, weights=case.weights)
        if notion.family == "mms" and 2 in case.constraints.get("copies", ()):
            with pytest.raises(InputError, match="no agreed meaning"):
                report.holds(notion.name)
            continue
        factor = case.plain.factor(case.bundles, notion.name)
        assert report.factor(notion.name) == judge(case).factor(case.bundles, notion).value == factor, case
        assert report.verdict(notion.name).holds == report.holds(notion.name) == (factor == 1)
        assert report.holds(f"{notion.name}({factor})") is True
        assert report.holds(f"{notion.name}(<{factor})") is False
        outcomes.add(factor == 1)
    assert outcomes == {True, False}


@pytest.mark.parametrize("name", OTHERS)
def test_each_other_notion_agrees_with_the_brute_force(name):
    outcomes, quantifier = set(), NOTIONS[name].quantifier
    by_partitions = quantifier and quantifier.partitions
    for case in CASES[: 40 if by_partitions else 150]:
        if by_partitions and 2 in case.constraints.get("copies", ()):
            with pytest.raises(InputError, match=f"{name} has no agreed meaning"):
                check(case.instance, case.bundles).verdict(name)
            continue
        verdict = check(case.instance, case.bundles).verdict(name)
        assert verdict.holds == case.plain.holds(case.bundles, name), case
        assert verdict.holds or verdict.basis == "proof" or isinstance(quantifier, ThereIs)
        outcomes.add(verdict.holds)
    assert outcomes == {True, False}


def test_fpo_agrees_with_the_oracle():
    for case in CASES:
        report = check(case.instance, case.bundles)
        assert report.holds("fpo") == (judge(case).check(case.bundles, "fpo").value is None), case


def test_the_paths_for_large_instances_give_the_same_answers(monkeypatch):
    monkeypatch.setattr(assignment, "CELLS_IN_A_BLOCK", 2)
    for case in cases(150, seed=1, most_agents=4, most_chores=6):
        report = check(case.instance, case.bundles, weights=case.weights)
        for notion in filter(has_fast_path, FAIRNESS):
            assert report.factor(notion.name) == case.plain.factor(case.bundles, notion.name)
        assert report.pareto_optimal == case.plain.holds(case.bundles, "po"), case


def test_a_witness_of_envy_names_the_costs_that_it_compares():
    for case in CASES:
        report = check(case.instance, case.bundles, weights=case.weights)
        for envy, w in (report.efx_violation, [1] * 3), (report.weighted_ef1_violation, case.weights):
            if envy:
                row, own, other = case.costs[envy.agent], case.bundles[envy.agent], case.bundles[envy.rival]
                assert envy.own * w[envy.agent] == sum(row[e] for e in own) - row[envy.without]
                assert envy.theirs * w[envy.rival] == sum(row[e] for e in other)
                assert envy.own > envy.theirs


def test_fast_paths_answer_far_past_the_size_that_the_oracle_takes():
    report = solve(generate("uniform", 200, 6000, 3), "lwz").report
    report = check(report.instance, report.positions)
    assert report.holds("efx(2-1/k) & prop1 & fpo") is True
    assert report.holds("balanced") == (np.ptp(list(map(len, report.positions))) <= 1)
    assert report.holds("mms") is None
    assert report.holds("mms & eq(<1)") is False


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ("prop1", "Bo still has more than a proportional share after dropping Bins (5 against 3.5)."),
        ("eqx", "Bo still has more to do than Ana after dropping Post (6 against 0)."),
        ("mms", "Bo has 7, but no bundle of this split would cost them more than 4: "),
        ("balanced", "Bo has 4 chores, and Ana has 0."),
        ("utilitarian", "Bo saves 5 and Ana loses 4"),
        ("utilitarian(9/8)", "The total cost is 7, and it could be "),
        ("egalitarian", "The greatest cost is 7, and it could be "),
        (
            "ef2",
            "Even without their 2 hardest chores, Bo has 3, and the bundle of Ana would cost them",
        ),
        (
            "tefx",
            "Even after handing Post to Ana, Bo would have 6, and the bundle of Ana would cost them only 1.",
        ),
        ("pmms", "Bo has 7, but the chores of Ana and Bo can be split so that no bundle would cost Bo more"),
        ("pmms(<1)", "No factor is below 1."),
        ("mefs", "Bo has 7, but their share is 3: "),
        ("eef1", "No way to divide the chores would show Bo that this is EEF1."),
        ("fpo", "If Bo gives Post to Ana, then Bo saves 1 and nobody loses."),
        ("prop(3/2)", "The PROP factor is 2: Bo has more than a proportional share (7 against 3.5)."),
    ],
)
def test_each_failure_has_its_witness_in_words(claim, words):
    verdict = check(ROTA, {"Bo": ["Bins", "Oven", "Lawn", "Post"]}).verdict(claim)
    assert (verdict.id, verdict.holds) == (claim, False)
    assert words in verdict.reason


@pytest.mark.parametrize("notion", ["ef1", "eq", "mms", "balanced"])
def test_a_reason_begins_with_a_capital_unless_it_begins_with_a_users_name(notion):
    assert check([[1, 1], [1, 1]], [[0, 1], []]).verdict(notion).reason.startswith("Agent 0 ")
    assert check({"ana": [1, 1], "bo": [1, 1]}, [[0, 1], []]).verdict(notion).reason.startswith("ana ")


def test_only_the_weighted_notions_look_at_weights():
    report = check([[1] * 6] * 2, [[0, 1, 2, 3], [4, 5]], [2, 1])
    assert (report.holds("ef1"), report.holds("WEF & wprop, wmms")) == (False, True)
    assert report.factor("prop") == Fraction(4, 3)


@pytest.mark.parametrize(
    ("question", "text", "complaint"),
    [
        ("holds", "propy", "the nearest is prop"),
        ("holds", "efx(2-1/k)", "a ratio k that all rows share"),
        ("holds", "po -> efx", "conjecture"),
        ("holds", "pef1", "none were given"),
        ("holds", 3, "a claim is text"),
        ("verdict", "efx & mms", "several notions"),
        ("factor", "po", "has no factor"),
        ("factor", "efx & ef1", "has no factor"),
    ],
)
def test_a_bad_claim_is_refused_with_its_cause(question, text, complaint):
    report = check(Instance(ROTA), [[0, 1], [2, 3]])
    with pytest.raises(InputError, match=complaint):
        getattr(report, question)(text)


def test_long_numbers_are_rounded_in_words_unless_that_would_hide_the_violation():
    assert "(about 0.314159 against 0.1)" in check([[0.3141592653, 0.1]] * 2, [[0], [1]]).verdict("ef").reason
    near_tie = check([[0.3141592653, 0.3141592652]] * 2, [[0], [1]]).verdict("ef").reason
    assert "3141592653/10000000000 against" in near_tie


def test_a_subclass_or_a_copy_of_a_fairness_notion_is_decided_by_its_definition():
    class Stricter(Fairness):
        def _define(self, p):
            return All(super()._define(p), p.size(0) <= 0)

    report = check([[1, 3], [3, 1]], [[0], [1]])
    changed = Fairness("ef", "1", "It never holds.")
    changed.define = lambda _: False
    assert report.holds("ef1") is True
    for notion in Stricter("ef", "1", "EF1, and the first agent rests."), changed:
        assert report.holds(Claim.of(Demand(notion))) is False


def test_a_notion_that_asks_for_a_witness_is_worded_both_ways():
    def could_be_envy_free(p, q, i):
        return All(p.same_bundle(i, q), (q.own_cost(i) <= q.cost(i, q.bundle(j)) for j in q.agents))

    notion = Notion("hopeful", "Each could be free of envy.", could_be_envy_free, quantifier=ThereIs())
    claim = Claim.of(Demand(notion))
    (holds,) = check(ROTA, {"Ana": ["Bins", "Lawn"], "Bo": ["Oven", "Post"]}).verdicts(claim)
    (fails,) = check(ROTA, {"Bo": ["Bins", "Oven", "Lawn", "Post"]}).verdicts(claim)
    assert (holds.holds, holds.basis, fails.holds, fails.basis) == (True, "proof", False, "exact search")
    assert "Proved by such a division for each person" in holds.reason
    assert fails.reason.startswith("No way to divide the chores would show Bo that this is hopeful.")


@pytest.mark.parametrize("notion", ["mms", "wmms"])
def test_the_time_limit_is_heeded_between_the_models_of_two_maximin_shares(notion, monkeypatch):
    """On this clock, each agent's model takes one second. No search is needed, since every share is met."""
    built, greedy = [], symmetry.greedy
    monkeypatch.setattr(symmetry, "greedy", lambda problem: built.append(problem) or greedy(problem))
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: len(built)))
    costs, bundles = [[agent + 1] * 10 for agent in range(10)], [[agent] for agent in range(10)]
    assert check(costs, bundles, time_limit=3).holds(notion) is None
    assert len(built) == 3
    assert check(costs, bundles, time_limit=20).holds(notion) is True


def test_an_allocation_without_envy_is_its_own_witness_at_any_size():
    report = check([[1] * 3000] * 300, [range(i, 3000, 300) for i in range(300)], time_limit=0)
    assert report.holds("eef & eefx & m1s & mxs(<2)") is True
