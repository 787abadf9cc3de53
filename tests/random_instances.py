"""Seeded instances and allocations."""

import random
from itertools import product

from bichores import Instance

RATIOS = [(1, 2), (1, 2), (2, 3), (1, 3), (1, 4), (2, 7), (1, 20), (10**6, 10**6 + 1), (1, 10**20), (0, 1)]


def bivalued_instances(count, seed, most_agents=7, most_chores=20, ratios=RATIOS):
    """Half have independent cells. In the others, a few agents own private blocks of easy chores."""
    dice = random.Random(seed)
    for _ in range(count):
        n, m = dice.randint(1, most_agents), dice.randint(0, most_chores)
        low, high = dice.choice(ratios)
        private = dice.random() < 0.5
        chance = dice.random() * (0.1 if private else 0.8)
        favoured = [None, *dice.sample(range(n), dice.randint(1, min(n, 3)) * private)]
        owners = [dice.choice(favoured) for _ in range(m)]
        yield [[low if owner == i or dice.random() < chance else high for owner in owners] for i in range(n)]


def any_instances(count, seed):
    dice = random.Random(seed)
    for _ in range(count):
        n, m = dice.randint(1, 3), dice.randint(0, 6)
        yield [[dice.choice([0, 1, 2, 3, 7]) for _ in range(m)] for _ in range(n)]


def random_allocation(costs, dice):
    return bundles_of([dice.randrange(len(costs)) for _ in costs[0]], len(costs))


def all_allocations(costs):
    return (bundles_of(owners, len(costs)) for owners in product(range(len(costs)), repeat=len(costs[0])))


def bundles_of(owners, n):
    return [[chore for chore, owner in enumerate(owners) if owner == agent] for agent in range(n)]


def constrained_instances(count, seed):
    """Tiny instances with any mix of constraints, some of them impossible, each with weights or None."""
    dice = random.Random(seed)
    for _ in range(count):
        n, m = dice.randint(1, 4), dice.randint(0, 5)
        values = dice.choice([[0, 1], [1, 3], [0, 1, 2, 7], range(1, 6), range(100), [1, 7, 10**20]])
        cells = dice.sample(list(product(range(n), range(m))), n * m)
        barred = dice.randint(0, len(cells) // 3)
        copies = [dice.randint(1, min(n, 3)) for _ in range(m)] if dice.random() < 0.5 else [1] * m
        mean = sum(copies) // n
        options = {
            "conflicts": cells[:barred],
            "pinned": cells[barred : barred + dice.randint(0, 2)],
            "min_load": [dice.randint(0, mean) for _ in range(n)],
            "max_load": [dice.randint(mean, mean + 2) for _ in range(n)],
        }
        chosen = {name: value for name, value in options.items() if dice.random() < 0.4}
        instance = Instance(
            [[dice.choice(values) for _ in range(m)] for _ in range(n)], copies=copies, **chosen
        )
        yield instance, [dice.choice([1, 2, 0.3]) for _ in range(n)] if dice.random() < 0.3 else None
