import random
from fractions import Fraction

import pytest

import bichores
from bichores.report import heat_map as maps


def by_definition(costs, bundles, weights, i, j):
    own = [Fraction(costs[i][e], weights[i] if weights else 1) for e in bundles[i]]
    theirs = sum(Fraction(costs[i][e], weights[j] if weights else 1) for e in bundles[j])
    if i == j:
        return maps.OWN
    if sum(own) <= theirs:
        return maps.EQUAL if sum(own) == theirs else maps.HEAVIER
    ends = [sum(own) - cost <= theirs for cost in own]
    if not any(ends):
        return maps.LASTING
    return maps.WITHIN_ANY if all(ends) and not weights else maps.WITHIN_HARDEST


@pytest.mark.parametrize("values", [(1, 3), (0, 1), (0, 1, 2, 5), (10**20, 10**20 + 1)])
def test_shades_follow_the_definitions(values):
    rng, seen = random.Random(0), set()
    for _ in range(60):
        costs = [rng.choices(values, k=7) for _ in range(3)]
        owners = rng.choices(range(3), k=7)
        bundles = [[e for e in range(7) if owners[e] == i] for i in range(3)]
        weights = rng.choice([None, rng.choices([1, 2, 3], k=3)])
        shades = maps.envy_shades(bichores.check(costs, bundles, weights=weights), 3)
        assert shades.tolist() == [
            [by_definition(costs, bundles, weights, i, j) for j in range(3)] for i in range(3)
        ]
        seen.update(shades.flat)
    assert seen >= {maps.OWN, maps.HEAVIER, maps.EQUAL, maps.WITHIN_HARDEST, maps.LASTING}


def test_cells_are_in_the_users_units_and_divided_by_the_holders_weight():
    report = bichores.check([[0.5, 1.5], [1.5, 0.5]], [[0], [1]], weights=[1, 3])
    rows = maps.HeatMap(report, 2).loads()
    assert [list(map(str, row)) for row in rows] == [["1/2", "1/2"], ["3/2", "1/6"]]


def test_a_shrunken_picture_keeps_the_strongest_envy(monkeypatch):
    monkeypatch.setattr(maps, "_MOST_PIXELS", 2)
    monkeypatch.setattr(maps, "png_address", lambda pixels: pixels.tolist())
    heat = maps.HeatMap(bichores.check([[1] * 4] * 3, [[0], [1, 2], [3]]), 3)
    assert heat.block == 2
    assert heat.picture() == [[maps.WITHIN_ANY, maps.WITHIN_ANY], [maps.EQUAL, maps.OWN]]
