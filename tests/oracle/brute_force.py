"""Every allocation of a tiny instance, judged with no pruning and with none of the oracle's code."""

import math
import random
from fractions import Fraction
from itertools import product

PALETTES = {
    "k = 2": [1, 2],
    "k = 7/2": [2, 7],
    "k = 10^9": [1, 10**9],
    "k = 10^20": [1, 10**20],
    "k = 1000001/1000000": [1, Fraction(1000001, 1000000)],
    "binary": [0, 3],
    "zero and k = 10^9": [0, 1, 10**9],
    "many values": [0, 1, 2, 3, 5, 8, 13],
}


class BruteForce:
    def __init__(self, costs):
        self.costs = costs
        self.agents, chores = range(len(costs)), range(len(costs[0]))
        self.allocations = [
            [[chore for chore in chores if owners[chore] == agent] for agent in self.agents]
            for owners in product(self.agents, repeat=len(chores))
        ]
        profiles = {self.profile(bundles) for bundles in self.allocations}
        self.frontier = {p for p in profiles if not any(at_most_and_different(q, p) for q in profiles)}

    def cost(self, agent, bundle):
        return sum(self.costs[agent][chore] for chore in bundle)

    def profile(self, bundles):
        return tuple(self.cost(agent, bundles[agent]) for agent in self.agents)

    def dominates(self, better, worse):
        return at_most_and_different(self.profile(better), self.profile(worse))

    def is_pareto_optimal(self, bundles):
        return self.profile(bundles) in self.frontier

    def factor(self, bundles):
        ratios = [1]
        for agent, rival in product(self.agents, repeat=2):
            for dropped in bundles[agent]:
                kept = self.cost(agent, set(bundles[agent]) - {dropped})
                other = self.cost(agent, bundles[rival])
                if kept:
                    ratios.append(Fraction(kept) / other if other else math.inf)
        return max(ratios)

    def candidates(self, pareto_optimal):
        return [x for x in self.allocations if not pareto_optimal or self.is_pareto_optimal(x)]

    def efx(self, pareto_optimal):
        return [x for x in self.candidates(pareto_optimal) if self.factor(x) == 1]

    def best_factor(self, pareto_optimal):
        return min(map(self.factor, self.candidates(pareto_optimal)))


def at_most_and_different(first, second):
    return first != second and all(a <= b for a, b in zip(first, second, strict=True))


def random_costs(palette, seed, most_allocations=250):
    """Up to four agents, now and then with equal or proportional rows."""
    rng = random.Random(f"{palette} {seed}")
    n = rng.randint(2, 4)
    m = rng.randint(n - 1, int(math.log(most_allocations, n)) if n < 4 else 4)
    costs = [rng.choices(PALETTES[palette], k=m) for _ in range(n)]
    if rng.random() < 0.3:
        scale = rng.choice([1, 3])
        costs[-1] = [scale * cost for cost in costs[0]]
    return costs
