"""Every notion, on every engine and through the kernel, against a plain brute force."""

import json
import math
import random
from fractions import Fraction

import pytest

import oracle
from oracle.certificates import checking
from oracle.certificates.checking import verify
from oracle.kernel.formulas import All, Any, Implies
from oracle.notions import NOTIONS, Fairness, ThereIs, parse_claim
from tests.known import PUBLISHED
from tests.oracle.plain import drawn

each_notion = pytest.mark.parametrize("name", NOTIONS)


def by_partitions(claim):
    notions = [demand.notion for demand in parse_claim(claim.replace("->", "&")).demands]
    return any(notion.quantifier and notion.quantifier.partitions for notion in notions)


def instances(name, count):
    """Every third has constraints."""
    for seed in range(count):
        truth = drawn(f"{name} {seed}", constrained=seed % 3 == 2)
        if not by_partitions(name) or set(truth.copies) == {1}:
            yield truth


def judge_of(truth, engine="auto"):
    return oracle.Oracle(truth.costs, engine, weights=truth.weights, constraints=truth.constraints)


def assert_proved(answer):
    assert verify(json.loads(json.dumps(answer.certificate))) == []


def assert_conforms(name, count=12):
    for truth in instances(name, count):
        judge, meeting = judge_of(truth), truth.meeting(name)
        assert sorted(judge.allocations(name)) == sorted(meeting), truth
        assert judge.count(name).value == len(meeting), truth
        for bundles in truth.allocations[:: len(truth.allocations) // 3 + 1] + meeting[:1]:
            answer = judge.check(bundles, name)
            assert (answer.value is None) == (bundles in meeting), (truth, bundles)
            assert_proved(answer)
            if NOTIONS[name].has_factor:
                answer = judge.factor(bundles, name)
                assert answer.value == truth.factor(bundles, name), (truth, bundles)
                assert_proved(answer)


@each_notion
def test_listing_checking_and_factors_agree_with_brute_force(name):
    assert_conforms(name)


@each_notion
@pytest.mark.parametrize("engine", oracle.ENGINES)
def test_each_engine_finds_an_allocation_just_where_there_is_one(name, engine):
    rng = random.Random(name)
    for truth in instances(name, 3 if engine in ("cbc", "highs") else 12):
        other = rng.choice(["po", "fpo", "ef", "eqx", "balanced", "utilitarian", "leximin", "wef1"])
        meeting = [x for x in truth.meeting(name) if truth.holds(x, other)]
        answer = judge_of(truth, engine).find(f"{name} & {other}")
        assert answer.value in (meeting or [None]), (truth, other)
        if engine == "auto":
            assert_proved(answer)


@pytest.mark.parametrize("name", [name for name, notion in NOTIONS.items() if notion.has_factor])
def test_the_least_factor_agrees_with_brute_force_and_is_proved(name):
    for truth in instances(name, 6):
        answer = judge_of(truth).least(name, "utilitarian")
        factors = [truth.factor(x, name) for x in truth.meeting("utilitarian")]
        assert (answer.value and answer.value[0]) == min(factors, default=None), truth
        assert_proved(answer)


@pytest.mark.parametrize(
    "conjecture", ["leximin -> ef1", "ef1 -> prop1", "po -> fpo", "ef -> mms", "mms -> po"]
)
def test_a_counterexample_to_an_implication_is_found_just_where_there_is_one(conjecture):
    given, wanted = conjecture.split(" -> ")
    for truth in instances(conjecture, 20):
        offending = [x for x in truth.meeting(given) if not truth.holds(x, wanted)]
        answer = judge_of(truth).counterexample(conjecture)
        assert answer.value in (offending or [None]), truth
        if offending:
            assert_proved(answer)


def test_maximin_shares_agree_with_brute_force_and_are_proved():
    for truth in instances("mms", 20):
        answer, weights = judge_of(truth).shares(), tuple(map(Fraction, truth.weights or [1] * truth.n))
        assert answer.value == [truth.share(agent, weights) for agent in truth.agents], truth
        assert_proved(answer)


@pytest.mark.parametrize("name", ["ef", "ef1", "efx", "efx+", "wef", "wef1", "wefx", "fpo"])
def test_the_kernels_arrays_agree_with_the_definitions(name, monkeypatch):
    monkeypatch.setattr(checking, "MOST_CELLS_WITHOUT_ARRAYS", 0)
    assert_conforms(name)


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("prop1", Fairness("prop", "x", "It drops the cheapest chore.").define),
        ("wefx", NOTIONS["efx"].define),
        ("efx+", NOTIONS["efx"].define),
        ("eq1", Fairness("ef", "1", "It judges others' bundles by the agent's own costs.").define),
        ("leximin", NOTIONS["egalitarian"].define),
        ("ef2", NOTIONS["ef1"].define),
        ("tefx", NOTIONS["efx"].define),
        ("pmms", NOTIONS["mms"].define),
        ("eef1", NOTIONS["eefx"].define),
        ("mxs", NOTIONS["eefx"].define),
        ("balanced", lambda p: All(Implies(p.size(i) > 0, Any(p.size(i) <= 2)) for i in p.agents)),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_a_planted_fault_in_a_definition_is_caught(name, fault, monkeypatch):
    monkeypatch.setattr(NOTIONS[name], "define", fault)
    with pytest.raises((AssertionError, oracle.FalseWitness)):
        assert_conforms(name)


@pytest.mark.parametrize("name", [name for name, notion in NOTIONS.items() if notion.breakpoints])
def test_no_verdict_changes_between_two_breakpoints(name):
    rng = random.Random(name)
    for _ in range(3):
        n, m = 2, 4 if isinstance(NOTIONS[name].quantifier, ThereIs) else 5
        weights = rng.choice([None, [1, 2], [2, 3]])
        factor = rng.choice([Fraction(1), Fraction(3, 2)]) if NOTIONS[name].has_factor else Fraction(1)
        hard = [[rng.random() < 0.5 for _ in range(m)] for _ in range(n)]
        points = sorted(NOTIONS[name].breakpoints(n, m, weights, factor))
        claim, seen = f"{name}({factor})" if factor != 1 else name, {}
        for k in (1 + Fraction(rng.randint(1, 999), 1009) ** 2 * 9 for _ in range(12)):
            costs = [[k if is_hard else 1 for is_hard in row] for row in hard]
            meeting = sorted(oracle.Oracle(costs, weights=weights).allocations(claim))
            assert seen.setdefault(sum(point < k for point in points), meeting) == meeting


@pytest.mark.parametrize("case", PUBLISHED, ids=lambda case: f"{len(case['costs'])}x{len(case['costs'][0])}")
def test_published_answers_come_out_right_and_proved(case):
    for claim in case["none"] + case["some"]:
        answer = oracle.find(case["costs"], claim, case.get("weights"))
        assert (answer.value is None) == (claim in case["none"]), claim
        assert answer.proved().basis == "proof"
        assert_proved(answer)


def test_an_infinite_least_factor_is_proved_too():
    answer = oracle.Oracle([[0, 0, 1, 1], [1, 1, 0, 1], [1, 1, 1, 0]]).least("ef", "eq & po")
    assert answer.value[0] == 1
    answer = oracle.Oracle([[1], [1]]).least("ef")
    assert (answer.value[0], answer.certificate["claims"]["none"]) == (math.inf, "ef(<inf)")
    assert_proved(answer)
