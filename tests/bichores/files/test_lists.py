from fractions import Fraction

import pytest

from bichores import InputError
from bichores.files.lists import read_numbers

NAMES = ["Ana", "Lee, Bo", "Cy"]
WEIGHTS = [1, 2, Fraction(1, 2)]


@pytest.mark.parametrize(
    "text", ["1,2,0.5", "1; 2; 0,5", "[1, 2, 1/2]", "Cy=1/2,Lee, Bo=2", "cy = 0,5, Lee, Bo=2"]
)
def test_typed_numbers_are_read(text):
    assert read_numbers(text, NAMES, 1) == WEIGHTS


@pytest.mark.parametrize(
    "text",
    [
        "[1, 2, 0.5]",
        '{"weights": {"Cy": "1/2", "Lee, Bo": 2}}',
        "1,2,0.5",
        "weight\n1\n2\n0.5",
        "Shares\nname;hours\nCy;0,5\nLee, Bo;2",
        'Cy,0.5\n"Lee, Bo",2',
        'Cy,"Lee, Bo"\n0.5,2',
    ],
)
def test_numbers_in_a_file_are_read(saved, text):
    assert read_numbers(str(saved(text)), NAMES, 1) == WEIGHTS


def test_numbered_names_and_long_lists_are_read():
    assert read_numbers("1=3,0=2", range(2)) == [2, 3]
    assert read_numbers(",".join(["2"] * 3000), range(3000)) == [2] * 3000


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,2", "3 numbers, not 2"),
        ("1,x,2", 'For "Lee, Bo", "x" is not a number'),
        ("Ana=1", '"Lee, Bo" has no number'),
        ("Ana=1,Ana=2", "stands twice"),
        ("Di=1", '"Di"'),
        ("Ana=1,Cy", "not a list"),
        ("weights.csv", "no such file"),
    ],
)
def test_faulty_numbers_are_refused_with_the_cause(text, words):
    with pytest.raises(InputError, match=words):
        read_numbers(text, NAMES)
