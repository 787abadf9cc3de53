"""Whole hunts for random conjectures, against every matrix and every allocation, judged word for word."""

import re
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, pairwise, permutations, product
from math import prod
from random import Random

import pytest

from fuzz.hunt import hunt
from oracle.kernel.ranges import Always
from oracle.notions import NOTIONS, Fairness

FAIR = [name for name, notion in NOTIONS.items() if isinstance(notion, Fairness)]
OTHERS = ["po", "po", "fpo", "balanced", "utilitarian", "egalitarian", "leximin"]


class Literal:
    """One instance. It shares no code with the hunter or the oracle."""

    def __init__(self, costs, weights):
        self.costs, self.agents, self.weights = costs, range(len(costs)), weights or [1] * len(costs)
        owners = product(self.agents, repeat=len(costs[0]))
        self.all = [[[e for e, j in enumerate(x) if j == i] for i in self.agents] for x in owners]
        self.profiles = {self.profile(x) for x in self.all}
        self.share = cache(self.share)

    def cost(self, i, bundle):
        return sum(self.costs[i][e] for e in bundle)

    def profile(self, x):
        return tuple(self.cost(i, x[i]) for i in self.agents)

    def share(self, i, w):
        return min(max(Fraction(self.cost(i, x[j]), w[j]) for j in self.agents) for x in self.all)

    def is_fair(self, x, demand):
        weighted, family, drop, strict, factor = re.fullmatch(
            r"(w?)(ef|prop|mms|eq)(1|x\+?|)(?:\((<?)(.*)\))?", demand
        ).groups()
        w = tuple(self.weights) if weighted else (1,) * len(x)
        for i, row in enumerate(self.costs):
            own = [row[e] for e in x[i] if row[e] or drop != "x+"]
            load = Fraction(sum(own) - ((drop and own and (max if drop == "1" else min)(own)) or 0), w[i])
            if family in ("ef", "eq"):
                judge = {j: i if family == "ef" else j for j in self.agents if j != i}
                bounds = [Fraction(self.cost(judge[j], x[j]), w[j]) for j in judge]
            else:
                bounds = [self.share(i, w) if family == "mms" else Fraction(sum(row), sum(w))]
            limits = [bound * Fraction(factor or 1) for bound in bounds]
            if load and any(load >= limit if strict else load > limit for limit in limits):
                return False
        return True

    def is_fpo(self, x):
        c, held = self.costs, [(i, e) for i in self.agents for e in x[i]]
        if any(c[i][e] and not row[e] for i, e in held for row in c):
            return False
        cycles = (cycle for size in self.agents for cycle in permutations(held, size + 1))
        return all(
            prod(c[j][e] for (_, e), (j, _) in pairwise((*cycle, cycle[0])))
            >= prod(c[i][e] for i, e in cycle)
            for cycle in cycles
        )

    def meets(self, x, demand):
        ours = self.profile(x)
        measures = {"utilitarian": sum, "egalitarian": max, "leximin": lambda p: sorted(p, reverse=True)}
        if measure := measures.get(demand):
            return measure(ours) == min(map(measure, self.profiles))
        if demand == "po":
            return not any(p != ours and all(map(int.__le__, p, ours)) for p in self.profiles)
        if demand == "balanced":
            return max(map(len, x)) - min(map(len, x)) <= 1
        return self.is_fpo(x) if demand == "fpo" else self.is_fair(x, demand)

    def holds(self, conjecture):
        *premise, claim = (part.split(" & ") for part in conjecture.split(" -> "))
        chosen = (x for x in self.all if all(self.meets(x, demand) for part in premise for demand in part))
        return (all if premise else any)(all(self.meets(x, demand) for demand in claim) for x in chosen)


def random_question(random, sizes, notions=FAIR, others=OTHERS, arrows=0.3):
    def demand():
        return random.choice(notions) + random.choice(["", "", "", "(5/4)", "(3/2)", "(2)", "(<2)"])

    def claim():
        return " & ".join([demand(), *random.choice([[], [demand()], [random.choice(others or notions)]])])

    premise = f"{random.choice([claim(), *others[-5:]])} -> " if random.random() < arrows else ""
    conjecture, (n, m) = premise + claim(), random.choice(sizes)
    types = random.choice([{}, {}, {}, {"agent_types": n - 1}, {"chore_types": 2}])
    weights = random.choices([1, 2, 3], k=n) if "w" in conjecture else None
    return conjecture, {"agents": n, "chores": m, "weights": weights, **types}


def patterns(grades, agents, chores, weights, agent_types=99, chore_types=99):
    """One matrix of each class."""
    orders = [p for p in permutations(range(agents)) if not weights or [weights[i] for i in p] == weights]
    for columns in combinations_with_replacement(product(range(grades), repeat=agents), chores):
        rows = list(zip(*columns, strict=True))
        is_first = all(sorted(zip(*(rows[i] for i in p), strict=True)) >= list(columns) for p in orders)
        if is_first and len(set(rows)) <= agent_types and len(set(columns)) <= chore_types:
            yield rows


def count_failing(conjecture, value_sets, sizes):
    return sum(
        not all(
            Literal([[v[g] for g in row] for row in rows], sizes["weights"]).holds(conjecture)
            for v in value_sets
        )
        for rows in patterns(len(value_sets[0]), **sizes)
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_census_counts_the_counterexamples_that_brute_force_does(seed):
    random = Random(seed)
    values = random.choice([(0, 1), (1, 2), (2, 7), (0, 1, 3), (1, 2, 5)])
    conjecture, sizes = random_question(
        random, [(2, 3), (3, 2)] if len(values) > 2 else [(2, 4), (3, 3), (3, 4)]
    )
    result = hunt(conjecture, values=values, keep=1, **sizes)
    assert result.complete
    assert result.counterexample_count == count_failing(conjecture, [values], sizes)


@pytest.mark.parametrize("seed", range(6))
def test_a_verdict_on_every_k_is_right_at_values_that_the_census_never_tried(seed):
    random = Random(seed)
    conjecture, sizes = random_question(random, [(2, 2), (2, 3), (3, 2)])
    result = hunt(conjecture, k="all", keep=1, **sizes)
    value_sets = [(b, a) for a in range(2, 10) for b in range(1, a)] + [(100, 101), (1, 1000)]
    assert result.complete
    assert result.counterexample_count >= count_failing(conjecture, value_sets, sizes)
    assert not any(Literal(each.costs, sizes["weights"]).holds(conjecture) for each in result.counterexamples)


@pytest.mark.parametrize("seed", range(12))
def test_a_verdict_on_all_real_costs_is_right_at_listed_ones(seed):
    random = Random(seed)
    conjecture, sizes = random_question(random, [(2, 2), (2, 3), (3, 2)])
    costs, values = random.choice([("any", (0, 1, 3)), ("positive", (1, 2, 5)), ("personal", (2, 5))])
    result = hunt(conjecture, costs=costs, **sizes)
    assert result.holds is not None or "fpo" in conjecture
    assert not (result.holds and count_failing(conjecture, [values], sizes))
    for example in result.counterexamples:
        assert not Literal(example.costs, sizes["weights"]).holds(conjecture)
        assert costs == "any" or min(map(min, example.costs)) > 0


@pytest.mark.parametrize("seed", range(8))
def test_the_lemmas_change_no_verdict(seed, monkeypatch):
    random, notions = Random(seed), [name for name in FAIR if name.endswith("x")]
    conjecture, sizes = random_question(random, [(2, 3), (2, 4), (3, 3), (3, 4)], notions, [], arrows=0)
    asked = {name: sizes[name] for name in ("agents", "chores", "weights")}
    asked["costs"] = random.choice(["any", "positive"])
    with_lemmas = hunt(conjecture, keep=1, **asked).holds
    monkeypatch.setattr(Always, "valid_lemmas", lambda _: ())
    assert with_lemmas is hunt(conjecture, keep=1, **asked).holds is not None
