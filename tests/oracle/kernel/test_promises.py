"""A user's notion is decided by its definition, whatever it promises."""

import json
import random
import subprocess
import sys
import time
from itertools import combinations
from types import SimpleNamespace

import pytest

import bichores
import oracle
from oracle.certificates.checking import checked, verify
from oracle.errors import BadInput, FalseClaim
from oracle.kernel.premises import grouped_for
from oracle.kernel.problems import Problem
from oracle.notions import All, Any, AtLeast, Exactly, Fairness, ForAll, Not, Notion, ThereIs, parse_claim
from tests.known import DATA
from tests.oracle.plain import Plain


@pytest.fixture
def mine(monkeypatch):
    module = SimpleNamespace()
    monkeypatch.setitem(sys.modules, "mine", module)
    return module


def textbook_ef2(p):
    def passes(i, j, e, f):
        load = p.own_cost(i) - p.cost(i, e) - p.cost(i, f)
        return All(p.holds(i, e), p.holds(i, f), load <= p.cost(i, p.bundle(j)))

    pairs = list(combinations(p.chores, 2))
    others = [(i, j) for i in p.agents for j in p.agents if i != j]
    return All(Any(p.size(i) <= 2, [passes(i, j, e, f) for e, f in pairs]) for i, j in others)


def plainly_ef2(t, x):
    loads = [sum(sorted(t.costs[i][e] for e in x[i])[:-2]) for i in t.agents]
    return all(loads[i] <= t.cost(i, x[j]) for i in t.agents for j in t.agents)


# Each definition, its quantifier, and its meaning. All but the last two break the promise of symmetry.
DEFINITIONS = [
    (textbook_ef2, None, plainly_ef2),
    (lambda p: p.size(0) < p.size(1), None, lambda t, x: len(x[0]) < len(x[1])),
    (lambda p: p.own_cost(0) > p.own_cost(1), None, lambda t, x: t.cost(0, x[0]) > t.cost(1, x[1])),
    (
        lambda p: All(p.holds(1, 0), Not(p.holds(1, p.chores[-1]))),
        None,
        lambda t, x: 0 in x[1] and t.m - 1 not in x[1],
    ),
    (lambda p: p.size(0) >= len(p.chores) - 1, None, lambda t, x: len(x[0]) >= t.m - 1),
    (
        lambda p, q: p.own_cost(0) <= q.own_cost(0),
        ForAll(trades=True),
        lambda t, x: t.cost(0, x[0]) == 0,
    ),
    (
        lambda p, q, i: All(p.same_bundle(i, q), q.size(0) <= 1),
        ThereIs(),
        lambda t, x: all(any(y[i] == x[i] and len(y[0]) <= 1 for y in t.partitions) for i in t.agents),
    ),
    (
        lambda p: All(p.own_cost(i) * p.n <= p.cost(i, p.chores) for i in p.agents),
        None,
        lambda t, x: t.holds(x, "prop"),
    ),
    (
        lambda p, q, i: All(
            p.same_bundle(i, q), [Exactly(p.own_cost(i) <= q.cost(i, q.bundle(j))) for j in p.agents]
        ),
        ThereIs(),
        lambda t, x: t.holds(x, "eef"),
    ),
]


@pytest.mark.parametrize("number", range(len(DEFINITIONS)))
def test_a_false_promise_of_symmetry_never_gives_a_false_verdict(number, mine):
    define, quantifier, means = DEFINITIONS[number]
    mine.notion = Notion("own", "Words.", define, quantifier=quantifier, symmetric=True)
    rng = random.Random(number)
    for _ in range(8):
        n, m = rng.choice([(2, 3), (2, 5), (3, 4)])
        rows = [rng.choices(rng.choice([[1], [1, 3], [0, 2]]), k=m) for _ in range(2)]
        truth, other = Plain([rng.choice(rows) for _ in range(n)]), rng.choice(["ef1", "po", "balanced"])
        meeting = [x for x in truth.allocations if means(truth, x)]
        judge = oracle.Oracle(truth.costs)
        assert sorted(judge.allocations("mine:notion")) == sorted(meeting), truth
        found = judge.find(f"mine:notion & {other}")
        assert found.value in ([x for x in meeting if truth.holds(x, other)] or [None]), truth
        bundles = rng.choice(truth.allocations)
        graded = judge.check(bundles, "mine:notion")
        assert (graded.value is None) == (bundles in meeting), (truth, bundles)
        assert verify(found.certificate) == verify(graded.certificate) == []


def test_only_a_promise_that_is_seen_to_hold_groups_the_chores(mine):
    problem, grouped = Problem([[1, 1, 2, 3]] * 2, [1, 1]), []
    for define, quantifier, _ in DEFINITIONS:
        mine.notion = Notion("own", "Words.", define, quantifier=quantifier, symmetric=True)
        grouped.append(grouped_for(problem, parse_claim("mine:notion").demands).grouped)
    assert grouped == [False] * 7 + [True, False]
    mine.notion = Notion("own", "Words.", DEFINITIONS[7][0], symmetric=True)
    assert grouped_for(problem, parse_claim("mine:notion").demands).grouped


def test_the_false_proof_that_version_2_accepted_is_rejected(mine):
    mine.ef2 = Notion("ef2", "EF2", textbook_ef2, symmetric=True)
    document = json.loads((DATA / "false-proof-v2.json").read_text())
    assert verify(document) == ["none"]
    assert bichores.verify(document).valid is False


def test_a_proof_that_no_witness_exists_needs_its_lemmas(mine):
    define, quantifier, _ = DEFINITIONS[-1]
    mine.eef = Notion("eef", "Words.", define, quantifier=quantifier)
    document = oracle.find([[3, 1, 1, 1], [1, 3, 1, 1], [3, 1, 2, 9]], "mine:eef & eq").certificate
    assert verify(document) == []
    document = oracle.find([[4, 1, 1], [4, 1, 2], [5, 1, 2]], "mine:eef").certificate
    assert checked(document).statements[0].evidence["lemmas"]
    del document["evidence"]["proofs"]["none"]["lemmas"]
    with pytest.raises(FalseClaim):
        verify(document)


def test_a_loop_over_an_unknown_bundle_is_refused(mine):
    mine.light = Notion("light", "Words.", lambda p: All(p.cost(0, e) <= 1 for e in p.bundle(0)))
    judge = oracle.Oracle([[1, 2], [1, 1]])
    assert judge.check([[0], [1]], "mine:light").value is None
    with pytest.raises(BadInput, match="a bundle may be unknown"):
        judge.find("mine:light")


def test_a_subclass_of_fairness_is_decided_by_its_own_formula_at_any_size(mine):
    class Stricter(Fairness):
        def _define(self, p):
            return All(super()._define(p), p.size(0) <= 1)

    mine.stricter = Stricter("ef", "1", "Words.")
    bundles = [list(range(501)), list(range(501, 1002))]
    document = oracle.Oracle([[1] * 1002] * 2).check(bundles, "ef1").certificate
    with pytest.raises(FalseClaim):
        verify(document | {"claims": {"meets": "mine:stricter"}})


def test_a_member_of_the_maximin_family_may_drop_a_chore(mine):
    mine.mms1 = Fairness("mms", "1", "Without their hardest chore, nobody is over their maximin share.")
    judge = oracle.Oracle([[3, 3, 2, 2, 2]] * 2)
    assert judge.check([[0, 1, 2], [3, 4]], "mine:mms1").value is None
    assert judge.check([[0, 1, 2, 3], [4]], "mine:mms1").value.load == 7
    assert judge.find("mine:mms1 & po").proved().basis == "proof"


def test_the_time_limit_ends_a_definition_that_never_would(mine):
    def endless(p):
        while True:
            p.own_cost(0)
            time.sleep(0.001)

    mine.endless = Notion("endless", "Words.", endless)
    for costs in [[1, 2]] * 2, [list(range(40))] * 2:
        with pytest.raises(oracle.Undecided, match="time limit"):
            oracle.find(costs, "mine:endless", time_limit=0.05)


def test_importing_the_kernel_loads_no_engine():
    script = (
        "import sys, oracle.kernel.checks, oracle.kernel.prices, oracle.certificates.checking\n"
        "print([m for m in sys.modules if m.startswith(('oracle.engines', 'oracle.search', 'numpy'))])"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"


@pytest.mark.parametrize(
    "define",
    [
        lambda p: All(p.holds(i, 0) == p.holds(i, 1) for i in p.agents),
        lambda p: p.bundle(0) == {},
        lambda p: All([p.own_cost(i) <= p.cost(i, p.bundle(j)) for j in p.agents] for i in p.agents),
        lambda p: Not([p.size(0) <= 1]),
        lambda p: AtLeast(p.n / 4, [p.size(i) <= 1 for i in p.agents]),
    ],
    ids=["== on formulas", "== on a bundle", "a nested list", "Not of a list", "a count in parts"],
)
def test_a_definition_that_a_search_would_misread_is_refused(define, mine):
    mine.odd = Notion("odd", "Words.", define)
    with pytest.raises(BadInput, match="mine:odd raised TypeError"):
        oracle.find([[1, 3], [3, 1]], "mine:odd")


def test_the_items_of_a_bundle_mean_the_same_in_checking_and_in_searching(mine):
    mine.light = Notion("light", "Words.", lambda p: All(p.cost(0, e) <= 1 for e, _ in p.bundle(0).items()))
    judge = oracle.Oracle([[1, 3], [3, 1]])
    assert judge.check([[0], [1]], "mine:light")
    assert not judge.find("mine:light")
