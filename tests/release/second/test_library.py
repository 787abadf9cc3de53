"""The names that `bichores`, `oracle` and `oracle.notions` gained, and notions of one's own."""

import importlib
import json
import math
from fractions import Fraction
from itertools import product

import pytest

import bichores
import oracle
from oracle import notions

ZEROS = [[2, 1, 0], [2, 0, 1]]
PAIR = 2 * [[1, 1, 1, 4]]
MIXED = [[0, 1, 3, 3, 5], [2, 0, 2, 2, 7], [1, 4, 4, 4, 2]]
WEIGHTS = [1, 2, 3]

# How many of the 243 allocations of MIXED meet each claim, with these WEIGHTS.
COUNTS = {
    "ef": 4,
    "ef1": 64,
    "efx": 17,
    "efx+": 35,
    "prop": 16,
    "prop1": 204,
    "propx": 60,
    "propx+": 79,
    "mms": 60,
    "eq": 0,
    "eq1": 58,
    "eqx": 13,
    "wef": 4,
    "wef1": 56,
    "wefx": 21,
    "wprop": 18,
    "wprop1": 168,
    "wpropx": 43,
    "wmms": 18,
    "balanced": 90,
    "po": 16,
    "fpo": 14,
    "utilitarian": 1,
    "egalitarian": 4,
    "leximin": 2,
    "ef(3/2)": 12,
    "ef(<3/2)": 8,
    "efx(2) & fpo": 3,
}


@pytest.fixture
def own(folder, monkeypatch):
    monkeypatch.syspath_prepend(folder)
    return importlib.import_module("own")


def proved_claims(certificate, allow=()):
    verification = bichores.verify(json.loads(json.dumps(certificate)), allow=allow)
    assert verification.valid is True
    assert {verdict.basis for verdict in verification.verdicts} == {"proof"}
    return certificate["claims"]


@pytest.mark.parametrize("claim", COUNTS)
def test_a_notion_keeps_its_meaning(claim):
    assert oracle.Oracle(MIXED, weights=WEIGHTS).count(claim).value == COUNTS[claim]
    found = oracle.find(MIXED, claim, WEIGHTS).value
    assert (found is None) == (COUNTS[claim] == 0)
    assert found is None or bichores.check(MIXED, found, weights=WEIGHTS).holds(claim) is True


def test_an_instance_takes_constraints():
    plain = bichores.Instance(PAIR, agents=["Ana", "Bo"], chores="ABCD", conflicts=[("Bo", "A")])
    rules = {"pinned": [("Bo", "B")], "copies": {"D": 2}, "min_load": 2, "max_load": {"Ana": 2, "Bo": 3}}
    built = bichores.Instance(PAIR, agents=["Ana", "Bo"], chores="ABCD", conflicts=[("Bo", "A")], **rules)
    expected = {"copies": [1, 1, 1, 2], "min_load": [2, 2], "max_load": [2, 3]}
    expected |= {"pinned": [[1, 1]], "conflicts": [[1, 0]]}
    assert plain.constrain(**rules).constraints() == built.constraints() == expected
    assert plain.constraints() == {"conflicts": [[1, 0]]}
    assert plain.constrain(conflicts=[("Ana", "B")]).constraints() == {"conflicts": [[0, 1], [1, 0]]}
    result = bichores.solve(built)
    assert result.bundles == {"Ana": ("A", "D"), "Bo": ("B", "C", "D")}
    assert result.report.holds(result.promise) is True
    assert not result.report.broken_constraints
    for judge in oracle.Oracle(built), oracle.Oracle(PAIR, constraints=expected):
        assert [list(map(sorted, bundles)) for bundles in judge.allocations("po")] == [[[0, 3], [1, 2, 3]]]


def test_a_report_decides_any_claim():
    costs, bundles = {"Ana": [1, 3, 3], "Bo": [3, 1, 3]}, {"Ana": [1, 2], "Bo": [0]}
    report = bichores.check(costs, bundles)
    assert (report.holds("prop1 & balanced"), report.holds("efx(5/4)")) == (True, False)
    assert (report.holds("efx(3)"), report.holds("efx(<3)"), report.holds("efx(2-1/k)")) == (
        True,
        False,
        False,
    )
    assert (report.factor("mms"), report.factor("ef")) == (Fraction(3, 2), 6)
    assert bichores.check([[1], [1]], [[0], []]).factor("ef") == math.inf
    verdict = report.verdict("efx")
    assert isinstance(verdict, bichores.Verdict)
    assert (verdict.id, verdict.holds, verdict.basis) == ("efx", False, "proof")
    assert ("Ana" in verdict.reason, verdict.name in str(verdict), verdict.answer) == (
        True,
        True,
        "no (proof)",
    )
    assert [(it.id, it.holds) for it in report.verdicts("prop1 & po")] == [("prop1", True), ("po", False)]
    assert [it.id for it in report.verdicts()] == [it.id for it in report.verdicts(report.usual_claim)]
    assert report.holds(notions.parse_claim("prop1")) is True
    view = report.views[0]
    assert (view.agent, view.cost, view.cheapest, view.dearest, view.rival, view.rival_cost) == (
        0,
        6,
        1,
        1,
        1,
        1,
    )
    limited = bichores.check(bichores.Instance(costs, max_load={"Ana": 1}), bundles)
    assert (len(limited.broken_constraints), limited.pareto_optimal) == (1, False)


def test_a_verdict_can_be_built():
    verdict = bichores.Verdict("EFX", None, "Time ran out.", id="efx", basis=None)
    assert (verdict.name, verdict.holds, verdict.reason, verdict.id) == ("EFX", None, "Time ran out.", "efx")


def test_a_certification_is_proved_on_request():
    found = bichores.certify(ZEROS)
    assert (found.certified, found.best_factor, found.efx_exists) == (True, 2, True)
    assert proved_claims(found.certificate)["least_factor"] is True
    assert {verdict.basis for verdict in found.proved().verdicts} == {"proof"}


def test_an_answer_is_proved_on_request():
    answer = oracle.find(costs=ZEROS, claim="efx & po", weights=None, engine="enumerate", time_limit=60)
    assert isinstance(answer, oracle.Answer)
    assert (answer.value, answer.engine, answer.proved().value) == (None, "enumerate", None)
    assert answer.basis in ("exact search", "proof")
    assert answer.proved().basis == "proof"
    assert proved_claims(answer.certificate) == {"none": "efx & po"}


def test_the_oracle_answers_each_question():
    judge = oracle.Oracle(PAIR, engine="auto", time_limit=60, weights=None, constraints=None)
    assert judge.find(claim="efx", hint=[[3], [0, 1, 2]]).value == [[3], [0, 1, 2]]
    assert sorted(judge.allocations(claim="efx")) == [[[0, 1, 2], [3]], [[3], [0, 1, 2]]]
    assert (judge.count(claim="efx").value, judge.count("efx").certificate) == (2, None)
    least = judge.least(notion="efx", claim="balanced")
    factor, bundles = least.value
    assert (factor, judge.factor(bundles=bundles, notion="efx").value) == (2, 2)
    assert proved_claims(least.certificate) == {"meets": "efx(2) & balanced", "none": "efx(<2) & balanced"}
    assert (judge.least("ef").value[0], judge.least("efx", "ef").value) == (Fraction(4, 3), None)
    assert judge.shares().value == [4, 4]
    assert proved_claims(judge.shares().certificate) == {"shares": ["4", "4"]}
    assert oracle.Oracle(PAIR, weights=[1, 6]).shares().value == [1, 6]
    assert judge.counterexample(conjecture="efx -> ef1").value is None
    assert sorted(map(len, judge.counterexample("efx -> balanced").value)) == [1, 3]


def test_the_oracle_says_why_an_allocation_fails():
    judge = oracle.Oracle(ZEROS)
    assert judge.check(bundles=[[0, 2], [1]], claim="ef1 & po").value is None
    answer = judge.check([[0, 2], [1]], "efx")
    why = answer.value
    assert (why.notion.name, why.agent, why.other, why.chore, why.load, why.bound) == ("efx", 0, 1, 2, 2, 1)
    assert proved_claims(answer.certificate) == {"fails": "efx"}
    wasteful = [[0, 1], [2]]
    assert judge.check(wasteful, "po").value.rival in (
        [[0], [1, 2]],
        [[0, 1, 2], []],
        [[0, 2], [1]],
        [[2], [0, 1]],
    )
    assert sum(judge.check(wasteful, "fpo").value.trade.values()) == 0


def test_claims_and_conjectures_are_parsed():
    claim = notions.parse_claim("EFX(<5/4), po & 3/2")
    assert isinstance(claim, notions.Claim)
    assert str(claim) == "efx(<5/4) & po & efx(3/2)"
    first = claim.demands[0]
    assert (first.notion, first.factor, first.strict) == (notions.NOTIONS["efx"], Fraction(5, 4), True)
    assert first == notions.Demand(notions.NOTIONS["efx"], factor=Fraction(5, 4), strict=True)
    assert notions.Claim.of(*claim.demands) == notions.Claim(claim.demands) == claim
    assert str(notions.parse_claim("efx(2-1/k)", k=Fraction(3))) == "efx(5/3)"
    assert str(notions.parse_claim("efx(2-1/k)").at(Fraction(2))) == "efx(3/2)"
    conjecture = notions.parse_conjecture("leximin -> wef1")
    assert isinstance(conjecture, notions.Conjecture)
    assert (str(conjecture.premise), str(conjecture.claim), conjecture.weighted) == ("leximin", "wef1", True)
    assert notions.parse_conjecture("efx", k=None).premise is None
    assert oracle.Oracle(PAIR).counterexample(notions.parse_conjecture("efx -> ef1")).value is None
    assert oracle.find(PAIR, notions.Claim.of(notions.Demand(notions.NOTIONS["ef"]))).value is None
    with pytest.raises(ValueError, match="efz"):
        notions.parse_claim("efz")


def test_a_notion_shows_what_it_was_given(own):
    assert (own.ef.name, own.ef.words, own.ef.title, own.efx.title) == ("ef", "Nobody envies.", "Calm", "efx")
    assert (own.ef.symmetric, own.ef.weighted, own.ef.has_factor) == (False, False, True)
    assert (own.symmetric_ef.symmetric, own.wprop.weighted, own.po.has_factor) == (True, True, False)
    assert isinstance(own.weq1, notions.Notion)
    assert (own.weq1.name, own.eqx_plus.name) == ("weq1", "eqx+")
    loaded = notions.parse_claim("any:name", load=lambda reference: own.efx)
    assert oracle.Oracle(PAIR).count(loaded).value == 2


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("ef(3/2)", "own:ef(3/2)"),
        ("ef(3/2)", "own:symmetric_ef(3/2)"),
        ("efx", "own:efx"),
        ("efx", "own:symmetric_efx"),
        ("wprop", "own:wprop"),
        ("po", "own:po"),
        ("po", "own:traded_po"),
        ("fpo", "own:fpo"),
        ("mms", "own:mms"),
    ],
)
def test_a_notion_of_ones_own_agrees_with_the_same_one_built_in(own, ours, theirs):
    costs, weights = [[1, 2, 2, 3], [2, 5, 5, 3]], [1, 2]
    judge = oracle.Oracle(costs, weights=weights)
    expected = sorted(judge.allocations(ours))
    assert 0 < len(expected) < 16
    assert sorted(judge.allocations(theirs)) == expected
    assert bichores.check(costs, expected[0], weights=weights).holds(theirs) is True
    assert proved_claims(judge.find(theirs).certificate, ["own"]) == {"meets": theirs}


def test_a_notion_of_ones_own_sees_sizes_and_the_true_costs(own):
    assert oracle.Oracle(3 * [[1, 1]]).count("own:busy").value == 6
    assert oracle.Oracle(2 * [[1.5, 1.5, 1.5]]).count("own:capped").value == 6
    assert oracle.Oracle(PAIR).least(own.ef).value[0] == Fraction(4, 3)
    why = oracle.Oracle(ZEROS).check([[0, 2], [1]], "own:efx").value
    assert (why.agent, why.chore) == (0, 2)


def test_a_fairness_notion_is_made_from_a_family_and_an_ending(own):
    judge, counts = oracle.Oracle(MIXED, weights=WEIGHTS), {"own:eqx_plus": 0, "own:weq1": 0}
    for owners in product(range(3), repeat=5):
        held = [[MIXED[i][e] for e in range(5) if owners[e] == i] for i in range(3)]
        counts["own:eqx_plus"] += all(
            sum(mine) - min(filter(None, mine), default=0) <= sum(other) for mine in held for other in held
        )
        counts["own:weq1"] += all(
            (sum(held[i]) - max(held[i], default=0)) * WEIGHTS[j] <= sum(held[j]) * WEIGHTS[i]
            for i, j in product(range(3), repeat=2)
        )
    assert {claim: judge.count(claim).value for claim in counts} == counts


def test_a_definition_is_given_a_view():
    def define(p):
        assert isinstance(p, notions.View)
        assert (p.n, list(p.agents), list(p.chores), list(p.weights)) == (2, [0, 1], [0, 1, 2], [1, 2])
        cheap = [p.cost(0, p.bundle(0)) + 1 > 2 * p.cost(0, [1, 2]), p.holds(1, 1, 2)]
        return notions.All(*cheap, p.own_cost(1) < p.cost(1, p.chores) / 3 + 1)

    claim = notions.Claim.of(notions.Demand(notions.Notion("odd", "It is odd.", define, weighted=True)))
    found = oracle.Oracle(ZEROS, weights=[1, 2]).allocations(claim)
    assert sorted(found) == [[[0], [1, 2]], [[0, 1], [2]], [[0, 2], [1]]]


def test_a_view_groups_the_chores_of_equal_cost():
    def efx(p):
        return notions.All(
            notions.Implies(
                p.holds(i, *level), p.own_cost(i) - p.cost(i, level[0]) <= p.cost(i, p.bundle(1 - i))
            )
            for i in p.agents
            for level in p.levels(i)
        )

    claim = notions.Claim.of(notions.Demand(notions.Notion("levelled", "It is EFX.", efx)))
    assert sorted(oracle.Oracle(PAIR).allocations(claim)) == [[[0, 1, 2], [3]], [[3], [0, 1, 2]]]
