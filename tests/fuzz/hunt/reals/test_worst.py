from fractions import Fraction
from itertools import combinations

import pytest

from fuzz.hunt.reals.worst import PRECISION, Bracket, narrow
from oracle.search import simplest_between


def test_the_simplest_fraction_has_the_least_denominator():
    fractions = sorted({Fraction(a, b) for b in range(1, 6) for a in range(12)})
    for low, high in combinations(fractions, 2):
        found = simplest_between(low, high)
        assert low < found < high
        assert not any(
            low < Fraction(a, b) < high for b in range(1, found.denominator) for a in range(12 * b)
        )


@pytest.mark.parametrize("largest", [Fraction(23, 22), Fraction(5, 4), Fraction(7), Fraction(100003, 99991)])
def test_the_bracket_holds_the_largest_factor(largest):
    found = narrow(
        lambda factor, strict: [[1]] if factor < largest or (strict and factor == largest) else None
    )
    assert found.low <= largest <= found.high <= found.low + PRECISION
    assert found.strict == (largest.denominator < 100)
    assert Bracket.from_json(found.as_json()) == found
