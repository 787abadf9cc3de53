"""What the conformance test's instances are too small to show, and the formulas under unknown costs."""

import random
from fractions import Fraction

import pytest

import oracle
from oracle.kernel.formulas import AtLeast, Inequality
from oracle.kernel.ranges import Shape, meets
from oracle.notions import parse_claim
from tests.oracle.plain import Plain
from tests.oracle.test_conformance import assert_proved

NAMES = ["ef2", "ef3", "tefx", "pmms", "gmms", "eef", "eef1", "eefx", "mefs", "m1s", "mxs"]


def holds_at(formula, values):
    if isinstance(formula, AtLeast):
        return sum(holds_at(part, values) for part in formula.parts) >= formula.count
    if not isinstance(formula, Inequality):
        return formula
    gap = formula.bound - formula.load
    slack = gap.constant + sum(values[variable] * times for variable, times in gap.terms.items())
    return slack > 0 if formula.strict else slack >= 0


@pytest.mark.parametrize("name", NAMES)
def test_the_formula_under_unknown_costs_agrees_with_brute_force(name):
    rng, shape, outcomes = random.Random(name), Shape((0, 1, 2), (3, 1, 1), (1, 1, 1)), set()
    for held in [3, 1, 1, 0, 0, 0, 0, 0, 0], [3, 0, 0, 0, 1, 0, 0, 0, 1], [1, 1, 0, 1, 0, 0, 1, 0, 1]:
        formula = meets(shape, parse_claim(f"{name}(9/8)"), held)
        copies = iter(range(3))
        bundles = [
            [next(copies) for _ in range(a)] + [3] * b + [4] * c
            for a, b, c in (held[:3], held[3:6], held[6:])
        ]
        for _ in range(4):
            values = rng.choices([0, 1, 2, 3, 7], k=9)
            truth = Plain([[values[3 * i + kind] for kind in shape.kinds] for i in range(3)])
            expected = truth.holds(bundles, name, Fraction(9, 8))
            assert holds_at(formula, values) == expected, (truth, bundles)
            outcomes.add(expected)
    assert name == "eef" or outcomes == {True, False}


@pytest.mark.parametrize("engine", ["auto", "highs"])
def test_a_group_of_three_can_do_what_no_pair_can(engine):
    """Only all three bundles together can be split into 9, 9 and 8."""
    costs, bundles = [[5, 5, 6, 2, 2, 2, 2, 2], [0] * 8, [0] * 8], [[0, 1], [2], [3, 4, 5, 6, 7]]
    judge = oracle.Oracle(costs, engine)
    for name, factor in ("pmms", 1), ("gmms", Fraction(10, 9)):
        answer = judge.factor(bundles, name)
        assert answer.value == factor
        assert_proved(answer)
