"""The members of a class of instances: one matrix with its agents and chores in other orders.

A census lists one member of each class. That is enough for a built-in notion, but a user's own code may
look at the order, so it is shown the other members too.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from random import Random
from typing import Any

from fuzz.hunt.question import Costs, Question

_RANDOM_ORDERS = 2


def orders_to_try(question: Question, costs: Costs) -> Iterator[Costs]:
    """The matrix itself, and then as many other members of its class as the question needs."""
    n, m = len(costs), len(costs[0])
    weights = question.weights or (1,) * n
    if question.domain or not question.may_depend_on_order:
        return iter([costs])
    return every_order(costs, weights) if question.tries_every_order(n, m) else some_orders(costs, weights)


def every_order(costs: Costs, weights: Sequence[int]) -> Iterator[Costs]:
    """Each member once. Swaps of neighbouring chores, and of agents of equal weight, reach them all."""
    equals = [(i, j) for i, j in combinations(range(len(costs)), 2) if weights[i] == weights[j]]
    members = [tuple(map(tuple, costs))]
    seen = set(members)
    for rows in members:
        yield list(map(list, rows))
        swapped = [tuple(_swapped(row, e - 1, e) for row in rows) for e in range(1, len(rows[0]))]
        swapped += [_swapped(rows, i, j) for i, j in equals]
        for member in swapped:
            if member not in seen:
                seen.add(member)
                members.append(member)


def some_orders(costs: Costs, weights: Sequence[int]) -> Iterator[Costs]:
    """The matrix, and a few members that look random but depend on nothing else."""
    yield costs
    dice, n, m = Random(str(costs)), len(costs), len(costs[0])
    for _ in range(_RANDOM_ORDERS):
        waiting = {w: [i for i in dice.sample(range(n), n) if weights[i] == w] for w in sorted({*weights})}
        agents, chores = [waiting[weight].pop() for weight in weights], dice.sample(range(m), m)
        yield [[costs[i][e] for e in chores] for i in agents]


def _swapped(items: tuple[Any, ...], first: int, second: int) -> tuple[Any, ...]:
    result = list(items)
    result[first], result[second] = items[second], items[first]
    return tuple(result)
