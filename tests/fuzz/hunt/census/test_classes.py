from itertools import permutations, product

import pytest

from fuzz.hunt.census.burnside import count_classes
from fuzz.hunt.census.classes import Side, Space, shards

SPACES = [
    Space(Side(n, agent_types), Side(m, chore_types), grades)
    for n, agent_types, m, chore_types, grades in [
        (1, 1, 1, 1, 2),
        (1, 1, 5, 5, 3),
        (5, 5, 1, 1, 2),
        (3, 3, 4, 4, 2),
        (4, 4, 3, 3, 2),
        (2, 2, 4, 4, 3),
        (3, 3, 4, 2, 2),
        (4, 2, 3, 3, 2),
        (4, 3, 3, 2, 2),
        (3, 2, 4, 3, 2),
        (3, 2, 3, 2, 3),
        (3, 1, 4, 1, 2),
    ]
] + [
    Space(Side(len(weights), agent_types), Side(m, chore_types), 2, weights)
    for weights, agent_types, m, chore_types in [
        ((1, 2), 2, 4, 4),
        ((2, 1, 2), 3, 4, 4),
        ((3, 1, 2), 3, 2, 2),
        ((2, 1, 2, 1), 4, 3, 2),
        ((2, 1, 2, 1), 2, 3, 3),
        ((3, 1, 1, 2), 3, 3, 2),
        ((5, 5, 5), 2, 3, 3),
    ]
]


def canonical(matrix, space):
    weights = space.weights or (1,) * len(matrix)
    orders = (
        order for order in permutations(range(len(matrix))) if tuple(weights[i] for i in order) == weights
    )
    return min(tuple(sorted(zip(*(matrix[i] for i in order), strict=True))) for order in orders)


def classes_by_brute_force(space):
    rows = product(range(space.grades), repeat=space.chores.size)
    return {
        canonical(matrix, space)
        for matrix in product(rows, repeat=space.agents.size)
        if len(set(matrix)) <= space.agents.types
        and len(set(zip(*matrix, strict=True))) <= space.chores.types
    }


def census(space, size):
    return [[p for branch in shard for p in branch.patterns().tolist()] for shard in shards([space], size)]


@pytest.mark.parametrize("space", SPACES, ids=repr)
def test_the_census_meets_each_class_once_and_burnside_counts_them(space):
    met = [canonical(pattern, space) for shard in census(space, 50) for pattern in shard]
    assert sorted(met) == sorted(classes_by_brute_force(space))
    assert count_classes(space) == len(met)


@pytest.mark.parametrize(
    "space",
    [
        Space(Side(6, 6), Side(5, 5), 2),
        Space(Side(8, 4), Side(7, 4), 2),
        Space(Side(6, 3), Side(9, 2), 4),
        Space(Side(7, 3), Side(5, 5), 2, (1, 2, 1, 2, 1, 2, 3)),
    ],
)
def test_the_census_and_burnside_agree_on_larger_spaces(space):
    assert sum(map(len, census(space, 10_000))) == count_classes(space)


@pytest.mark.parametrize("size", [1, 7, 300])
def test_the_shard_size_bounds_each_shard_and_keeps_the_order(size):
    space = Space(Side(3, 3), Side(6, 6), 2)
    cut = census(space, size)
    assert max(map(len, cut)) <= size
    assert [[pattern for shard in cut for pattern in shard]] == census(space, 10**6)
