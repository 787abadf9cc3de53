"""Small seeded allocations with zeros, ties, weights and constraints, and plain checks of evidence."""

import random
from fractions import Fraction
from typing import NamedTuple

from bichores import Instance
from tests.oracle.plain import Plain

PALETTES = [
    (0, 1),
    (1, 3),
    (0, 1, 2, 3, 7),
    (1, 2, 3, 4, 5),
    (2, 3, 50, 97),
    (10**20, 10**20 + 1, 10**20 + 2),
]


class Case(NamedTuple):
    costs: list
    bundles: list
    weights: list
    constraints: dict

    @property
    def instance(self):
        return Instance(self.costs, **self.constraints)

    @property
    def plain(self):
        return Plain(self.costs, self.weights, self.constraints)


def cases(count, seed, most_agents=3, most_chores=5):
    """Half have constraints, which are drawn so that the allocation keeps them."""
    dice = random.Random(seed)
    for _ in range(count):
        n, m, palette = dice.randint(1, most_agents), dice.randint(0, most_chores), dice.choice(PALETTES)
        costs = [[dice.choice(palette) for _ in range(m)] for _ in range(n)]
        kinds = {
            kind for kind in ("copies", "min_load", "max_load", "pinned", "conflicts") if dice.random() < 0.5
        }
        kinds = kinds if dice.random() < 0.5 else set()
        copies = [dice.randint(1, min(n, 2)) if "copies" in kinds else 1 for _ in range(m)]
        noise = dice.choice([0, 0.5, 100]) * max(palette)
        holders = [
            sorted(range(n), key=lambda i: costs[i][e] + Fraction(dice.random() * noise))[: copies[e]]
            for e in range(m)
        ]
        bundles = [[e for e in range(m) if i in holders[e]] for i in range(n)]
        some = [(i, e) for i in range(n) for e in range(m) if dice.random() < 0.2]
        constraints = {
            "copies": copies,
            "min_load": [max(0, len(bundle) - dice.choice([0, 0, 1])) for bundle in bundles],
            "max_load": [len(bundle) + dice.choice([0, 0, 1]) for bundle in bundles],
            "pinned": [(i, e) for i, e in some if e in bundles[i]],
            "conflicts": [(i, e) for i, e in some if e not in bundles[i]],
        }
        weights = [dice.choice([1, 1, 2, Fraction(1, 3)]) for _ in range(n)]
        yield Case(costs, bundles, weights, {kind: constraints[kind] for kind in sorted(kinds)})


def prices_prove_fpo(case, prices):
    """Linear programming duality, cell by cell."""
    limits = case.constraints
    for i, (row, bundle) in enumerate(zip(case.costs, case.bundles, strict=True)):
        load_price = prices.load_prices[i] if prices.load_prices else 0
        limit = limits.get("max_load" if load_price > 0 else "min_load")
        if prices.rates[i] <= 0 or (load_price and (not limit or limit[i] != len(bundle))):
            return False
        for e, cost in enumerate(row):
            reduced = cost / prices.rates[i] - prices.amounts[e] + load_price
            fixed = (i, e) in limits.get("pinned", []) + limits.get("conflicts", [])
            if not fixed and (reduced > 0 if e in bundle else reduced < 0):
                return False
    return True


def trade_refutes_fpo(case, trade):
    """Carry out the trade, and test the fractional allocation that results."""
    n, m, limits = len(case.costs), len(case.costs[0]), case.constraints
    shares = [[Fraction(e in bundle) for e in range(m)] for bundle in case.bundles]
    for (chore, giver, taker), part in zip(trade.transfers, trade.parts, strict=True):
        shares[giver][chore] -= part
        shares[taker][chore] += part
    savings = [
        sum(row[e] * ((e in bundle) - own[e]) for e in range(m))
        for row, bundle, own in zip(case.costs, case.bundles, shares, strict=True)
    ]
    loads = zip(
        limits.get("min_load", [0] * n), map(sum, shares), limits.get("max_load", [m] * n), strict=True
    )
    return (
        all(0 <= share <= 1 for own in shares for share in own)
        and all(low <= load <= high for low, load, high in loads)
        and all(shares[i][e] == 1 for i, e in limits.get("pinned", ()))
        and all(shares[i][e] == 0 for i, e in limits.get("conflicts", ()))
        and min(savings) >= 0 < max(savings)
    )
