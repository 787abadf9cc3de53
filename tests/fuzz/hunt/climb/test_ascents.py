import math
from fractions import Fraction
from itertools import permutations, product
from random import Random

import pytest

from fuzz.hunt.arguments import read_question
from fuzz.hunt.climb.ascents import Annealer
from fuzz.hunt.climb.sketches import Sketch
from oracle import Oracle
from oracle.domains import parse_domain
from oracle.notions.fairness import FORMS


def asked(claim, n, m, costs="any", **options):
    return read_question(claim, n, m, parse_domain(costs), **options)


def drawn(n, m, dice):
    """Few types and few values, so that twins, ties and free chores all occur."""
    table = [dice.choices([0, 1, 2, 3, 7, 8, 20], k=m) for _ in range(n)]
    return Sketch(table, dice.choices(range(n), k=n), dice.choices(range(m), k=m)).tidied()


def height(question, sketch):
    return Annealer(question).ascend(sketch, 1, 0, Random(0)).height


def least_ratio(costs, weights, family, drop):
    """By brute force, with no floor of 1: when ratios of 1 are left out, and when they count."""
    n, m = len(costs), len(costs[0])

    def splits(chores, parts):
        for owners in product(range(parts), repeat=len(chores)):
            yield [[e for e, owner in zip(chores, owners, strict=True) if owner == j] for j in range(parts)]

    def cost(i, bundle, j):
        return Fraction(sum(costs[i][e] for e in bundle), weights[j])

    def share(i, chores, parts):
        return min(max(cost(i, part, j) for j, part in enumerate(split)) for split in splits(chores, parts))

    shares = [share(i, range(m), n) for i in range(n)] if family == "mms" else []

    def ratio(bundles, i, j):
        own = sorted(costs[i][e] for e in bundles[i] if drop != "x+" or costs[i][e])
        load = Fraction(sum(own[:-1] if drop == "1" else own[1:] if drop else own), weights[i])
        bound = {
            "ef": lambda: cost(i, bundles[j], j),
            "eq": lambda: cost(j, bundles[j], j),
            "prop": lambda: Fraction(sum(costs[i]), sum(weights)),
            "mms": lambda: shares[i],
            "pmms": lambda: share(i, bundles[i] + bundles[j], 2),
        }[family]()
        return load and (load / bound if bound else math.inf)

    ratios = [{0, *(ratio(b, *pair) for pair in permutations(range(n), 2))} for b in splits(range(m), n)]
    return min(max(each - {1}) for each in ratios), min(map(max, ratios))


@pytest.mark.parametrize(
    ("name", "form"),
    [*((notion.name, form) for notion, form in FORMS.items()), ("pmms", ("pmms", "", False))],
)
def test_the_height_is_the_least_ratio_of_any_allocation(name, form):
    dice, (family, drop, weighted) = Random(name), form
    for n, m in (2, 6), (2, 5), (3, 4), (3, 5):
        weights, sketch = dice.choices([1, 1, 3], k=n) if weighted else None, drawn(n, m, dice)
        low, high = least_ratio(sketch.costs, weights or [1] * n, family, drop)
        assert low - 1e-9 <= height(asked(name, n, m, weights=weights), sketch) <= high + 1e-9, sketch


@pytest.mark.parametrize("side", ["po", "balanced", "ef1 & po", "eq1(3/2)", "mms(2-1/n)"])
def test_the_height_under_a_side_claim_is_the_oracles_least_factor(side):
    dice = Random(side)
    for notion in 3 * ["ef", "eq", "prop"]:
        sketch = drawn(3, 6, dice)
        least = Oracle(sketch.costs).least(notion, side).value
        found = height(asked(f"{notion} & {side}", 3, 6, worst=notion), sketch)
        assert max(1, found) == pytest.approx(least[0] if least else math.inf), sketch


@pytest.mark.parametrize("domain", ["any", "positive", "personal", "ordered", "restricted", "normalised"])
def test_an_ascent_rises_within_the_domain_and_rounding_keeps_its_height(domain):
    question, dice = asked("efx", 3, 7, domain), Random(1)
    climber, gains = Annealer(question), []
    for _ in range(4):
        if start := climber.fitted(Sketch.random(question, 3, 7, dice).enlarged()):
            end = climber.ascend(start, 0.01, 300, dice)
            rounded = climber.rounded(end, end.height * 0.98)
            assert end.costs in question.domain
            assert rounded.costs in question.domain
            assert end.height == pytest.approx(height(question, end))
            assert height(question, rounded) >= end.height * 0.98
            gains.append(end.height - height(question, start))
    assert min(gains) >= 0 < max(gains)


def test_reshaping_reaches_any_size_and_splits_types():
    dice, sketch = Random(0), Sketch.of([[1, 5, 1, 5], [2, 3, 2, 3], [1, 5, 1, 5]])
    assert (sketch.table, sketch.agents, sketch.supply) == ([[1, 5], [2, 3]], [0, 1, 0], [2, 2])
    relatives = [sketch.reshaped(n, m, dice) for n, m in 20 * [(1, 1), (4, 6)]]
    assert [each.size for each in relatives] == 20 * [(1, 1), (4, 6)]
    assert max(len(each.table) for each in relatives) > 2 < max(len(each.supply) for each in relatives)
