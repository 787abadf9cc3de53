from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from bichores import InputError
from bichores.model.exact import exact, printable, shown


@pytest.mark.parametrize("value", ["2.5", "5/2", "2,5", " 25e-1", 2.5, np.float32(2.5), Decimal("2.50")])
def test_every_spelling_is_one_number(value):
    assert exact(value) == Fraction(5, 2)


def test_a_float_means_its_shortest_decimal():
    assert exact(0.1) == exact(np.float32(0.1)) == Fraction(1, 10)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("1,000", "could be 1000 or 1.000"),
        ("1/0", "divides by zero"),
        ("1e999999999", "more than 1,000 digits"),
        ("9" * 5000, "more than 1,000 digits"),
        (float("nan"), "missing"),
        (float("inf"), "not a number"),
        (True, "not a number"),
        ("", "missing"),
    ],
)
def test_what_is_no_number_is_refused(value, message):
    with pytest.raises(InputError, match=message):
        exact(value)


def test_numbers_are_shown_exactly():
    assert [shown(Fraction(text)) for text in ("3", "5/2", "1/3", "1e-7")] == [
        "3",
        "2.5",
        "1/3",
        "1/10000000",
    ]


def test_a_name_cannot_steer_a_terminal():
    assert printable("Ana\x1b[2J\n") == r"Ana\x1b[2J\n"
