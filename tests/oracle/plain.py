"""Every notion, written straight from its definition in the manual, with none of the oracle's code."""

import math
import random
import re
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations, product


class Plain:
    """A tiny instance, judged by trying everything."""

    def __init__(self, costs, weights=None, constraints=None):
        self.costs, self.weights, self.constraints = costs, weights, constraints or {}
        self.n, self.m = len(costs), len(costs[0])
        self.agents = range(self.n)
        self.copies = self.constraints.get("copies", [1] * self.m)
        self.share, self.is_fpo = cache(self._share), cache(self._is_fpo)
        self.fair_share = cache(self._fair_share)

    def __repr__(self):
        return f"Plain({self.costs}, {self.weights}, {self.constraints})"

    @cached_property
    def partitions(self):
        holders = product(*(combinations(self.agents, copies) for copies in self.copies))
        return [[[e for e in range(self.m) if i in own[e]] for i in self.agents] for own in holders]

    @cached_property
    def allocations(self):
        given = self.constraints
        least, most = given.get("min_load", [0] * self.n), given.get("max_load", [self.m] * self.n)
        return [
            x
            for x in self.partitions
            if all(e in x[i] for i, e in given.get("pinned", ()))
            and not any(e in x[i] for i, e in given.get("conflicts", ()))
            and all(least[i] <= len(x[i]) <= most[i] for i in self.agents)
            and all(self.hours(x[i]) >= low for i, low in enumerate(given.get("min_hours", ())))
            and all(
                top is None or self.hours(x[i]) <= top for i, top in enumerate(given.get("max_hours", ()))
            )
        ]

    def hours(self, bundle):
        return sum(self.constraints["hours"][chore] for chore in bundle)

    @cached_property
    def profiles(self):
        return {self.profile(x) for x in self.allocations}

    def cost(self, agent, bundle):
        return sum(self.costs[agent][chore] for chore in bundle)

    def profile(self, x):
        return tuple(self.cost(i, x[i]) for i in self.agents)

    def meeting(self, name, factor=1):
        return [x for x in self.allocations if self.holds(x, name, factor)]

    def holds(self, x, name, factor=1):
        ours = self.profile(x)
        if name == "balanced":
            return max(map(len, x)) - min(map(len, x)) <= 1
        if name == "po":
            return not any(dominates(theirs, ours) for theirs in self.profiles)
        if name == "fpo":
            return self.holds(x, "po") and self.is_fpo(ours)
        if name == "leximin":
            return sorted(ours, reverse=True) == min(sorted(p, reverse=True) for p in self.profiles)
        return self.factor(x, name) <= factor

    def factor(self, x, name):
        if measure := {"utilitarian": sum, "egalitarian": max}.get(name):
            pairs = [(measure(self.profile(x)), min(map(measure, self.profiles)))]
        else:
            pairs = [pair for i in self.agents for pair in self.loads_and_bounds(x, name, i)]
        return max(
            [Fraction(1), *(Fraction(load) / bound if bound else math.inf for load, bound in pairs if load)]
        )

    def loads_and_bounds(self, x, name, i):
        own, others = sorted(self.costs[i][e] for e in x[i]), [j for j in self.agents if j != i]
        if name == "tefx":
            return [(sum(own) - cost, self.cost(i, x[j]) + cost) for cost in own for j in others]
        if name in ("pmms", "gmms"):
            sizes = [1] if name == "pmms" else range(self.n)
            groups = [(i, *group) for size in sizes for group in combinations(others, size)]
            return [(sum(own), self.group_share(i, x, group)) for group in groups]
        if name in ("mefs", "m1s", "mxs"):
            return [(sum(own), self.fair_share(i, {"mefs": "ef", "m1s": "ef1", "mxs": "efx"}[name]))]
        weighted, family, drop = re.fullmatch(r"(w?)(ef|eef|prop|eq|mms)(.*)", name).groups()
        w = tuple(map(Fraction, self.weights if weighted and self.weights else [1] * self.n))
        if drop.isdigit():
            load = sum(own[: -int(drop)])
        else:
            load = sum(own) - min({"": [], "x": own, "x+": [cost for cost in own if cost]}[drop], default=0)
        if family == "mms":
            bounds = [self.share(i, w)]
        elif family == "eef":
            same = (y for y in self.partitions if y[i] == sorted(x[i]))
            bounds = [max(min(self.cost(i, y[j]) for j in others) for y in same)] if others else []
        elif family == "prop":
            bounds = [sum(map(Fraction.__mul__, map(Fraction, self.costs[i]), self.copies)) * w[i] / sum(w)]
        else:
            bounds = [self.cost(j if family == "eq" else i, x[j]) * w[i] / w[j] for j in others]
        return [(load, bound) for bound in bounds]

    def group_share(self, i, x, group):
        costs = [self.costs[i][e] for j in group for e in x[j]]
        return min(
            max(sum(cost for cost, holder in zip(costs, holders, strict=True) if holder == j) for j in group)
            for holders in product(group, repeat=len(costs))
        )

    def _fair_share(self, i, name):
        passing = (y for y in self.partitions if all(a <= b for a, b in self.loads_and_bounds(y, name, i)))
        return max(self.cost(i, y[i]) for y in passing)

    def _share(self, i, w):
        return min(max(self.cost(i, p[j]) * w[i] / w[j] for j in self.agents) for p in self.partitions)

    def _is_fpo(self, ours):
        """No mixture of allocations dominates it just when positive multipliers make its total least.

        Fourier and Motzkin's elimination decides whether there are such multipliers.
        """
        rows = {(*(a - b for a, b in zip(theirs, ours, strict=True)), False) for theirs in self.profiles}
        rows = {row for row in rows if not any(dominates(other[:-1], row[:-1]) for other in rows)}
        rows |= {(*(int(i == j) for j in self.agents), True) for i in self.agents}
        for i in self.agents[:-1]:  # Each row says that its product with the multipliers is >= 0, or > 0.
            pairs = product([p for p in rows if p[i] > 0], [q for q in rows if q[i] < 0])
            sums = {
                (*(a * -q[i] + b * p[i] for a, b in zip(p[:-1], q[:-1], strict=True)), p[-1] or q[-1])
                for p, q in pairs
            }
            rows = {row for row in rows if row[i] == 0} | sums
        return all(row[-2] > 0 or (row[-2] == 0 and not row[-1]) for row in rows)


def dominates(first, second):
    return first != second and all(a <= b for a, b in zip(first, second, strict=True))


def drawn(seed, constrained=False):
    """A tiny instance with zeros, ties, twins and weights."""
    rng = random.Random(seed)
    n = rng.choice([2, 2, 3, 3])
    m = rng.randint(2, 7 - n)
    values = rng.choice([[0, 1], [1, 3], [0, 1, 2], [0, 2, 3, 5, 8], [1, 2, 10**9], [Fraction(1, 3), 1, 2]])
    costs = [rng.choices(values, k=m) for _ in range(n)]
    if rng.random() < 0.3:
        costs[-1] = list(costs[0])
    if rng.random() < 0.4:
        costs = [[*row[:-1], row[0]] for row in costs]
    cells = [[i, e] for i in range(n) for e in range(m)]
    options = {
        "copies": rng.choices([1, 1, 2], k=m),
        "min_load": rng.choices([0, 1], k=n),
        "max_load": rng.choices([2, 3, m], k=n),
        "pinned": rng.sample(cells, 1),
        "conflicts": rng.sample(cells, 2),
    }
    constraints = {key: value for key, value in options.items() if constrained and rng.random() < 0.45}
    return Plain(costs, rng.choice([None, rng.choices([1, 1, 2, 3], k=n)]), constraints)
