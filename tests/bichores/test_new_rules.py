"""A rule that is only registered must work in `Instance`, `check` and certificates, and stop `solve`."""

import json
import random
from fractions import Fraction
from itertools import product

import pytest

from bichores import InputError, Instance, certify, check, solve, verify
from oracle.kernel.problems import Row
from oracle.rules import RULES, Layout, Rule

COSTS = {"Ana": {"Bins": 1, "Oven": 3, "Lawn": 3}, "Bo": {"Bins": 3, "Oven": 1, "Lawn": 1}}


def _most_kilos(given, _n):
    kilos = dict(enumerate(given["kilos"]))
    return [Row("most_kilos", i, kilos, most=most) for i, most in enumerate(given["most_kilos"])]


def _one_of(given, n):
    return [Row("one_of", i, dict.fromkeys(group, 1), most=1) for group in given["one_of"] for i in range(n)]


@pytest.fixture(autouse=True)
def _rules(monkeypatch):
    for rule in (
        Rule("kilos", Layout.PER_CHORE, lambda *_: (), title="kilos", whole=False),
        Rule(
            "most_kilos",
            Layout.PER_AGENT,
            _most_kilos,
            title="limits on kilos",
            demand="{agent} carries at most {bound} kilo{s}",
            breach="{agent} carries {found} kilo{s}, but may carry {bound}",
            whole=False,
            needs="kilos",
        ),
        Rule("one_of", Layout.GROUPS, _one_of, title="groups", breach="{agent} has {found} of {chores}"),
    ):
        monkeypatch.setitem(RULES, rule.key, rule)


def test_each_layout_is_read_in_the_users_names():
    instance = Instance(COSTS, kilos={"Oven": 2.5, "Lawn": 4}, most_kilos={"Bo": "9/2"})
    assert instance.constrained
    assert instance.constrain(one_of=[["Lawn", "Oven"]]).constraints() == {
        "kilos": [0, "5/2", 4],
        "most_kilos": [None, "9/2"],
        "one_of": [[2, 1]],
    }
    assert "Most kilos" in instance._repr_html_()


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"kilo": 1}, 'There is no rule "kilo". Choose from '),
        ({"most_kilos": 1}, "`most_kilos` needs `kilos` too"),
        ({"kilos": {"Oven": -1}}, '`kilos` for chore "Oven" must be a number, 0 or more, not -1'),
        ({"kilos": [1, None, 1]}, '`kilos` for chore "Oven" must be a number'),
        ({"one_of": ["Bins", "Oven"]}, "must be a list of groups"),
        ({"one_of": [["Bins", "Owen"]]}, 'no chore named "Owen"'),
        ({"one_of": [["Bins", "Bins"]]}, "listed twice"),
    ],
)
def test_a_bad_setting_is_named(rules, message):
    with pytest.raises(InputError, match=message):
        Instance(COSTS, **rules)


def test_a_breach_is_worded_by_its_rule():
    instance = Instance(COSTS, kilos=[1, 2.5, 4], most_kilos={"Bo": 4.5}, one_of=[["Oven", "Lawn"]])
    assert check(instance, {"Ana": ["Bins"], "Bo": ["Oven", "Lawn"]}).broken_constraints == [
        "Bo carries 6.5 kilos, but may carry 4.5.",
        "Bo has 2 of Oven and Lawn.",
    ]


@pytest.mark.parametrize("algorithm", ["auto", "lwz", "ef1", "market", "exact"])
def test_solve_refuses_a_rule_that_it_does_not_know(algorithm):
    with pytest.raises(InputError, match="does not know `one_of`"):
        solve(Instance(COSTS, one_of=[["Oven", "Lawn"]]), algorithm)


def test_pareto_optimality_is_judged_among_the_allocations_that_keep_the_rules():
    dice, outcomes = random.Random(0), set()
    for _ in range(60):
        costs = [dice.choices([0, 1, 2, 5], k=4) for _ in range(3)]
        kilos, most = dice.choices([1, 2, Fraction(1, 2)], k=4), dice.choices([2, 3, None], k=3)
        feasible = {}
        for owners in product(range(3), repeat=4):
            bundles = [[e for e in range(4) if owners[e] == i] for i in range(3)]
            carried = [sum(kilos[e] for e in bundle) for bundle in bundles]
            if owners[0] != owners[1] and all(carried[i] <= (most[i] or 99) for i in range(3)):
                feasible[tuple(sum(costs[i][e] for e in bundles[i]) for i in range(3))] = bundles
        if not feasible:
            continue
        own = dice.choice(sorted(feasible, key=sum)[:4])
        optimal = not any(other != own and all(map(int.__le__, other, own)) for other in feasible)
        instance = Instance(costs, kilos=kilos, most_kilos=most, one_of=[[0, 1]])
        found = certify(instance, feasible[own])
        assert found.report.pareto_optimal == found.pareto_optimal == optimal
        verdicts = verify(json.loads(json.dumps(found.certificate))).verdicts
        assert {(verdict.holds, verdict.basis) for verdict in verdicts} == {(True, "proof")}
        outcomes.add((optimal, found.report.prices is None))
    assert outcomes == {(True, True), (True, False), (False, True)}
