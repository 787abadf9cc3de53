"""Costs at the edges of machine numbers, where an array wraps or a float rounds."""

from random import Random

from bichores.model.exact import exact, scaled_to_integers
from fuzz.harness.findings import Matrix

_EDGES = (2**31, 2**53, 2**63)
"""Where int32 ends, where floats stop holding every integer, and where int64 ends."""


def lengthened(costs: Matrix, random: Random) -> Matrix:
    """Replace each positive cost by a long number. Equal costs stay equal, and the order is kept."""
    values = sorted({cost for row in costs for cost in row if cost})
    if not values:
        return costs
    longer = random.choice((_floats, _floats, _spread_below_an_edge, _crowded_at_an_edge))(values, random)
    replacement = dict(zip(values, longer, strict=True))
    return [[replacement.get(cost, 0) for cost in row] for row in costs]


def rows_rescaled(costs: Matrix, random: Random) -> Matrix:
    """Multiply each row by a number of its own, which keeps the ratios within it."""
    highest = max(map(max, costs)) or 1
    factors = [1, 2, 3, 10, *(edge // highest + random.randrange(1, 3) for edge in _EDGES)]
    chosen = random.choices(factors, k=len(costs))
    return [[cost * factor for cost in row] for row, factor in zip(costs, chosen, strict=True)]


def _floats(values: list[int], random: Random) -> list[int]:
    """Floats at full precision, such as a spreadsheet's averages, over their common denominator."""
    return scaled_to_integers(exact(value + random.random()) for value in values)[0]


def _spread_below_an_edge(values: list[int], random: Random) -> list[int]:
    """The same proportions, with the highest cost at an edge, or so near that a sum or product crosses it."""
    highest = random.choice(_EDGES) >> random.choice((0, 0, 1, 2, 3, 5, 10))
    step = max(2, highest // values[-1])
    return [value * step - random.randrange(2) for value in values]


def _crowded_at_an_edge(values: list[int], random: Random) -> list[int]:
    """Consecutive integers that end at an edge or cross it. Beyond 2**53, floats cannot tell them apart."""
    first = random.choice(_EDGES) - random.randint(0, len(values))
    return list(range(first, first + len(values)))
