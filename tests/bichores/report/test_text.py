from fractions import Fraction

import pytest

from bichores.report.text import brief, left_to_right


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (0, "0"),
        ("5/2", "2.5"),
        ("35/6", "≈5.83"),
        (10**20, "1e20"),
        (10**20 + 1, "≈1e20"),
        (10**400, "1e400"),
        ("1000/9999", "≈0.1"),
        ("12345.678", "≈12300"),
        ("1e-9", "1e-9"),
    ],
)
def test_brief_numbers_are_marked_only_where_they_are_rounded(number, text):
    assert brief(Fraction(number)) == text


def test_each_right_to_left_name_is_closed_as_a_whole():
    assert left_to_right("محمد علي, שרה (7 against 5)") == "محمد علي\u200e, שרה\u200e (7 against 5)"
